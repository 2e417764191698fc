"""Writes what a reader sees: the PDF, the facts behind it, and the generated parts of the pages."""

from pathlib import Path

import typst

from threepoint.report.facts import facts_json
from threepoint.report.pages import outdated_pages
from threepoint.report.published import Published
from threepoint.storage import write_whole


def build(root: Path) -> None:
    published, paper = Published(root / "results" / "published"), root / "paper"
    write_whole({paper / "facts.json": facts_json(published).encode()})
    # Typst's own fonts give the same bytes on every machine.
    pdf = typst.compile(str(paper / "main.typ"), root=str(root), ignore_system_fonts=True)
    pages = {page: text.encode() for page, text in outdated_pages(published, root).items()}
    write_whole({**pages, paper / "threepoint.pdf": pdf})
