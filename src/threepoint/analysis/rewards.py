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
_FEW = 10  # seeds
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
            cells = panels.cells_at_main_repeats(
                task[has_begun] if (has_begun := task.set_index(CELL).index.isin(by_cell)).any() else task
            )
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
    """A mean ends where the first seed does, and a median where half of them have.

    Until then a seed that has ended keeps its last value. Leaving it out would mislead: those that stop first
    are those that succeed. Of few seeds, those that are left go on as thin lines.
    """
    counts, seeds = curves[against], [curve for _, curve in curves.groupby("seed")]
    first = (counts[counts > 0].min() if counts.any() else 1) if log else 0
    (estimator, errorbar), ends = _BANDS[band], sorted(curve[against].iloc[-1] for curve in seeds)
    shared = max(first, ends[(len(ends) - 1) // 2 if estimator == "median" else 0])
    grid = np.unique((np.geomspace if log else np.linspace)(first, shared, _GRID_POINTS))
    returns = np.array([np.interp(grid, curve[against], curve["eval_return"]) for curve in seeds])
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
        if len(rest := curve[curve[against] > shared]) and (len(seeds) <= _FEW or estimator == "mean"):
            axes.plot(
                [shared, *rest[against]],
                [start, *rest["eval_return"]],
                alpha=min(0.8, 3 / len(seeds) ** 0.7),
                **thin,
            )


def leave_out_wild_seeds(axes: Axes, cells: Iterable[pd.DataFrame]) -> None:
    """Narrows the vertical axis to about what most seeds of any method do most of the time."""
    seeds = [cell.dropna(subset="eval_return").groupby("seed")["eval_return"] for cell in cells]
    if not (seeds := [each for each in seeds if each.ngroups]):
        return
    low = min(np.minimum(each.first(), each.quantile(0.2)).quantile(0.5, "higher") for each in seeds)
    high = max(each.max().quantile(0.5, "lower") for each in seeds)
    (bottom, top), height = axes.dataLim.intervaly, high - low
    bests = pd.concat(each.max() for each in seeds)
    if height:  # above, only what is far beyond the low end's size too: one seed alone may learn
        ceiling = bests[bests <= high + 100 * (height + abs(low))].max()
        axes.dataLim.intervaly = max(bottom, low - height / 2), top if ceiling == bests.max() else ceiling
        axes.autoscale_view()
