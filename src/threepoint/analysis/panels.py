"""What the figures share: a grid of panels, each method's colour and marker, the axes and the legend."""

import math
import zlib
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import cycle, product
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.colors import is_color_like
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import EngFormatter, FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from threepoint import style
from threepoint.analysis.labels import has_repeats, labels, main_repeats
from threepoint.analysis.runs import CELL
from threepoint.errors import UserError
from threepoint.study.presentation import PlotOptions, pick

NUMBERS = FuncFormatter(lambda value, _: f"{value:,.10g}".replace("-", "−"))
THRESHOLD_LINE: dict[str, Any] = {"color": "0.25", "linestyle": "--", "linewidth": 0.9}
UNITS = {
    "episodes": "Episodes",
    "env_steps": "Environment steps",
    "paper_episodes": "Thousands of trial steps",
}
_FAR = 4  # times the height of the data
_NARROWEST_PANEL = 2.1  # inches

Look = dict[str, Any]
Target = Axes | Iterable[Axes] | None


@contextmanager
def sheet(
    count: int, columns: int = 3, width: float | None = None, ax: Target = None
) -> Iterator[tuple[Figure, list[Axes]]]:
    """Panels to draw in: the user's, in the user's style, or else new ones in ours."""
    if ax is not None:
        grid = [ax] if isinstance(ax, Axes) else list(np.ravel(np.array(list(ax), dtype=object)))
        if len(grid) != count or not all(isinstance(axes, Axes) for axes in grid):
            raise UserError(f"this figure needs {count} axes in ax, not {len(grid)}. envs chooses its tasks.")
        yield grid[0].figure.figure, grid
        return
    columns = min(count, 2 if count == 4 and columns == 3 else columns)
    if width:
        columns = max(1, min(columns, int(width / _NARROWEST_PANEL)))
    width, rows = width or max(3.2 * columns, 4.8), math.ceil(count / columns)
    # Outside the context, which on leaving would undo what a notebook's first figure switches on.
    figure = plt.figure(figsize=(width, min(2.5, 0.45 * width / columns + 0.9) * rows), layout="constrained")
    with style.context():
        yield figure, [figure.add_subplot(rows, columns, place + 1) for place in range(count)]


def panels(count: int, columns: int = 3) -> tuple[Figure, list[Axes]]:
    """For a program that is ours alone: the style stays on."""
    style.use()
    with sheet(count, columns) as made:
        return made


def notice(text: str, ax: Target = None) -> Figure:
    """Stands in for a figure that has nothing to show."""
    with sheet(1, ax=ax) as (figure, (axes,)):
        write_over(axes, text)
    return figure


def write_over(axes: Axes, text: str) -> None:
    axes.set_axis_off()
    axes.text(0.5, 0.5, text, ha="center", transform=axes.transAxes)


def finished_cells(task: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """As `cells_at_main_repeats`, without a cell that has a missing seed."""
    whole = task["status"].ne("missing").groupby([task[key] for key in CELL]).transform("all")
    return cells_at_main_repeats(task[whole])


def cells_at_main_repeats(task: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """Each method's runs at the K nearest to the paper's."""
    return {
        str(method): runs[runs["repeats"] == main_repeats(task["env"].iloc[0], runs["repeats"].unique())]
        for method, runs in task.groupby("method", sort=False)
    }


def title(env: object, cells: Iterable[pd.DataFrame]) -> str:
    ks = sorted({cell["repeats"].iloc[0] for cell in cells if has_repeats(cell).any()})
    return as_text(f"{env}, K = {', '.join(map(str, ks))}" if ks else str(env))


def as_text(name: str) -> str:
    return name.replace("$", r"\$")  # or Matplotlib would read it as a formula


def format_counts(axes: Axes, name: str, log: bool) -> None:
    """The horizontal axis, once the data are drawn. Thousands become k where they would crowd."""
    axes.set_xlabel(name)
    if log:
        axes.set_xscale("log")
        low, high = axes.get_xlim()
        axes.xaxis.set_major_locator(
            LogLocator(subs=(1, 2, 5) if high < 15 * low else (1, 3) if high < 99 * low else (1,))
        )
        axes.xaxis.set_minor_formatter(NullFormatter())
    else:
        axes.set_xlim(left=0)
        axes.xaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10], integer=True))
    axes.xaxis.set_major_formatter(NUMBERS if axes.get_xlim()[1] < 9000 else EngFormatter(sep=""))


