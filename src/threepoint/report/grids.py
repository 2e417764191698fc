"""What the co-author's unequal grids would make of one and the same search.

The grids are those of configs/generate.py in github.com/ozansener/SMTP, for Swimmer. With a constant step
SMTP searches as STP does, so each of their settings stands for our STP runs at the nearest effective step.
"""

from itertools import product
from typing import NamedTuple

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator
from numpy.typing import NDArray

from threepoint import style
from threepoint.analysis import statistics
from threepoint.analysis.labels import label
from threepoint.analysis.panels import NUMBERS, THRESHOLD_LINE, notice, panels
from threepoint.analysis.statistics import Estimate
from threepoint.config import defaults
from threepoint.report.evidence import NOT_RUN, published_count, spent
from threepoint.study.plan import Study

ENV = "Swimmer-v5"


class Setting(NamedTuple):
    step: float  # the effective one
    repeats: int


_KS, _STP_STEPS = (1, 2, 4), (0.01, 0.02, 0.04, 0.08, 0.16)
_SMTP_STEPS, _MOMENTA = (0.001, 0.005, *_STP_STEPS, 0.32, 0.64, 1.0), (0.1, 0.5, 0.9, 0.99)
# That code may probe at a shorter step than it moves by. Algorithm 1 cannot, so the move stands for both.
STP_GRID = [Setting(move, k) for move, probe, k in product(_STP_STEPS, _STP_STEPS, _KS) if probe <= move]
SMTP_GRID = [Setting(step / (1 - beta), k) for step, beta, k in product(_SMTP_STEPS, _MOMENTA, _KS)]

SEEDS_IN_A_MEAN = 5  # as in the paper's table
TUNINGS = 4000
_NEAR = np.sqrt(2)  # half the way to the next step that was run

Counts = dict[Setting, NDArray[np.float64]]


def counts_by_setting(study: Study, runs: pd.DataFrame) -> Counts:
    """Each seed's count in the co-author's unit. Empty until the study is complete."""
    if (runs["status"] == "missing").any():
        return {}
    cells = runs.groupby(["method", "repeats"])
    return {
        Setting(cell.settings["step"], cell.repeats): spent(
            cells.get_group((cell.name, cell.repeats)), "paper_episodes"
        ).to_numpy()
        for cell in study.cells
    }


class Gap(NamedTuple):
    """The best mean of a tuning for STP and of one for SMTP, over many repetitions of both."""

    stp: Estimate
    smtp: Estimate
    ratio: Estimate
    as_large_as_published: float  # the share of the repetitions


def gaps(counts: Counts, published_ratio: float) -> dict[str, Gap]:
    """With as many settings as each grid has, from one range; with the grids; and at the paper's K."""
    random, pool = np.random.default_rng(0), np.array(list(counts.values()))

    def best(settings: NDArray[np.int64]) -> NDArray[np.float64]:
        seeds = random.integers(pool.shape[1], size=(TUNINGS, settings.shape[-1], SEEDS_IN_A_MEAN))
        return np.asarray(pool[settings[..., np.newaxis], seeds].mean(axis=-1).min(axis=-1))

    def gap(stp: NDArray[np.float64], smtp: NDArray[np.float64]) -> Gap:
        share = float(np.mean(stp / smtp >= published_ratio))
        return Gap(
            statistics.percentiles(stp),
            statistics.percentiles(smtp),
            statistics.percentiles(stp / smtp),
            share,
        )

    grids, k = (STP_GRID, SMTP_GRID), defaults.repeats(ENV, "smtp")
    at_k = ([setting for setting in grid if setting.repeats == k] for grid in grids)
    return {
        "From one range": gap(
            *(best(random.integers(len(pool), size=(TUNINGS, len(grid)))) for grid in grids)
        ),
        "The two grids": gap(*(best(_nearest(grid, list(counts))) for grid in grids)),
        f"The grids at K = {k}": gap(*(best(_nearest(grid, list(counts))) for grid in at_k)),
    }


def gap_answers(counts: Counts) -> list[str]:
    """Can unequal tuning give the paper's ratio, and can it give each of the paper's two counts?"""
    if not counts:
        return []
    stp, smtp = published_count(ENV, "stp"), published_count(ENV, "smtp")
    found = gaps(counts, stp / smtp).values()
    can = "may" if any(gap.ratio.high >= stp / smtp for gap in found) else "cannot"
    answers = [f"In our runs, unequal tuning {can} explain the paper's ratio."]
    for method, count, bests in (
        ("smtp", smtp, [gap.smtp for gap in found]),
        ("stp", stp, [gap.stp for gap in found]),
    ):
        rows = sum(best.low <= count <= best.high for best in bests)
        answers.append(
            f"Its count for {label(method)}, {count:.0f}, lies within the brackets "
            f"in {rows or 'none'} of the {len(bests)} rows."
        )
    return answers


def gaps_table(counts: Counts) -> pd.DataFrame:
    stp, smtp = published_count(ENV, "stp"), published_count(ENV, "smtp")
    rows = [
        [name, f"{gap.stp:.0f}", f"{gap.smtp:.0f}", f"{gap.ratio:.2f}", f"{gap.as_large_as_published:.1%}"]
        for name, gap in (gaps(counts, stp / smtp) if counts else {}).items()
    ]
    return pd.DataFrame(
        [
            *(rows or [["Our runs", NOT_RUN, "", "", ""]]),
            ["The paper", f"{stp:.0f}", f"{smtp:.0f}", f"{stp / smtp:.2f}", ""],
        ],
        columns=["Settings", "Best for STP", "Best for SMTP", "Ratio", "As large as the paper's"],
    )


def _nearest(grid: list[Setting], run: list[Setting]) -> NDArray[np.int64]:
    """Settings beyond the steps that were run are left out, which can only narrow the gap."""
    return np.array(
        [
            index
            for setting, (index, near) in product(grid, enumerate(run))
            if setting.repeats == near.repeats and 1 / _NEAR <= setting.step / near.step < _NEAR
        ]
    )


def steps_figure(counts: Counts) -> Figure:
    if not counts:
        return notice("These runs are not yet complete.")
    figure, (axes,) = panels(1)
    steps = sorted({setting.step for setting in counts})
    for k, shade, marker in zip(_KS, ("#9ECAE1", style.COLOURS["stp"], "#08306B"), "osD", strict=True):
        mean, low, high = np.transpose([statistics.mean_estimate(counts[Setting(step, k)]) for step in steps])
        axes.plot(steps, mean, color=shade, marker=marker, label=f"K = {k}")
        axes.fill_between(steps, low, high, color=shade, alpha=0.2, linewidth=0)
    axes.set_xscale("log")
    axes.axvspan(min(_STP_STEPS), max(_STP_STEPS), color="0.92", zorder=0, label="STP's grid")
    for method in ("stp", "smtp"):
        axes.axhline(published := published_count(ENV, method), **THRESHOLD_LINE)
        axes.text(
            1, published, f" paper's {label(method)}", transform=axes.get_yaxis_transform(), va="center"
        )
    axes.set_xticks(steps)
    axes.xaxis.set_major_formatter(NUMBERS)
    axes.xaxis.set_minor_locator(NullLocator())
    axes.set(title=ENV, xlabel="Effective step", ylabel="Mean episodes, co-author's unit", ylim=(0, None))
    figure.legend(loc="outside lower center", ncols=4)
    return figure
