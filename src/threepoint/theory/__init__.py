"""The paper's lemmas and theorems as running checks. `notebooks/theory.ipynb` is the way in."""
