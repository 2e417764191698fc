"""The rules of docs/protocol.md, which turn runs into a verdict on one of the paper's numbers."""

import math
from dataclasses import dataclass, replace
from enum import StrEnum

import pandas as pd

from threepoint.methods import METHODS
from threepoint.report.findings.cells import Means, SpeedUp, finished_cell, horizon, means, speed_up
from threepoint.report.paper_table import METHODS_IN_PAPER, TASKS, paper_count


class Verdict(StrEnum):
    HOLDS = "holds"
    FAILS = "does not hold"
    UNDECIDED = "undecided"


HOLDS, FAILS, UNDECIDED = Verdict.HOLDS, Verdict.FAILS, Verdict.UNDECIDED


@dataclass(frozen=True)
class Finding:
    """A verdict on one task or function. Each subclass adds the numbers behind its kind of verdict."""

    where: str
    verdict: Verdict


@dataclass(frozen=True)
class NotRun(Finding):
    methods: list[str]


@dataclass(frozen=True)
class Count(Finding):
    method: str
    ours: Means
    in_paper: float
    judged_in_paper_episodes: bool


@dataclass(frozen=True)
class Advantage(Finding):
    method: str
    rival: str
    speed_up: SpeedUp
    #: Given where it bears on the verdict.
    without_the_current_point: SpeedUp | None
    in_paper: float
    other_method_not_run: bool = False


@dataclass(frozen=True)
class NoneReached(Finding):
    episodes: float
    best_returns: dict[str, float]


OfRuns = NotRun | Count | Advantage | NoneReached


def count(runs: pd.DataFrame, env: str, method: str) -> Count | NotRun:
    """Is the paper's count borne out? Its baselines' come from the ARS paper, which counts as we do."""
    if (cell := finished_cell(runs, env, method)) is None:
        return NotRun(env, UNDECIDED, [method])
    ours, in_paper = means(cell), paper_count(env, method)
    in_their_unit = METHODS[method].has_repeats  # the co-author's, which is never the larger
    judged = ours.paper_episodes if in_their_unit else ours.episodes
    verdict = FAILS if judged.low > in_paper else UNDECIDED if ours.has_miss else HOLDS
    return Count(env, verdict, method, ours, in_paper, in_their_unit)


def all_counts(runs: pd.DataFrame) -> list[Count]:
    """Of every finished cell to which the paper gives a number."""
    cells = [(env, method) for env in TASKS for method in METHODS_IN_PAPER]
    findings = (count(runs, *cell) for cell in cells if math.isfinite(paper_count(*cell)))
    return [finding for finding in findings if isinstance(finding, Count)]


def advantage(runs: pd.DataFrame, env: str, method: str, rival: str, factor: float = 1) -> OfRuns:
    """Does `rival` need more than `factor` times the episodes of `method`?"""
    cells = {name: finished_cell(runs, env, name) for name in (method, rival)}
    ours, theirs = cells.values()
    if ours is None or theirs is None:
        return NotRun(env, UNDECIDED, [name for name, cell in cells.items() if cell is None])
    if (found := speed_up(ours, theirs)) is None:
        limit = horizon(ours, theirs)
        returns = {name: _mean_best_return(cell, limit) for name, cell in cells.items()}
        return NoneReached(env, UNDECIDED, limit, returns)
    verdict, lighter = (
        HOLDS if found.is_above(factor) else FAILS if found.is_below(factor) else UNDECIDED,
        None,
    )
    if verdict != HOLDS and not METHODS[rival].has_repeats:
        lighter = speed_up(_without_the_current_point(ours), theirs)
        if lighter is None or not lighter.is_below(factor):
            verdict = UNDECIDED
    in_paper = paper_count(env, rival) / paper_count(env, method)
    return Advantage(env, verdict, method, rival, found, lighter, in_paper)


def advantage_of_either(runs: pd.DataFrame, env: str, rival: str) -> OfRuns:
    """That of SMTP or SMTP-IS, whichever has the better verdict."""
    methods = sorted(("smtp", "smtp-is"), key=lambda method: paper_count(env, method))
    findings = [advantage(runs, env, method, rival) for method in methods]
    made = [finding for finding in findings if not isinstance(finding, NotRun)]
    best = min(made or findings, key=lambda finding: [HOLDS, UNDECIDED, FAILS].index(finding.verdict))
    if isinstance(best, Advantage) and best.verdict == FAILS and len(made) < len(methods):
        return replace(best, verdict=UNDECIDED, other_method_not_run=True)
    return best


def _mean_best_return(cell: pd.DataFrame, limit: float) -> float:
    return float(cell["curve"].map(lambda curve: pd.Series(curve).loc[:limit].max()).mean())


def _without_the_current_point(cell: pd.DataFrame) -> pd.DataFrame:
    """The co-author's unit also discounts short episodes, and would reward a method for falling over."""
    counts = ("budget", "episodes", "episodes_to_threshold")
    return cell.assign(**{name: cell[name].astype(float) * 2 / 3 for name in counts})
