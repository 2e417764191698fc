"""Does the answer depend on the simulator? The same runs on two engines, or on two versions of a task."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import pandas as pd

from smtp_report.findings.cells import Outcome, final_scores, finished_cell, finished_cells, improvement
from smtp_report.paper_table import task_name
from threepoint.analysis import statistics
from threepoint.analysis.runs import RUN
from threepoint.analysis.statistics import Estimate


@dataclass(frozen=True)
class Twice:
    """One cell, run in two ways on the same seeds."""

    task: str
    method: str
    first: Outcome
    second: Outcome
    probability: Estimate  # of improvement, of the second on the first
    #: The seeds that did better the second time, and worse: by their counts, or else by their best returns.
    better: int
    worse: int


def twice(first: pd.DataFrame, second: pd.DataFrame) -> Iterator[Twice]:
    """The cells that both have finished, whichever version of a task they are on."""
    first, second = (runs.assign(env=runs["env"].map(task_name)) for runs in (first, second))
    for task, method, again in finished_cells(second):
        if (before := finished_cell(first, task, method)) is None:
            continue
        change = final_scores(again).most - final_scores(before).most
        better, worse = int((change < 0).sum()), int((change > 0).sum())
        outcomes = Outcome.of(before), Outcome.of(again)
        yield Twice(task, method, *outcomes, improvement(again, before), better, worse)


def share_better(cells: Sequence[Twice]) -> Estimate | None:
    """Of the seeds that differ. It is one half if the two ways are alike."""
    better, worse = sum(cell.better for cell in cells), sum(cell.worse for cell in cells)
    return statistics.share(better, better + worse) if better + worse else None


@dataclass(frozen=True)
class Replayed:
    """The policies of one task that reached its threshold on the lanes, and their returns in MuJoCo."""

    env: str
    solved: int
    replayed: int
    passing: int
    #: MuJoCo's return over the lanes', less 1.
    median_gap: float
    gap_range: tuple[float, float]


def replays(runs: pd.DataFrame, replayed: pd.DataFrame) -> Iterator[Replayed]:
    solved = runs[runs["status"] == "reached"]
    for env, rows in solved[RUN].merge(replayed).groupby("env", sort=False):
        gaps = rows["mujoco_return"] / rows["lanes_return"] - 1
        passing = int((rows["mujoco_return"] >= rows["threshold"]).sum())
        span = float(gaps.min()), float(gaps.max())
        yield Replayed(env, int((solved["env"] == env).sum()), len(rows), passing, float(gaps.median()), span)
