"""The return during training."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from threepoint.analysis import panels, statistics
from threepoint.analysis.labels import select
from threepoint.analysis.runs import CELL
from threepoint.study.presentation import PlotOptions

_GRID_POINTS = 80
_WILD = 3  # times the height of the medians
_UNFINISHED: panels.Look = {"linestyle": ":"}
# For each band, seaborn's estimator and error bar.
_BANDS: dict[str, tuple[str, Any]] = {
    **dict.fromkeys(["auto", "quartiles"], ("median", ("pi", 50))),
    "range": ("mean", ("pi", 100)),
    "std": ("mean", "sd"),
    "interval": ("median", lambda returns: statistics.median_interval(returns.to_numpy())),
    "none": ("mean", None),
}


def reward_figure(
    runs: pd.DataFrame,
    curves: pd.DataFrame,
    against: str = "episodes",
    options: PlotOptions | None = None,
    ax: panels.Target = None,
) -> Figure:
    """For each task, a line and a band over each method's seeds, and the threshold."""
    options = options or PlotOptions()
    looks, by_cell, runs = (
        panels.looks(runs, options),
        dict(iter(curves.groupby(CELL))),
        select(runs, options),
    )
    drawn, any_unfinished = set[str](), False
    with panels.sheet(runs["env"].nunique(), width=options.width, ax=ax) as (figure, grid):
        for axes, (env, task) in zip(grid, runs.groupby("env", sort=False), strict=True):
            cells = panels.cells_at_main_repeats(task)
            keys = {method: (env, method, cell["repeats"].iloc[0]) for method, cell in cells.items()}
            seeds = {method: by_cell[key] for method, key in keys.items() if key in by_cell}
            for index, (method, curve) in enumerate(seeds.items()):
                unfinished = cells[method]["status"].eq("missing").any()
                look = (
                    looks[method]
                    | {"markevery": panels.staggered(index)}
                    | (_UNFINISHED if unfinished else {})
                )
                draw_returns(axes, curve, against, look, options.band, options.log)
                drawn, any_unfinished = drawn | {method}, any_unfinished or unfinished
            axes.set(title=panels.title(env, cells.values()), ylabel="Return")
            if not seeds:
                panels.write_over(axes, "No run has begun")
                continue
            leave_out_wild_seeds(axes, seeds.values())
            panels.mark_thresholds(axes, task["threshold"].dropna().unique())
            panels.format_counts(axes, panels.UNITS[against], options.log)
            axes.yaxis.set_major_formatter(panels.NUMBERS)
        if options.legend:
            entries = [looks[method] for method in runs["method"].unique() if method in drawn]
            entries += [{"label": "Unfinished", "color": "0.25", **_UNFINISHED}] * bool(any_unfinished)
            entries += [{"label": "Threshold", **panels.THRESHOLD_LINE}] * bool(
                runs["threshold"].notna().any()
            )
            panels.add_legend(figure, entries, () if ax is None else grid)
    return figure


def draw_returns(
    axes: Axes, curves: pd.DataFrame, against: str, look: panels.Look, band: str = "auto", log: bool = False
) -> None:
    """The line and the band end where the first seed does. From there each other seed has a thin line.

    A line through the seeds that are left would mislead: those that stop first are those that succeed.
    """
    counts, seeds = curves[against], [curve for _, curve in curves.groupby("seed")]
    first = (counts[counts > 0].min() if counts.any() else 1) if log else 0
    shared = max(first, min(curve[against].iloc[-1] for curve in seeds))
    grid = np.unique((np.geomspace if log else np.linspace)(first, shared, _GRID_POINTS))
    returns = np.array([np.interp(grid, curve[against], curve["eval_return"]) for curve in seeds])
    estimator, errorbar = _BANDS[band]
    line = {"markeredgecolor": look["color"], "err_kws": {"alpha": 0.15, "linewidth": 0}, **look}
    sns.lineplot(
        x=np.tile(grid, len(seeds)),
        y=returns.ravel(),
        estimator=estimator,
        errorbar=errorbar,
        legend=False,
        ax=axes,
        **line,
    )
    thin = {"color": look["color"], "linestyle": look.get("linestyle", "-"), "linewidth": 0.5}
    for curve, start in zip(seeds, returns[:, -1], strict=True):
        if len(rest := curve[curve[against] > shared]):
            axes.plot(
                [shared, *rest[against]],
                [start, *rest["eval_return"]],
                alpha=min(0.8, 3 / len(seeds) ** 0.7),
                **thin,
            )


def leave_out_wild_seeds(axes: Axes, cells: Iterable[pd.DataFrame]) -> None:
    """Fits the vertical axis to all seeds but those that stray far from what most seeds of any method do."""
    ends = [cell.groupby("seed")["eval_return"].agg(["min", "max"]).dropna() for cell in cells]
    if not (ends := [each for each in ends if len(each)]):
        return
    low = min(each["min"].quantile(0.5, interpolation="higher") for each in ends)
    high = max(each["max"].quantile(0.5, interpolation="lower") for each in ends)
    every, reach = pd.concat(ends), _WILD * (high - low)
    # Above, only what is far beyond the low end's size too: one seed alone may be the one that learns.
    tame = (
        every["min"][every["min"] >= low - reach].min(),
        every["max"][every["max"] <= high + 30 * (reach + abs(low))].max(),
    )
    if reach and tame != (every["min"].min(), every["max"].max()):
        axes.dataLim.intervaly = tame
        axes.autoscale_view()
