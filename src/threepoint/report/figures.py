"""The figures that only the report has."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator

from threepoint import style
from threepoint.analysis.labels import label
from threepoint.analysis.panels import NUMBERS, THRESHOLD_LINE, notice, panels
from threepoint.analysis.rewards import reward_figure
from threepoint.config.presentation import PlotOptions
from threepoint.report.findings.unequal_tuning import IN_PAPER, KS, STP_STEPS, Setting, UnequalTuning
from threepoint.report.paper_table import SWIMMER
from threepoint.report.published import BTP_SAME_POLICY, BTP_WALKER, Published

# Ten methods in one panel would hide each other.
GROUPS = {
    "three-point": ("stp", "stp-is", "smtp", "smtp-is", "ars-v2t", "btp"),
    "baselines": ("smtp", "ars-v1t", "ng-lin", "trpo-nn", "cma-es", "btp"),
}


def group_figure(published: Published, group: str) -> Figure:
    """Leaves out a task on which the study has only one method of the group."""
    runs, curves = published.main_runs, published.main_curves()
    runs = runs[runs["method"].isin(GROUPS[group])]
    runs = runs[runs.groupby("env")["method"].transform("nunique") > 1]
    return reward_figure(runs, curves, options=PlotOptions(band="range"))


def btp_figure(published: Published) -> Figure:
    """Beside ARS with its policy, and on the task that it had never seen."""
    runs, curves = (
        [published.table(study, name) for study in (BTP_SAME_POLICY, BTP_WALKER)]
        for name in ("runs", "curves")
    )
    return reward_figure(
        pd.concat(runs, ignore_index=True), pd.concat([each for each in curves if len(each)])
    )


def steps_figure(tuning: UnequalTuning | None) -> Figure:
    if tuning is None:
        return notice("These runs are not yet complete.")
    figure, (axes,) = panels(1)
    figure.set_figheight(2.9)  # room for the legend
    means = dict(tuning.means)
    steps = sorted({setting.step for setting in means})
    for k, shade, marker in zip(KS, ("#9ECAE1", style.COLOURS["stp"], "#08306B"), "osD", strict=True):
        mean, low, high = np.transpose([means[Setting(step, k)] for step in steps])
        axes.plot(steps, mean, color=shade, marker=marker, label=f"K = {k}")
        axes.fill_between(steps, low, high, color=shade, alpha=0.2, linewidth=0)
    axes.set_xscale("log")
    axes.axvspan(min(STP_STEPS), max(STP_STEPS), color="0.92", zorder=0, label="STP's grid")
    for method, count in IN_PAPER.items():
        axes.axhline(count, **THRESHOLD_LINE)
        axes.text(1, count, f" paper's {label(method)}", transform=axes.get_yaxis_transform(), va="center")
    axes.set_xticks(steps)
    axes.xaxis.set_major_formatter(NUMBERS)
    axes.xaxis.set_minor_locator(NullLocator())
    axes.set(title=SWIMMER, xlabel="Effective step", ylabel="Mean episodes, co-author's unit", ylim=(0, None))
    figure.legend(loc="outside lower center", ncols=4)
    return figure
