"""What the authors' procedure reports, and what each change towards ours makes of that.

docs/protocol.md describes the procedure and the changes.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from smtp_report.findings.cells import Array
from threepoint.analysis import statistics
from threepoint.analysis.runs import CELL
from threepoint.analysis.statistics import Estimate
from threepoint.study.manifest import Cell

METHODS = "stp", "smtp"
DRAWS = 1000
SEEDS_IN_A_MEAN = 5  # as in the paper's table
STP_STEPS = 0.01, 0.16  # the ends of its grid in Sener's code
NEAR = 0.15  # a mean curve that comes within this share of the threshold makes its setting a finalist

Seeds = NDArray[np.int64]

_FIRST_SEEDS = np.arange(SEEDS_IN_A_MEAN)[np.newaxis]


class Trial(NamedTuple):
    """One setting of a grid. The arrays have a row for each seed, and a column for each evaluation."""

    cell: Cell
    returns: Array
    spent: dict[str, Array]  # by unit
    confirmed: Array  # each seed's episodes to the threshold, by our rule

    def setting(self, name: str) -> Any:
        return self.cell.settings.get(name)


def trials(cells: Sequence[Cell], runs: pd.DataFrame, curves: pd.DataFrame) -> dict[str, list[Trial]]:
    """By task. One that still lacks a run is left out, since a grid's best setting may be the missing one."""
    unfinished = set(runs.loc[runs["status"] == "missing", "env"])
    runs_of, curves_of = runs.groupby(CELL), curves.groupby(CELL)
    found: dict[str, list[Trial]] = {}
    for cell in (cell for cell in cells if cell.env not in unfinished):
        key = cell.env, cell.name, cell.repeats
        table = curves_of.get_group(key).set_index(["seed", "iteration"]).drop(columns=CELL).unstack()
        spent = {unit: table[unit].to_numpy(float) for unit in ("episodes", "paper_episodes")}
        confirmed = statistics.censored(runs_of.get_group(key)["episodes_to_threshold"])
        found.setdefault(cell.env, []).append(Trial(cell, table["eval_return"].to_numpy(), spent, confirmed))
    return found


def _crossing(returns: Array, spent: Array, threshold: float) -> Array:
    """What had been spent at the first evaluation that reached the threshold, or infinity."""
    return np.asarray(np.where(returns >= threshold, spent, np.inf).min(axis=-1))


def _own_counts(trial: Trial, unit: str) -> Array:
    return _crossing(trial.returns, trial.spent[unit], trial.setting("threshold"))


# Each gives a count for every row of seeds.
def of_the_mean_curve(trial: Trial, seeds: Seeds) -> Array:
    returns, spent = (each[seeds].mean(axis=1) for each in (trial.returns, trial.spent["paper_episodes"]))
    return _crossing(returns, spent, trial.setting("threshold"))


def mean_of_own_counts(trial: Trial, seeds: Seeds) -> Array:
    return np.asarray(_own_counts(trial, "paper_episodes")[seeds].mean(axis=1))


def _median_of(counts: Callable[[Trial], Array]) -> Callable[[Trial, Seeds], Array]:
    return lambda trial, seeds: np.asarray(np.median(counts(trial)[seeds], axis=1))


@dataclass(frozen=True)
class Best:
    """What the procedure gives for one method and task on the first five seeds. Infinity is no count."""

    env: str
    method: str
    #: The lowest mean of the seeds' own counts; its setting, or else the one whose mean curve gets highest.
    count: float
    settings: dict[str, float]
    own_counts: list[float]
    given: list[float]  # to each seed
    highest_mean: float
    configurations: int
    of_the_mean_curve: float  # the lowest of any setting, which is the other way to read the paper's average

    @property
    def at_least(self) -> float:
        """The mean, with a censored run counted as what it was given."""
        return float(np.minimum(self.own_counts, self.given).mean())


def _highest_mean(trial: Trial) -> float:
    return float(np.nanmax(trial.returns[:SEEDS_IN_A_MEAN].mean(axis=0)))


def _best(own: Sequence[Trial], count: Callable[[Trial, Seeds], Array]) -> Trial:
    return min(own, key=lambda trial: (count(trial, _FIRST_SEEDS).item(), -_highest_mean(trial)))


def finalists(grid: Sequence[Trial]) -> Iterator[Trial]:
    """The settings of a cheaply evaluated grid that are run again with the authors' evaluation."""
    for method in METHODS:
        own = [trial for trial in grid if trial.cell.method == method]
        best = _best(own, of_the_mean_curve)
        for trial in own:
            if trial is best or _highest_mean(trial) >= (1 - NEAR) * trial.setting("threshold"):
                yield trial


