"""A cell is the seeds of one method on one task. This sums up one cell, and compares two.

The paper gives means, and a mean is unknown once a seed has missed. So a miss counts as the episodes that
it was given. That understates a count, and understates a gap between two methods.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from threepoint.analysis import statistics
from threepoint.analysis.statistics import Estimate

_FATE = "status", "stopped_by", "episodes", "budget"


def finished_cell(runs: pd.DataFrame, env: str, method: str) -> pd.DataFrame | None:
    """None while a seed is missing, because the runs that finish first are the lucky ones."""
    cell = runs[(runs["env"] == env) & (runs["method"] == method)]
    return None if cell.empty or (cell["status"] == "missing").any() else cell.sort_values("seed")


@dataclass(frozen=True)
class Means:
    """Over the seeds of a cell. Unless all reached the threshold, the episodes are lower bounds."""

    reached: int
    seeds: int
    episodes: Estimate
    paper_episodes: Estimate
    best_return: Estimate

    @property
    def has_miss(self) -> bool:
        return self.reached < self.seeds


def means(cell: pd.DataFrame) -> Means:
    columns = spent(cell), spent(cell, "paper_episodes"), cell["best_return"]
    estimates = (statistics.mean_estimate(column.to_numpy(float)) for column in columns)
    return Means(int((cell["status"] == "reached").sum()), len(cell), *estimates)


def spent(cell: pd.DataFrame, unit: str = "episodes") -> pd.Series:
    """What each seed spent until it reached the threshold or ended."""
    return cell[f"{unit}_to_threshold"].astype(float).fillna(cell[unit].astype(float))


@dataclass(frozen=True)
class SpeedUp:
    """A rival's mean episodes over a cell's, both counted up to their `horizon`."""

    ratio: Estimate
    #: Whether a seed of the cell missed the threshold, or reached it after the horizon; and the rival's.
    is_cut: bool
    rival_is_cut: bool

    def is_above(self, factor: float) -> bool:
        """A cut pulls the ratio towards 1, which must decide neither this answer nor `is_below`."""
        return self.ratio.low > (max(factor, 1) if self.is_cut else factor)

    def is_below(self, factor: float) -> bool:
        return self.ratio.high < (min(factor, 1) if self.rival_is_cut else factor)


def speed_up(cell: pd.DataFrame, rival: pd.DataFrame) -> SpeedUp | None:
    """None if no seed of either reached the threshold within the horizon."""
    limit = horizon(cell, rival)
    arrived, rival_arrived = (_counts(each) <= limit for each in (cell, rival))
    if not arrived.any() and not rival_arrived.any():
        return None
    ratio = statistics.ratio_of_means(*counts_to_the_horizon(rival, cell))
    return SpeedUp(ratio, not arrived.all(), not rival_arrived.all())


def speed_ups(runs: pd.DataFrame, method: str, rival: str) -> dict[str, SpeedUp | None]:
    """For each task on which both are finished."""
    pairs = {
        env: [finished_cell(runs, env, name) for name in (method, rival)] for env in runs["env"].unique()
    }
    return {env: speed_up(a, b) for env, (a, b) in pairs.items() if a is not None and b is not None}


def counts_to_the_horizon(*cells: pd.DataFrame) -> list[np.ndarray]:
    limit = horizon(*cells)
    return [np.minimum(_counts(cell), limit) for cell in cells]


def horizon(*cells: pd.DataFrame) -> float:
    """The episodes within which every seed's fate is known."""
    budgets, given = [], []
    for cell in cells:
        for status, stopped_by, episodes, budget in zip(*(cell[name] for name in _FATE), strict=True):
            budgets.append(budget)
            if status != "reached":
                given.append(episodes if stopped_by == "steps" else budget)
    return float(min([max(budgets), *given]))


def _counts(cell: pd.DataFrame) -> np.ndarray:
    return statistics.censored(cell["episodes_to_threshold"])
