"""What the co-author's unequal grids would make of one and the same search.

The grids are those of configs/generate.py in github.com/ozansener/SMTP, for Swimmer. With a constant step
SMTP searches as STP does, so each of their settings stands for our STP runs at the nearest effective step.
"""

from dataclasses import dataclass
from itertools import product
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from threepoint.analysis import statistics
from threepoint.analysis.statistics import Estimate
from threepoint.config import defaults
from threepoint.report.findings.cells import spent
from threepoint.report.paper_table import SWIMMER, paper_count


class Setting(NamedTuple):
    step: float  # the effective one
    repeats: int


KS, STP_STEPS = (1, 2, 4), (0.01, 0.02, 0.04, 0.08, 0.16)
_SMTP_STEPS, _MOMENTA = (0.001, 0.005, *STP_STEPS, 0.32, 0.64, 1.0), (0.1, 0.5, 0.9, 0.99)
# That code may probe at a shorter step than it moves by. Algorithm 1 cannot, so the move stands for both.
STP_GRID = [Setting(move, k) for move, probe, k in product(STP_STEPS, STP_STEPS, KS) if probe <= move]
SMTP_GRID = [Setting(step / (1 - beta), k) for step, beta, k in product(_SMTP_STEPS, _MOMENTA, KS)]

IN_PAPER = {method: paper_count(SWIMMER, method) for method in ("stp", "smtp")}
RATIO_IN_PAPER, K_IN_PAPER = IN_PAPER["stp"] / IN_PAPER["smtp"], defaults.repeats(SWIMMER, "smtp")
SEEDS_IN_A_MEAN = 5  # as in the paper's table
TUNINGS = 4000
_NEAR = np.sqrt(2)  # half the way to the next step that was run

Counts = dict[Setting, NDArray[np.float64]]
#: As many settings as each grid has, from one range; the grids; and their settings with the paper's K.
Draw = Literal["one range", "grids", "grids at K"]


@dataclass(frozen=True)
class Gap:
    """The best mean of a tuning for STP and of one for SMTP, over many repetitions of both."""

    best: dict[str, Estimate]
    ratio: Estimate
    as_large_as_in_paper: float  # the share of the repetitions


@dataclass(frozen=True)
class UnequalTuning:
    means: list[tuple[Setting, Estimate]]
    gaps: dict[Draw, Gap]

    @property
    def may_explain_the_ratio(self) -> bool:
        return any(gap.ratio.high >= RATIO_IN_PAPER for gap in self.gaps.values())

    def draws_that_give_the_count(self, method: str) -> int:
        """In how many of the gaps the paper's count for `method` lies within the middle 95 %."""
        bests = (gap.best[method] for gap in self.gaps.values())
        return sum(best.low <= IN_PAPER[method] <= best.high for best in bests)


def counts_by_setting(runs: pd.DataFrame) -> Counts:
    """Each seed's count in the co-author's unit. Empty until the study is complete."""
    if (runs["status"] == "missing").any():
        return {}
    return {
        Setting(float(step), int(k)): spent(cell, "paper_episodes").to_numpy()
        for (step, k), cell in runs.groupby(["step", "repeats"], sort=False)
    }


def unequal_tuning(counts: Counts) -> UnequalTuning | None:
    if not counts:
        return None
    random, pool = np.random.default_rng(0), np.array(list(counts.values()))

    def best(settings: NDArray[np.int64]) -> NDArray[np.float64]:
        seeds = random.integers(pool.shape[1], size=(TUNINGS, settings.shape[-1], SEEDS_IN_A_MEAN))
        return np.asarray(pool[settings[..., np.newaxis], seeds].mean(axis=-1).min(axis=-1))

    grids = STP_GRID, SMTP_GRID
    at_k = ([setting for setting in grid if setting.repeats == K_IN_PAPER] for grid in grids)
    gaps: dict[Draw, Gap] = {
        "one range": _gap(*(best(random.integers(len(pool), size=(TUNINGS, len(grid)))) for grid in grids)),
        "grids": _gap(*(best(_nearest(grid, list(counts))) for grid in grids)),
        "grids at K": _gap(*(best(_nearest(grid, list(counts))) for grid in at_k)),
    }
    return UnequalTuning([(setting, statistics.mean_estimate(counts[setting])) for setting in counts], gaps)


def _gap(stp: NDArray[np.float64], smtp: NDArray[np.float64]) -> Gap:
    best = {"stp": statistics.percentiles(stp), "smtp": statistics.percentiles(smtp)}
    return Gap(best, statistics.percentiles(stp / smtp), float(np.mean(stp / smtp >= RATIO_IN_PAPER)))


def _nearest(grid: list[Setting], run: list[Setting]) -> NDArray[np.int64]:
    """Settings beyond the steps that were run are left out, which can only narrow the gap."""
    return np.array(
        [
            index
            for setting, (index, near) in product(grid, enumerate(run))
            if setting.repeats == near.repeats and 1 / _NEAR <= setting.step / near.step < _NEAR
        ]
    )
