"""A cell is the seeds of one method on one task. This finds the finished ones, and sums one up."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from threepoint.analysis import statistics
from threepoint.analysis.statistics import Counts, Estimate


def finished_cell(runs: pd.DataFrame, env: str, method: str) -> pd.DataFrame | None:
    """None while a seed is missing, because the runs that finish first are the lucky ones."""
    cell = runs[(runs["env"] == env) & (runs["method"] == method)]
    return None if cell.empty or (cell["status"] == "missing").any() else cell.sort_values("seed")


def finished_cells(runs: pd.DataFrame) -> Iterator[tuple[str, str, pd.DataFrame]]:
    """Each with its task and its method, in the study's order."""
    for env, method in runs[["env", "method"]].drop_duplicates().to_numpy():
        if (cell := finished_cell(runs, env, method)) is not None:
            yield env, method, cell


@dataclass(frozen=True)
class Outcome:
    solved: int
    seeds: int
    budget: int
    #: NaN unless more than half of the seeds solved. An end of its interval may lie beyond the budget.
    median: Estimate
    median_at_least: float  # with a miss counted as what it was given
    best_return: float  # the median of each seed's

    @classmethod
    def of(cls, cell: pd.DataFrame) -> "Outcome":
        least, most = Counts.of(cell)
        return cls(
            int(np.isfinite(most).sum()),
            len(cell),
            int(cell["budget"].min()),
            Estimate(statistics.median(most), *statistics.median_interval(most)),
            float(np.median(least)),
            float(cell["best_return"].median()),
        )


def chance_of_fewer(cell: pd.DataFrame, rival: pd.DataFrame) -> Estimate:
    """That a seed of the cell needs fewer episodes than one of its rival."""
    return statistics.probability_of_fewer(Counts.of(cell), Counts.of(rival))
