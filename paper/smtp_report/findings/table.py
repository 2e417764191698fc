"""The paper's table, as our runs fill it."""

from collections.abc import Iterator
from dataclasses import dataclass

import pandas as pd

from smtp_report.findings.cells import Outcome, finished_cells
from smtp_report.findings.pace import Beside, beside_the_paper, units
from threepoint.analysis import statistics


@dataclass(frozen=True)
class Entry:
    env: str
    method: str
    outcome: Outcome
    medians: dict[str, float]  # in each unit that the paper may have used for this method
    beside: Beside | None  # None where the paper says nothing


def entries(runs: pd.DataFrame) -> Iterator[Entry]:
    """Of the finished cells."""
    for env, method, cell in finished_cells(runs):
        medians = {
            unit: statistics.median(statistics.censored(cell[f"{unit}_to_threshold"]))
            for unit in units(method)
        }
        yield Entry(env, method, Outcome.of(cell), medians, beside_the_paper(cell, env, method))