def best_settings(env: str, grid: Sequence[Trial]) -> Iterator[Best]:
    for method, other in zip(METHODS, ("probe_step", "momentum"), strict=True):
        own = [trial for trial in grid if trial.cell.method == method]
        best = _best(own, mean_of_own_counts)
        settings = {"step": best.setting("step"), other: best.setting(other), "K": best.cell.repeats}
        counts = _own_counts(best, "paper_episodes")[:SEEDS_IN_A_MEAN]
        by_curve = min(of_the_mean_curve(trial, _FIRST_SEEDS).item() for trial in own)
        given = np.nanmax(best.spent["paper_episodes"][:SEEDS_IN_A_MEAN], axis=1)
        seeds = counts.tolist(), given.tolist()
        yield Best(env, method, counts.mean(), settings, *seeds, _highest_mean(best), len(own), by_curve)


@dataclass(frozen=True)
class Procedure:
    """A way from a grid to the count that is reported."""

    has: Callable[[Trial], bool] = lambda _: True
    count: Callable[[Trial, Seeds], Array] = mean_of_own_counts
    on_fresh_seeds: bool = False


def _is_theirs(trial: Trial) -> bool:
    return bool(trial.setting("one_worker"))


def _in_their_range(trial: Trial) -> bool:
    in_range = min(STP_STEPS) <= trial.setting("step") <= max(STP_STEPS)
    return _is_theirs(trial) and (trial.cell.method == "smtp" or in_range)


def _has_no_probe(trial: Trial) -> bool:
    return trial.setting("probe_step") in (None, trial.setting("step"))


#: Each is applied on top of those before it. The study `ladder-2018` has the paper's K and momentum alone.
CHANGES: dict[str, dict[str, Any]] = {
    "further seeds": {"has": _in_their_range},
    "no probe": {"has": lambda trial: _in_their_range(trial) and _has_no_probe(trial)},
    "equal steps": {"has": lambda trial: _is_theirs(trial) and _has_no_probe(trial)},
    "fresh seeds": {"on_fresh_seeds": True},
    "median": {"count": _median_of(lambda trial: _own_counts(trial, "paper_episodes"))},
    "every episode": {"count": _median_of(lambda trial: _own_counts(trial, "episodes"))},
    "our runs": {
        "has": lambda trial: not _is_theirs(trial),
        "count": _median_of(lambda trial: trial.confirmed),
    },
}
THEIRS, STATED_K = "their procedure", "stated K"


@dataclass(frozen=True)
class Rung:
    """The median and the middle 95 % of what a procedure reports, over draws of its seeds."""

    change: str
    stp: Estimate
    smtp: Estimate
    ratio: Estimate  # of the draws in which both have a count
    finite: float  # the share of such draws


def ladder(theirs: Sequence[Trial], at_the_stated_k: Sequence[Trial]) -> Iterator[Rung]:
    """The second grid has other seeds, so its settings are first taken from the first grid."""
    procedure, stated = Procedure(), {(trial.cell.name, trial.cell.repeats) for trial in at_the_stated_k}
    yield _rung(THEIRS, procedure, theirs)
    yield _rung(
        STATED_K, procedure, [each for each in theirs if (each.cell.name, each.cell.repeats) in stated]
    )
    for name, change in CHANGES.items():
        procedure = replace(procedure, **change)
        yield _rung(name, procedure, at_the_stated_k)


def _rung(change: str, procedure: Procedure, grid: Sequence[Trial]) -> Rung:
    random = np.random.default_rng(0)  # the same draws on every rung
    shuffled = random.random((DRAWS, len(grid[0].returns))).argsort(axis=1)
    choosing, fresh = shuffled[:, :SEEDS_IN_A_MEAN], shuffled[:, SEEDS_IN_A_MEAN : 2 * SEEDS_IN_A_MEAN]

    def reported(method: str) -> Array:
        own = [trial for trial in grid if trial.cell.method == method and procedure.has(trial)]
        counts = np.array([procedure.count(trial, choosing) for trial in own])
        if not procedure.on_fresh_seeds:
            return np.asarray(counts.min(axis=0))
        chosen = np.lexsort((random.random(counts.shape), counts), axis=0)[0]  # ties go by lot
        judged = np.array([procedure.count(trial, fresh) for trial in own])
        return np.asarray(judged[chosen, np.arange(DRAWS)])

    stp, smtp = map(reported, METHODS)
    both = np.isfinite(stp + smtp)
    ratio = statistics.percentiles(stp[both] / smtp[both]) if both.any() else Estimate(*[math.nan] * 3)
    return Rung(change, statistics.percentiles(stp), statistics.percentiles(smtp), ratio, both.mean())
