"""Block three-point search beside the paper's best counts, ARS with its policy, and itself less a part."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from threepoint.analysis import statistics
from threepoint.analysis.statistics import Estimate
from threepoint.report.findings.cells import SpeedUp, counts_to_the_horizon, finished_cell, speed_ups
from threepoint.report.findings.verdicts import FAILS, HOLDS, UNDECIDED, Verdict
from threepoint.report.paper_table import METHODS_IN_PAPER, fastest_in_paper, paper_count

BTP = "btp"


@dataclass(frozen=True)
class Target:
    """The lowest count in a row of the paper's table, which BTP's median should be under."""

    env: str
    episodes: float
    held_by: str
    #: Both are None while a seed is missing.
    seeds_under: int | None
    verdict: Verdict | None
    #: The other method that has the lowest median in our runs, and that median.
    best_other: tuple[str, float] | None


def targets(runs: pd.DataFrame, cells: pd.DataFrame) -> Iterator[Target]:
    """`cells` is the threshold table of `runs`."""
    for cell in cells[cells["method"] == BTP].itertuples():
        held_by = fastest_in_paper(cell.env, *METHODS_IN_PAPER)
        target, under, verdict = paper_count(cell.env, held_by), None, None
        if (seeds := finished_cell(runs, cell.env, BTP)) is not None:
            under = _seeds_under(seeds, target)
            verdict = _verdict(cell.episodes_median, cell.median_high, target)
        others = cells[(cells["env"] == cell.env) & (cells["method"] != BTP)].dropna(subset="episodes_median")
        best = others.nsmallest(1, "episodes_median")[["method", "episodes_median"]]
        yield Target(cell.env, target, held_by, under, verdict, next(best.itertuples(False, None), None))


def _verdict(median: float, highest: float, target: float) -> Verdict:
    """A median under the target may be luck, unless its whole interval is. Without a median it is missed."""
    return HOLDS if highest < target else UNDECIDED if median < target else FAILS


@dataclass(frozen=True)
class FurtherSeeds:
    """A cell gets further seeds because its first ones did well, so these are also judged alone."""

    env: str
    #: How many were under the target, and of how many.
    first: tuple[int, int]
    further: tuple[int, int]
    verdict: Verdict


def further_seeds(first: pd.DataFrame, further: pd.DataFrame, cells: pd.DataFrame) -> Iterator[FurtherSeeds]:
    """`cells` is the threshold table of `further`."""
    for target in targets(further, cells):
        before = finished_cell(first, target.env, BTP)
        if before is not None and target.seeds_under is not None and target.verdict:
            under = _seeds_under(before, target.episodes), len(before)
            seeds = int((further["env"] == target.env).sum())
            yield FurtherSeeds(target.env, under, (target.seeds_under, seeds), target.verdict)


def _seeds_under(cell: pd.DataFrame, target: float) -> int:
    return int((statistics.censored(cell["episodes_to_threshold"]) < target).sum())


def over_ars_with_its_policy(runs: pd.DataFrame) -> dict[str, SpeedUp]:
    """BTP's speed-up on each task where there is one."""
    return {env: found for env, found in speed_ups(runs, BTP, "ars-v2t-alike").items() if found}


@dataclass(frozen=True)
class Ablated:
    """BTP less one ingredient: its mean episodes over BTP's, or None while a seed is missing."""

    variant: str
    by_task: dict[str, Estimate | None]
    together: Estimate | None  # their geometric mean

    @property
    def ingredient_helps(self) -> bool | None:
        """Over the tasks together. None unless the interval lies on one side of 1."""
        if self.together is None or self.together.low <= 1 <= self.together.high:
            return None
        return self.together.low > 1


def ablation(runs: pd.DataFrame) -> Iterator[Ablated]:
    counts: dict[str, dict[str, list[np.ndarray]]] = defaultdict(dict)
    for env, variant in runs.loc[runs["method"] != BTP, ["env", "method"]].drop_duplicates().to_numpy():
        less, whole = finished_cell(runs, env, variant), finished_cell(runs, env, BTP)
        counts[variant][env] = [] if less is None or whole is None else counts_to_the_horizon(less, whole)
    for variant, pairs in counts.items():
        by_task = {env: statistics.ratio_of_means(*pair) if pair else None for env, pair in pairs.items()}
        together = statistics.pooled_ratio(list(pairs.values())) if all(pairs.values()) else None
        yield Ablated(variant, by_task, together)


@dataclass(frozen=True)
class Returns:
    last: Estimate
    last_range: tuple[float, float]
    best: Estimate
    mean_steps: float


def returns(runs: pd.DataFrame) -> dict[str, Returns | None]:
    """By method, for a study of one task that has no threshold. None while a seed is missing."""
    (env,) = runs["env"].unique()
    cells = {method: finished_cell(runs, env, method) for method in runs["method"].unique()}
    return {method: None if cell is None else _returns(cell) for method, cell in cells.items()}


def _returns(cell: pd.DataFrame) -> Returns:
    last = cell["curve"].map(lambda curve: curve[max(curve)]).to_numpy(float)
    best = statistics.mean_estimate(cell["best_return"].to_numpy(float))
    span = float(last.min()), float(last.max())
    return Returns(statistics.mean_estimate(last), span, best, float(cell["env_steps"].mean()))


@dataclass(frozen=True)
class DesignEffort:
    runs: int
    settings: int
    hours: float


def design_effort(design: pd.DataFrame) -> DesignEffort:
    return DesignEffort(len(design), design["settings"].nunique(), float(design["seconds"].sum()) / 3600)