def mark_thresholds(axes: Axes, thresholds: Iterable[float]) -> None:
    """A dashed line, or only words where the line would flatten what is already drawn."""
    lowest, highest = axes.dataLim.intervaly
    span, far = highest - min(lowest, 0), []
    for threshold in thresholds:
        if threshold - highest > _FAR * span > 0:
            far.append(NUMBERS(threshold))
        else:
            axes.axhline(threshold, **THRESHOLD_LINE)
    if far:
        axes.update_datalim([(0, highest + 0.15 * (highest - lowest))], updatex=False)  # room for the words
        axes.autoscale_view()
        words = f"↑ Threshold: {' and '.join(far)}"
        colour = THRESHOLD_LINE["color"]
        axes.text(0.03, 0.99, words, color=colour, size="small", va="top", transform=axes.transAxes)


def looks(table: pd.DataFrame, options: PlotOptions | None = None) -> dict[str, Look]:
    """A label, a colour and a marker for each method. No two share a marker, so colour is never needed."""
    names, options = labels(table), options or PlotOptions()
    chosen_labels, chosen_colours = (
        {pick("method", name, list(names)): value for name, value in chosen.items()}
        for chosen in (options.labels, options.colors)
    )
    if wrong := [colour for colour in chosen_colours.values() if not is_color_like(colour)]:
        raise UserError(f"colors: {wrong[0]!r} is not a colour. Write one like 'tab:red' or '#D55E00'.")
    colours = _colours(names) | chosen_colours
    shapes = [
        shape for shape in reversed(style.MARKERS.values()) if shape not in map(style.MARKERS.get, names)
    ]
    halves = product(("none", "left", "bottom", "right", "top"), "osD^v")
    markers = cycle([*(("full", shape) for shape in shapes), *halves])
    found = {}
    for method, name in (names | chosen_labels).items():
        fill, shape = ("full", style.MARKERS[method]) if method in style.MARKERS else next(markers)
        found[method] = {
            "label": as_text(name),
            "color": colours[method],
            "marker": shape,
            "fillstyle": fill,
            "markersize": 7 if shape == "*" else 4.5,  # a star is mostly gaps
            "markeredgewidth": 0.6,
        }
    return found


def _colours(methods: Iterable[str]) -> dict[str, Any]:
    """One that is not ours gets its colour from its name, so that it keeps it from study to study."""
    found, further = dict(style.COLOURS), style.FURTHER_COLOURS
    for method in sorted(set(methods) - found.keys()):
        first = zlib.crc32(method.encode()) % len(further)
        in_turn = further[first:] + further[:first]
        found[method] = next((colour for colour in in_turn if colour not in found.values()), in_turn[0])
    return found


def scatter(axes: Axes, x: Any, y: Any, look: Look) -> None:
    """Points in a method's look. A line without a stroke has the half-filled markers that a scatter lacks."""
    marks = {"markeredgecolor": look["color"], **look, "linestyle": "", "alpha": 0.8, "label": None}
    sns.lineplot(
        x=np.asarray(x), y=np.asarray(y, float), estimator=None, sort=False, legend=False, ax=axes, **marks
    )


def staggered(index: int) -> tuple[float, float]:
    """Where along a line its markers go, in shares of the axes, so that equal curves both show."""
    return 0.03 + 0.037 * index % 0.2, 0.2


def add_legend(figure: Figure, entries: Iterable[Look], inside: Sequence[Axes] = ()) -> None:
    """Below the figure, which grows by it; or, where the figure is the user's, in the first of its axes."""
    handles = [Line2D([], [], **look) for look in entries]
    if not handles:
        return
    if inside:
        inside[0].legend(handles=handles, fontsize="x-small", frameon=False, labelspacing=0.3)
        return
    for rows in range(1, len(handles) + 1):
        columns = math.ceil(len(handles) / rows)
        legend = figure.legend(handles=handles, loc="outside lower center", ncols=columns, columnspacing=1.2)
        box = legend.get_window_extent()
        if box.width <= figure.bbox.width or columns == 1:
            break
        legend.remove()
    figure.set_figheight(figure.get_figheight() + box.height / figure.dpi)
