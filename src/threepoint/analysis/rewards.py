"""The paper's reward figure."""

from typing import Any, Literal

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from threepoint.analysis import panels, statistics
from threepoint.analysis.labels import select
from threepoint.analysis.runs import CELL
from threepoint.config.presentation import PlotOptions

Axis = Literal["episodes", "env_steps"]
_AXES = {"episodes": "Episodes", "env_steps": "Environment steps"}
_GRID_POINTS = 200
_MOST_BANDS = 4  # more would hide each other


def reward_figure(
    runs: pd.DataFrame,
    curves: pd.DataFrame,
    against: Axis = "episodes",
    options: PlotOptions | None = None,
    ax: panels.Target = None,
) -> Figure:
    """For each task, a line through the seeds, a band for their spread, and the threshold."""
    options, looks, by_cell = options or PlotOptions(), panels.looks(runs), curves.groupby(CELL)
    runs = select(runs, options)
    tasks = {env: panels.finished_cells(task) for env, task in runs.groupby("env", sort=False)}
    few = max(map(len, tasks.values())) <= _MOST_BANDS
    band = options.band if options.band != "auto" else "range" if few else "none"
    with panels.sheet(len(tasks), width=options.width, ax=ax) as (figure, grid):
        for axes, (env, cells) in zip(grid, tasks.items(), strict=True):
            axes.set(title=panels.title(env, cells.values()), ylabel="Reward")
            if not cells:
                panels.write_over(axes, "No method has finished")
                continue
            for index, (method, cell) in enumerate(cells.items()):
                look = looks[method] | {"markevery": panels.staggered(index)}
                curve = by_cell.get_group((env, method, cell["repeats"].iloc[0]))
                _draw(axes, cell, curve, against, look, band, options.log)
            panels.mark_thresholds(axes, pd.concat(cells.values())["threshold"].dropna().unique())
            panels.format_counts(axes, _AXES[against], options.log)
            axes.yaxis.set_major_formatter(panels.NUMBERS)
        if options.legend:
            entries = [
                looks[m] for m in runs["method"].unique() if any(m in cells for cells in tasks.values())
            ]
            if runs["threshold"].notna().any():
                entries.append({"label": "Threshold", **panels.THRESHOLD_LINE})
            panels.add_legend(figure, entries, () if ax is None else grid)
    return figure


def _draw(
    axes: Axes,
    runs: pd.DataFrame,
    curves: pd.DataFrame,
    against: Axis,
    look: panels.Look,
    band: str,
    log: bool,
) -> None:
    """A seed that has ended keeps its last value, so that the line is always of all seeds.

    It is dotted from where one of them had run out of budget.
    """
    ends = curves.groupby("seed")[against].max()
    spent = ends[runs.loc[runs["stopped_by"].isin(["episodes", "steps"]), "seed"]]
    measured = spent.min() if len(spent) else ends.max()
    counts = curves[against]
    first = (counts[counts > 0].min() if counts.any() else 1) if log else 0
    seeds = [curve for _, curve in curves.groupby("seed")]

    def line_and_band(start: float, stop: float, **line: Any) -> None:
        positions = (np.geomspace if log else np.linspace)(max(start, first), max(stop, first), _GRID_POINTS)
        values = pd.DataFrame([np.interp(positions, curve[against], curve["eval_return"]) for curve in seeds])
        middle, *edges = _line_and_band(values, band)
        axes.plot(positions, middle, **line)
        if edges:
            axes.fill_between(positions, edges[0], edges[1], color=look["color"], alpha=0.15, linewidth=0)

    line_and_band(0, measured, **look)
    if ends.max() > measured:
        line_and_band(measured, ends.max(), **look | {"label": None, "linestyle": ":"})


def _line_and_band(values: pd.DataFrame, band: str) -> tuple[Any, ...]:
    """Of a row for each seed. pandas passes over an unstable evaluation's NaN."""
    match band:
        case "range":
            return values.mean(), values.min(), values.max()
        case "std":
            return values.mean(), values.mean() - values.std(), values.mean() + values.std()
        case "quartiles":
            return values.median(), values.quantile(0.25), values.quantile(0.75)
        case "interval":
            finite = (column[np.isfinite(column)] for column in values.to_numpy().T)
            ends = [statistics.median_interval(each) if len(each) else (np.nan, np.nan) for each in finite]
            return values.median(), *np.transpose(ends)
    return (values.mean(),)
