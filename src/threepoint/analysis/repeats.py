"""The effect of K, the number of episodes that are averaged for each point."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from threepoint.analysis import panels, statistics
from threepoint.analysis.labels import has_repeats, select
from threepoint.study.presentation import PlotOptions

_MEDIAN: panels.Look = {"marker": "_", "markersize": 12, "markeredgewidth": 2, "linestyle": ""}
# Hollow marks would fill one another where many seeds miss, and pass for successes.
_MISS: panels.Look = {"marker": "x", "markersize": 4, "markeredgewidth": 1, "linestyle": ""}


def repeats_figure(
    runs: pd.DataFrame,
    against: str = "episodes",
    options: PlotOptions | None = None,
    ax: panels.Target = None,
) -> Figure:
    """For each task, every seed's best return (above) and episodes to the threshold (below) against K."""
    options = options or PlotOptions()
    looks, runs = panels.looks(runs, options), select(runs, options)
    runs = runs[has_repeats(runs) & (runs["status"] != "missing")]
    if runs.empty:
        return panels.notice("None of these finished runs has a K.")

    tasks = runs["env"].nunique()
    with panels.sheet(2 * tasks, tasks, options.width, ax) as (figure, grid):
        for above, below, (env, task) in zip(
            grid, grid[tasks:], runs.groupby("env", sort=False), strict=False
        ):
            _draw_task(above, below, task, looks, options.log)
            below.set_ylabel(f"{panels.UNITS[against]} to threshold")
            above.set_title(panels.as_text(str(env)))
            if options.width:  # the panels may no longer stand in pairs
                below.set_title(panels.as_text(str(env)))
        if options.legend:
            entries = [looks[method] | {"linestyle": ""} for method in runs["method"].unique()]
            for name, look in ("Median", _MEDIAN), ("Censored", _MISS), ("Threshold", panels.THRESHOLD_LINE):
                entries.append({"label": name, "color": "0.25", **look})
            panels.add_legend(figure, entries, () if ax is None else grid)
    return figure


def _draw_task(
    above: Axes, below: Axes, task: pd.DataFrame, looks: dict[str, panels.Look], log: bool
) -> None:
    ks, count = sorted(task["repeats"].unique()), task["method"].nunique()
    for index, (method, cells) in enumerate(task.groupby("method", sort=False)):
        offset = 0.8 * (index - (count - 1) / 2) / count
        places = {k: place + offset for place, k in enumerate(ks)}
        _draw(above, below, cells, places, 0.25 / count, looks[method])
    above.update_datalim([(0, 0)])  # or runs that all stopped at the threshold would look far apart
    panels.mark_thresholds(above, task["threshold"].dropna().unique())
    above.autoscale_view()
    above.set_ylabel("Best return")
    if task["threshold"].isna().all():
        panels.write_over(below, "No threshold")
    else:
        below.set(
            **{"yscale": "log"}
            if log
            else {"ylim": (0, 1.08 * task["budget"].fillna(task["episodes"]).max())}
        )
    for axes in (above, below):
        axes.set(xlabel="K, episodes for each point", xlim=(-0.5, len(ks) - 0.5))
        axes.set_xticks(range(len(ks)), map(str, ks))
        axes.yaxis.set_major_formatter(panels.NUMBERS)


def _draw(
    above: Axes, below: Axes, cells: pd.DataFrame, places: dict[int, float], reach: float, look: panels.Look
) -> None:
    """A cell's seeds stand side by side in their order. Random jitter would change the figure's bytes."""
    median = _MEDIAN | {"color": look["color"]}
    for k, cell in cells.groupby("repeats"):
        spread = places[k] + (np.linspace(-reach, reach, len(cell)) if len(cell) > 1 else np.zeros(1))
        panels.scatter(above, spread, cell["best_return"], look)
        above.plot(places[k], cell["best_return"].median(), **median)
        if cell["threshold"].notna().all():
            least, most = statistics.Counts.of(cell)
            missed = np.isinf(most)
            panels.scatter(below, spread[~missed], most[~missed], look)
            panels.scatter(below, spread[missed], least[missed], look | _MISS)
            below.plot(places[k], statistics.median(most), **median)
