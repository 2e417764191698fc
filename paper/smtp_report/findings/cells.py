"""A cell is the seeds of one method on one task. This finds the finished ones, and sums one up."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from threepoint.analysis import statistics
from threepoint.analysis.runs import RUN, THREE_POINT
from threepoint.analysis.statistics import Counts, Estimate

Array = NDArray[np.float64]

#: In which the paper may have counted a three-point method, from the one that counts the most.
EPISODES, TRIAL_EPISODES, PAPER_EPISODES = UNITS = "episodes", "trial_episodes", "paper_episodes"
_BEYOND_ANY_COST = 1e10


def finished_cell(runs: pd.DataFrame, env: str, method: str) -> pd.DataFrame | None:
    """None while a seed is missing, because the runs that finish first are the lucky ones."""
    cell = runs[(runs["env"] == env) & (runs["method"] == method)]
    return None if cell.empty or (cell["status"] == "missing").any() else cell.sort_values("seed")


def finished_cells(runs: pd.DataFrame) -> Iterator[tuple[str, str, pd.DataFrame]]:
    """Each with its task and its method, in the study's order."""
    for env, method in runs[["env", "method"]].drop_duplicates().to_numpy():
        if (cell := finished_cell(runs, env, method)) is not None:
            yield env, method, cell


def counts(cell: pd.DataFrame, unit: str = EPISODES) -> Counts:
    return Counts.of(cell, _own_unit(cell, unit))


def _own_unit(cell: pd.DataFrame, unit: str) -> str:
    """Only a three-point method spends episodes on its current point."""
    return EPISODES if unit == TRIAL_EPISODES and cell["base_method"].iloc[0] not in THREE_POINT else unit


def observed_until(cell: pd.DataFrame, unit: str = EPISODES) -> float:
    """The cost at which its first run is censored. Infinite if all reach the threshold."""
    least, most = counts(cell, unit)
    return float(least[np.isinf(most)].min(initial=np.inf))


def returns_at(cell: pd.DataFrame, curves: pd.DataFrame, unit: str, cost: float) -> Array:
    """Each seed's last evaluation within the cost. A run that stopped at the threshold keeps its return."""
    rows = cell[RUN].merge(curves)
    rows[TRIAL_EPISODES] = 2 * rows["repeats"] * rows["iteration"]
    within = rows[rows[_own_unit(cell, unit)] <= cost]
    return np.asarray(within.groupby("seed")["eval_return"].last().reindex(cell["seed"]), float)


def _scores(to_threshold: Array, returns: Array) -> Counts:
    """Lower is better: runs rank by their cost to the threshold, and censored ones by their return."""
    ranked = np.where(np.isfinite(to_threshold), to_threshold, _BEYOND_ANY_COST - returns)
    return Counts(ranked, ranked)


def scores_at(cell: pd.DataFrame, curves: pd.DataFrame, unit: str, cost: float, scale: float = 1) -> Counts:
    """As if every run had ended at `scale` times the cost, and had cost only 1 / `scale` of what it did."""
    to_threshold = counts(cell, unit).most / scale
    within = np.where(to_threshold <= cost, to_threshold, np.inf)
    return _scores(within, returns_at(cell, curves, unit, scale * cost))


def improvement(cell: pd.DataFrame, rival: pd.DataFrame) -> Estimate:
    """The probability that a run of the cell beats one of a rival that had the same budget."""
    return statistics.probability_of_fewer(final_scores(cell), final_scores(rival))


def final_scores(cell: pd.DataFrame) -> Counts:
    return _scores(counts(cell).most, cell["best_return"].round(1).to_numpy(float))


@dataclass(frozen=True)
class Outcome:
    reached: int
    seeds: int
    #: NaN unless more than half of the seeds reached the threshold. An end of its interval may be infinite.
    median: Estimate
    median_at_least: float  # with a censored run counted as what it was given
    observed_until: float
    best_return: float  # the median of each seed's

    @classmethod
    def of(cls, cell: pd.DataFrame, unit: str = EPISODES) -> "Outcome":
        least, most = counts(cell, unit)
        return cls(
            int(np.isfinite(most).sum()),
            len(cell),
            Estimate(statistics.median(most), *statistics.median_interval(most)),
            float(np.median(least)),
            observed_until(cell, unit),
            float(cell["best_return"].median()),
        )


@dataclass(frozen=True)
class Snapshot:
    """A cell at one cost."""

    cost: float
    reached: int
    seeds: int
    median_return: float

    @classmethod
    def of(cls, cell: pd.DataFrame, curves: pd.DataFrame, unit: str, cost: float) -> "Snapshot":
        returns, most = returns_at(cell, curves, unit, cost), counts(cell, unit).most
        reached = int((np.isfinite(most) & (most <= cost)).sum())
        return cls(cost, reached, len(cell), float(np.median(returns)))
