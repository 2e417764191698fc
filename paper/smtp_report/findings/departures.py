"""Two ways in which our runs differ from the authors': the rebuilt tasks, and a frozen observation mean."""

from collections.abc import Iterator
from dataclasses import dataclass

import pandas as pd

from smtp_report.findings.cells import Snapshot, finished_cell, scores_at
from smtp_report.findings.table import units
from smtp_report.paper_table import TASKS, paper_count, task_name, threshold
from threepoint.analysis import statistics
from threepoint.analysis.runs import CELL
from threepoint.analysis.statistics import Estimate


@dataclass(frozen=True)
class Transfer:
    """The policies that ARS's authors trained on one task in 2018."""

    env: str
    policies: int
    falling: int  # on the rebuild, which we take to mean under half of the threshold
    #: The medians of their mean returns.
    on_the_rebuild: float
    on_v5: float


def transfers(returns: pd.DataFrame) -> Iterator[Transfer]:
    by_task = returns.groupby("env")["mean_return"]
    for env in TASKS:
        ours, on_v5 = by_task.get_group(env), by_task.get_group(f"{task_name(env)}-v5")
        falling = int((ours < threshold(env) / 2).sum())
        yield Transfer(env, len(ours), falling, float(ours.median()), float(on_v5.median()))


@dataclass(frozen=True)
class RunningMean:
    """At the paper's count, in the method's smallest unit."""

    env: str
    method: str
    repeats: int
    frozen: Snapshot
    running: Snapshot
    probability: Estimate  # that a run with the running mean beats one with the frozen


def running_means(runs: pd.DataFrame, curves: pd.DataFrame, repeated: pd.DataFrame) -> Iterator[RunningMean]:
    """`repeated` has the curves of benchmarks/running_mean.py."""
    for (env, method, repeats), rows in repeated.groupby(CELL, sort=False):
        if (frozen := finished_cell(runs[runs["repeats"] == repeats], env, method)) is None:
            continue
        unit, cost = units(method)[-1], paper_count(env, method)
        confirmed = frozen["seed"].map(rows[rows["confirmed"]].set_index("seed")[unit])
        again = frozen.assign(**{f"{unit}_to_threshold": confirmed})
        sides = (again, rows), (frozen, curves)
        ranked = (scores_at(*side, unit, cost) for side in sides)
        running, before = (Snapshot.of(*side, unit, cost) for side in sides)
        yield RunningMean(
            env, method, int(repeats), before, running, statistics.probability_of_fewer(*ranked)
        )
