"""The share of seeds that have reached the threshold, against the cost. Censored runs stay in its base."""

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from threepoint.analysis import panels
from threepoint.analysis.comparison import solved_table
from threepoint.analysis.labels import select
from threepoint.study.presentation import PlotOptions

_MOST_BANDS = 2  # they are wide


def solved_figure(
    runs: pd.DataFrame,
    against: str = "episodes",
    options: PlotOptions | None = None,
    ax: panels.Target = None,
) -> Figure:
    """For each task, a staircase for each method, which ends at its budget. `against` names the unit."""
    options = options or PlotOptions()
    looks, runs = panels.looks(runs, options), select(runs, options)
    tasks = {
        env: panels.finished_cells(task.dropna(subset="threshold"))
        for env, task in runs.groupby("env", sort=False)
    }
    few = max(map(len, tasks.values())) <= _MOST_BANDS
    band = few if options.band == "auto" else options.band != "none"
    with panels.sheet(len(tasks), width=options.width, ax=ax) as (figure, grid):
        for axes, (env, cells) in zip(grid, tasks.items(), strict=True):
            axes.set(title=panels.title(env, cells.values()), ylabel="Seeds solved", ylim=(-0.04, 1.04))
            if not cells:
                panels.write_over(axes, "No finished method has a threshold")
                continue
            tables = {method: solved_table(cell) for method, cell in cells.items()}
            counts = pd.concat(tables.values())["episodes"]
            left = min(counts[counts > 0].min() / 2, counts.max() / 10) if options.log else 0
            for index, (method, steps) in enumerate(tables.items()):
                draw_staircase(axes, steps, left, looks[method], index, band)
            panels.format_counts(axes, panels.UNITS[against], options.log)
            axes.yaxis.set_major_formatter(PercentFormatter(1))
        if options.legend:
            entries = [
                looks[m] for m in runs["method"].unique() if any(m in cells for cells in tasks.values())
            ]
            panels.add_legend(figure, entries, () if ax is None else grid)
    return figure


def draw_staircase(
    axes: Axes, steps: pd.DataFrame, left: float, look: panels.Look, index: int, band: bool
) -> None:
    """`left` is where a log axis begins, or else 0."""
    episodes = steps["episodes"].clip(lower=left).to_numpy(float)
    line = {
        "drawstyle": "steps-post",
        "markevery": panels.staggered(index),
        "markeredgecolor": look["color"],
        **look,
    }
    # Markers go only on a line's points, so it gets further ones between its corners.
    places = np.union1d(episodes, (np.geomspace if left else np.linspace)(left, episodes[-1], 100))
    shares = steps["share"].to_numpy()[np.searchsorted(episodes, places, side="right") - 1]
    sns.lineplot(x=places, y=shares, estimator=None, legend=False, ax=axes, **line)
    if band:
        edges = steps["share_low"], steps["share_high"]
        axes.fill_between(episodes, *edges, step="post", color=look["color"], alpha=0.1, linewidth=0)
