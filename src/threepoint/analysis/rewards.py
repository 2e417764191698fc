"""The paper's reward figure."""

from typing import Literal

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import EngFormatter, MaxNLocator

from threepoint.analysis.labels import has_repeats, main_repeats
from threepoint.analysis.panels import NUMBERS, THRESHOLD_LINE, add_legend, looks, panels
from threepoint.analysis.runs import CELL

Axis = Literal["episodes", "env_steps"]
_GRID_POINTS = 200


def reward_figure(runs: pd.DataFrame, curves: pd.DataFrame, against: Axis = "episodes") -> Figure:
    """For each task, the mean of the seeds, a band from the worst to the best, and the threshold."""
    figure, grid = panels(runs["env"].nunique())
    methods, by_cell = looks(runs["method"]), curves.groupby(CELL)
    for axes, (env, task_runs) in zip(grid, runs.groupby("env", sort=False), strict=True):
        finished, shown_ks = task_runs[task_runs["status"] != "missing"], set()
        for index, (method, method_runs) in enumerate(finished.groupby("method", sort=False)):
            k = main_repeats(env, method_runs["repeats"].unique())
            cell = method_runs[method_runs["repeats"] == k]
            shown_ks |= {k} if has_repeats(cell).any() else set()
            sns.lineplot(
                on_common_grid(cell, by_cell.get_group((env, method, k)), against),
                x=against,
                y="eval_return",
                errorbar=("pi", 100),
                err_kws={"alpha": 0.15, "linewidth": 0},
                markevery=(10 + 7 * index % 40, 40),  # staggered, so that equal curves both show
                markersize=5,
                markeredgewidth=0,
                ax=axes,
                **methods[method],
            )
        for threshold in task_runs["threshold"].dropna().unique():
            axes.axhline(threshold, **THRESHOLD_LINE)
        title = env + (f", K = {', '.join(map(str, sorted(shown_ks)))}" if shown_ks else "")
        axes.set(
            title=title, xlabel="Episodes" if against == "episodes" else "Environment steps", ylabel="Reward"
        )
        axes.set_xlim(left=0)
        axes.xaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10], integer=True))
        axes.xaxis.set_major_formatter(NUMBERS if against == "episodes" else EngFormatter(sep=""))
        axes.yaxis.set_major_formatter(NUMBERS)
    has_threshold = runs["threshold"].notna().any()
    add_legend(
        figure, methods, [Line2D([], [], label="Threshold", **THRESHOLD_LINE)] if has_threshold else []
    )
    return figure


def on_common_grid(runs: pd.DataFrame, curves: pd.DataFrame, against: Axis) -> pd.DataFrame:
    """One cell's curves at shared positions, as far as every seed was measured.

    A seed that was stopped at the threshold keeps its last value, so the mean is always of all seeds.
    """
    ends = curves.groupby("seed")[against].max()
    spent_ends = ends[runs.loc[~runs["stopped_by"].isin(["threshold", "divergence"]), "seed"]]
    positions = np.linspace(0, spent_ends.min() if len(spent_ends) else ends.max(), _GRID_POINTS)
    values = [
        np.interp(positions, curve[against], curve["eval_return"]) for _, curve in curves.groupby("seed")
    ]
    return pd.DataFrame({against: np.tile(positions, len(values)), "eval_return": np.concatenate(values)})
