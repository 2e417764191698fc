"""The report's reward figures. Nine methods in one panel would hide each other."""

import pandas as pd
from matplotlib.figure import Figure

from threepoint.analysis.rewards import reward_figure

GROUPS = {
    "three-point": ("stp", "stp-is", "smtp", "smtp-is", "ars-v2t"),
    "baselines": ("smtp", "ars-v1t", "ng-lin", "trpo-nn", "cma-es"),
}


def group_figure(runs: pd.DataFrame, curves: pd.DataFrame, group: str) -> Figure:
    """Leaves out a task on which the study has only one method of the group."""
    runs = runs[runs["method"].isin(GROUPS[group])]
    return reward_figure(runs[runs.groupby("env")["method"].transform("nunique") > 1], curves)
