"""From the tables of the published studies to the README and the PDF. Nothing here reads a run's folder.

`published` reads the tables, `findings` judges them once and stores the result as data, and `words` turns
that into sentences and rows, which `facts` hands to Typst and `pages` to the README and the docs.
"""
