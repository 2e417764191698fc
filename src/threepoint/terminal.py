"""Tables for the terminal. Their cells are plain text, whatever a user's names hold."""

import sys
from collections.abc import Iterable, Sequence

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

WIDEST = 120


def console() -> Console:
    width = min(Console().width, WIDEST) if sys.stdout.isatty() else WIDEST
    return Console(width=width, highlight=False, markup=False, emoji=False)


def table(header: Sequence[str], rows: Iterable[Sequence[object]], names: int = 2) -> Table:
    """The first columns hold `names`, and the others numbers."""
    made = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for place, title in enumerate(header):
        made.add_column(title, justify="left" if place < names else "right", overflow="fold")
    for row in rows:
        made.add_row(*(Text(str(cell)) for cell in row))
    return made
