"""Does SMTP lead a rival as the paper says? The rules are docs/protocol.md's."""

from collections.abc import Iterator
from dataclasses import dataclass

import pandas as pd

from smtp_report.findings.cells import (
    EPISODES,
    UNITS,
    Snapshot,
    finished_cell,
    observed_until,
    scores_at,
)
from smtp_report.findings.verdicts import CONTRADICTED, INCONCLUSIVE, SUPPORTED, Finding
from smtp_report.paper_table import HUMANOID, fastest_in_paper, paper_count
from threepoint.analysis import statistics
from threepoint.analysis.statistics import Estimate

_VERDICTS = {"better": SUPPORTED, "undecided": INCONCLUSIVE, "worse": CONTRADICTED}


@dataclass(frozen=True)
class Lead(Finding):
    rival: str
    allowance: float  # SMTP's cost over the rival's, at which the paper says that SMTP is ahead
    unit: str  # the one that is best for SMTP
    #: In that unit, at the highest cost to which every run of both was observed.
    ours: Snapshot
    theirs: Snapshot
    #: That a run of SMTP beats one of the rival: in that unit, and with every episode counted.
    probability: Estimate
    in_episodes: Estimate


def claimed(env: str) -> Iterator[tuple[str, float]]:
    """Each rival, with SMTP's allowance."""
    yield "stp", 0.5
    # The paper's table chooses the form of ARS, so that our results cannot.
    ars = fastest_in_paper(env, "ars-v1t", "ars-v2t")
    if paper_count(env, ars) < paper_count(env, "smtp"):
        yield ars, 2  # then it can claim no more than "comparable", which we read as within a factor of two
    if env != HUMANOID:  # its text claims a win
        yield from ((ars, 1), ("ng-lin", 1), ("trpo-nn", 1))


def leads(runs: pd.DataFrame, rivals: pd.DataFrame, curves: pd.DataFrame) -> Iterator[Lead]:
    """For each claim whose cells are finished. `runs` has SMTP's, and `curves` those of both sides."""
    for env in runs["env"].unique():
        for rival, allowance in claimed(env):
            ours, theirs = finished_cell(runs, env, "smtp"), finished_cell(rivals, env, rival)
            if ours is not None and theirs is not None:
                yield compare(ours, theirs, curves, allowance)


def compare(ours: pd.DataFrame, theirs: pd.DataFrame, curves: pd.DataFrame, allowance: float = 1) -> Lead:
    """Each unit is applied to both sides, and the one that suits `ours` best gives the verdict."""
    sides = (ours, allowance), (theirs, 1)

    def cost(unit: str) -> float:
        return min(observed_until(cell, unit) / share for cell, share in sides)

    def probability(unit: str) -> Estimate:
        ranked = (scores_at(cell, curves, unit, cost(unit), share) for cell, share in sides)
        return statistics.probability_of_fewer(*ranked)

    by_unit = {unit: probability(unit) for unit in UNITS}
    unit = max(by_unit, key=by_unit.__getitem__)
    at_cost = (Snapshot.of(cell, curves, unit, share * cost(unit)) for cell, share in sides)
    verdict, (env, rival) = _VERDICTS[statistics.standing(by_unit[unit])], theirs[["env", "method"]].iloc[0]
    return Lead(
        env, verdict, rival, allowance, unit, next(at_cost), next(at_cost), by_unit[unit], by_unit[EPISODES]
    )
