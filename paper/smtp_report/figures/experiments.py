"""The figures of the experiments that explain the table."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator, PercentFormatter

from smtp_report.figures import sheet
from smtp_report.findings.experiments import Step
from smtp_report.findings.procedure import METHODS, STP_STEPS, Rung
from smtp_report.paper_table import SWIMMER, paper_count
from smtp_report.words.procedure import CHANGES
from threepoint.analysis import panels

_LOOKS = sheet.looks(pd.DataFrame({"method": METHODS}))
_ALONE: panels.Look = {"linestyle": "", "markersize": 5.5}
_TICKS, _BEYOND = (50, 100, 200, 400, 800), 1500  # episodes on Swimmer, and where infinity is drawn


def ladder_figure(rungs: Sequence[Rung]) -> Figure:
    """Each procedure's counts over draws of its seeds, beside the paper's two."""
    figure, ((axes,),) = sheet.sheet(1, 1, 2.45)
    for method, offset, dashes in zip(METHODS, (-0.17, 0.17), ("--", ":"), strict=True):
        median, low, high = np.minimum([getattr(rung, method) for rung in rungs], _BEYOND).T
        look, places = _LOOKS[method], np.arange(len(rungs)) + offset
        axes.hlines(places, low, high, color=look["color"], linewidth=0.9)
        axes.plot(median, places, **look | _ALONE)
        axes.axvline(
            count := paper_count(SWIMMER, method), color=look["color"], linestyle=dashes, linewidth=0.9
        )
        above = axes.get_xaxis_transform()
        axes.text(count, 1.02, f"paper's {look['label']}", transform=above, ha="center", size=8)
    axes.set(
        xscale="log",
        xlim=(_TICKS[0], 1.1 * _BEYOND),
        ylim=(len(rungs) - 0.5, -0.5),
        xlabel="Episodes to the threshold, as that procedure would report them",
    )
    axes.set_xticks([*_TICKS, _BEYOND], [*map(str, _TICKS), "∞"])
    axes.xaxis.set_minor_locator(NullLocator())
    axes.set_yticks(range(len(rungs)), [CHANGES[rung.change] for rung in rungs])
    panels.add_legend(figure, [_LOOKS[method] | _ALONE for method in METHODS])
    return figure


def steps_figure(steps: Sequence[Step]) -> Figure:
    """STP and SMTP on Swimmer against the effective step. A median beyond the budget is left out."""
    figure, ((solved, medians),) = sheet.sheet(1, 2, 2.0, sharex=True)
    for method in METHODS:
        sizes, outcomes = zip(
            *((s.effective_step, s.outcome) for s in steps if s.method == method), strict=True
        )
        solved.plot(sizes, [outcome.reached / outcome.seeds for outcome in outcomes], **_LOOKS[method])
        medians.plot(sizes, [outcome.median.value for outcome in outcomes], **_LOOKS[method])
    for axes in (solved, medians):
        axes.axvspan(*STP_STEPS, color="0.92", linewidth=0, zorder=0)
        axes.set(xscale="log", xlabel="Effective step")
        axes.xaxis.set_major_formatter(panels.NUMBERS)
    solved.set(ylabel="Seeds at the threshold", ylim=(-0.05, 1.05))
    solved.yaxis.set_major_formatter(PercentFormatter(1))
    medians.set(ylabel="Median episodes", ylim=(0, None))
    medians.yaxis.set_major_formatter(panels.NUMBERS)
    shaded = {"label": "Sener's grid for STP", "color": "0.92", "linewidth": 8, "solid_capstyle": "butt"}
    panels.add_legend(figure, [*_LOOKS.values(), shaded])
    return figure
