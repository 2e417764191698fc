"""The effect of K, the number of episodes that are averaged for each point."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from threepoint.analysis import statistics
from threepoint.analysis.labels import has_repeats
from threepoint.analysis.panels import (
    NUMBERS,
    THRESHOLD_LINE,
    add_legend,
    looks,
    mark_thresholds,
    notice,
    panels,
)


def repeats_figure(runs: pd.DataFrame) -> Figure:
    """For each task, every seed's best reward (above) and episodes to the threshold (below) against K."""
    methods = looks(runs["method"])
    runs = runs[has_repeats(runs) & (runs["status"] != "missing")]
    if runs.empty:
        return notice("No finished run of this study has a K.")

    tasks = runs["env"].nunique()
    figure, grid = panels(2 * tasks, columns=tasks)
    for above, below, (env, task) in zip(grid, grid[tasks:], runs.groupby("env", sort=False), strict=False):
        ks, count = sorted(task["repeats"].unique()), task["method"].nunique()
        for index, (method, cells) in enumerate(task.groupby("method", sort=False)):
            offset = 0.8 * (index - (count - 1) / 2) / count
            places = {k: place + offset for place, k in enumerate(ks)}
            _draw(above, below, cells, places, 0.25 / count, methods[method])
        above.update_datalim([(0, 0)])  # or runs that all stopped at the threshold would look far apart
        mark_thresholds(above, task["threshold"].dropna().unique())
        above.autoscale_view()
        above.set(title=env, ylabel="Best reward")
        below.set(ylabel="Episodes to the threshold", ylim=(0, 1.08 * task["budget"].max()))
        if task["threshold"].isna().all():
            below.set_axis_off()
            below.text(0.5, 0.5, "No threshold", ha="center", transform=below.transAxes)
        for axes in (above, below):
            axes.set(xlabel="K, episodes for each point", xlim=(-0.5, len(ks) - 0.5))
            axes.set_xticks(range(len(ks)), map(str, ks))
            axes.yaxis.set_major_formatter(NUMBERS)
    extras = [
        Line2D(
            [], [], label="Median", color="0.25", marker="_", markersize=12, markeredgewidth=2, linestyle=""
        ),
        Line2D([], [], label="Missed", color="0.25", marker="x", linestyle=""),
        Line2D([], [], label="Threshold", **THRESHOLD_LINE),
    ]
    shown = set(runs["method"])
    add_legend(
        figure, {name: look | {"linestyle": ""} for name, look in methods.items() if name in shown}, extras
    )
    return figure


def _draw(
    above: Axes,
    below: Axes,
    cells: pd.DataFrame,
    places: dict[int, float],
    reach: float,
    look: dict[str, Any],
) -> None:
    seeds: dict[str, Any] = look | {"linestyle": "", "markersize": 4, "alpha": 0.8}
    # Hollow marks would fill one another where many seeds miss, and pass for successes.
    misses: dict[str, Any] = seeds | {"marker": "x"}
    median: dict[str, Any] = {"color": look["color"], "marker": "_", "markersize": 14, "markeredgewidth": 2}
    for k, cell in cells.groupby("repeats"):
        spread = places[k] + (np.linspace(-reach, reach, len(cell)) if len(cell) > 1 else np.zeros(1))
        above.plot(spread, cell["best_return"], **seeds)
        above.plot(places[k], cell["best_return"].median(), **median)
        if cell["threshold"].notna().all():
            counts = statistics.censored(cell["episodes_to_threshold"])
            missed = np.isinf(counts)
            below.plot(spread[~missed], counts[~missed], **seeds)
            below.plot(spread[missed], cell["budget"][missed], **misses)
            below.plot(places[k], statistics.median(counts), **median)
