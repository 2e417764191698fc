"""Block three-point search beside its targets and its rivals, and on tasks that it had not seen."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from smtp_report.findings.cells import Outcome, finished_cell, finished_cells
from smtp_report.findings.verdicts import CONTRADICTED, INCONCLUSIVE, SUPPORTED, Verdict
from smtp_report.paper_table import METHODS_IN_PAPER, TASKS, fastest_in_paper, paper_count, task_name
from threepoint.analysis import statistics
from threepoint.analysis.runs import RUN
from threepoint.analysis.statistics import Estimate

BTP = "btp"
RIVALS = "ars-v2t", "ng-lin"
#: The episodes that BTP's median should be under. They were set before its rule was tuned.
_TARGETS = {"Swimmer": 80, "Hopper": 1264, "HalfCheetah": 812, "Ant": 7210, "Humanoid": 100_000}


@dataclass(frozen=True)
class Target:
    env: str
    episodes: float
    best_in_paper: float
    outcome: Outcome
    seeds_under: int
    passing_in_mujoco: int  # of the policies that reached the threshold

    @property
    def verdict(self) -> Verdict:
        """A median under it may be luck, unless its whole interval is. Without a median it is missed."""
        median = self.outcome.median
        return (
            SUPPORTED
            if median.high < self.episodes
            else INCONCLUSIVE
            if median.value < self.episodes
            else CONTRADICTED
        )


def _on_the_papers_tasks(runs: pd.DataFrame) -> pd.DataFrame:
    return runs[(runs["method"] == BTP) & runs["env"].isin(TASKS)]


def targets(runs: pd.DataFrame, replayed: pd.DataFrame) -> Iterator[Target]:
    passing = replayed.loc[replayed["mujoco_return"] >= replayed["threshold"], RUN]
    for env, _, cell in finished_cells(_on_the_papers_tasks(runs)):
        episodes, best = _TARGETS[task_name(env)], paper_count(env, fastest_in_paper(env, *METHODS_IN_PAPER))
        under = int((cell["episodes_to_threshold"] < episodes).sum())
        yield Target(env, episodes, best, Outcome.of(cell), under, len(cell.merge(passing)))


@dataclass(frozen=True)
class Cost:
    """Medians to the threshold, in which a run that never got there is the dearest."""

    env: str
    method: str
    outcome: Outcome
    steps: float
    seconds: float


def beside_rivals(runs: pd.DataFrame, table: pd.DataFrame) -> pd.DataFrame:
    """BTP's runs on the paper's tasks, and those of its rivals in the main table."""
    return pd.concat([_on_the_papers_tasks(runs), table[table["method"].isin(RIVALS)]])


def costs(runs: pd.DataFrame) -> Iterator[Cost]:
    """Of runs that stop at the threshold."""
    for env in TASKS:
        for method in BTP, *RIVALS:
            if (cell := finished_cell(runs, env, method)) is not None:
                spent = cell[["env_steps", "seconds"]].where(cell["status"] == "reached", np.inf, axis=0)
                yield Cost(env, method, Outcome.of(cell), *map(statistics.median, spent.to_numpy(float).T))


@dataclass(frozen=True)
class Returns:
    env: str
    method: str
    last: list[float]  # of each seed, from the lowest
    median: Estimate
    median_seconds: float


def returns(runs: pd.DataFrame, curves: pd.DataFrame) -> Iterator[Returns]:
    """On the robots that are not the paper's, which have no threshold here."""
    last = curves.sort_values("episodes").groupby(["env", "method", "seed"])["eval_return"].last()
    for env, method, cell in finished_cells(runs[~runs["env"].map(task_name).isin(_TARGETS)]):
        ends = np.sort(last[env, method])
        median = Estimate(statistics.median(ends), *statistics.median_interval(ends))
        yield Returns(env, method, ends.tolist(), median, float(cell["seconds"].median()))
