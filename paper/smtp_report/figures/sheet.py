"""What the report's figures share."""

from collections.abc import Mapping
from itertools import pairwise

import matplotlib.pyplot as plt
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.text import Text
from matplotlib.ticker import LogLocator, MaxNLocator, PercentFormatter

from smtp_report.words.phrases import NOT_RUN
from threepoint import style
from threepoint.analysis import panels
from threepoint.analysis.comparison import solved_table
from threepoint.analysis.panels import Look
from threepoint.analysis.solved import draw_staircase

_WIDTH = 6.45  # inches: that of the PDF's text
_PAPERS_ROW = 1.17
_BROAD: Look = {"linewidth": 2.4, "markersize": 6}
_PAPERS_COUNT: Look = {"fillstyle": "none", "linestyle": "", "markersize": 6, "markeredgewidth": 1.1}


def sheet(rows: int, columns: int, height: float, **shared: str | bool) -> tuple[Figure, list[list[Axes]]]:
    style.use()
    figure = plt.figure(figsize=(_WIDTH, height), layout="constrained")
    return figure, figure.subplots(rows, columns, squeeze=False, **shared).tolist()  # type: ignore[call-overload]


def looks(runs: pd.DataFrame) -> dict[str, Look]:
    """A method and its form with momentum often coincide, so the first is a broad line beneath the second."""
    found = panels.looks(runs)
    return found | {name: found[name] | _BROAD for name in ("stp", "stp-is") if name in found}


def draw_solved(
    axes: Axes,
    cells: Mapping[str, pd.DataFrame],
    looks: Mapping[str, Look],
    left: float,
    in_paper: Mapping[str, float] | None = None,
) -> None:
    """The share of seeds solved against episodes from `left` on, beneath a row with the paper's counts."""
    for index, (name, cell) in enumerate(cells.items()):
        draw_staircase(axes, solved_table(cell), left, looks[name], index, band=False)
    for name, count in (in_paper or {}).items():
        axes.plot(count, _PAPERS_ROW, **looks[name] | _PAPERS_COUNT)
    axes.set_ylim(-0.05, 1.05 if in_paper is None else _PAPERS_ROW + 0.1)
    axes.set_yticks([0, 0.5, 1])
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    if in_paper is not None:
        axes.axhspan(1.07, _PAPERS_ROW + 0.1, color="0.93", linewidth=0, zorder=0)
        axes.set_yticks([0, 0.5, 1, _PAPERS_ROW], ["0%", "50%", "100%", "paper"])
    panels.format_counts(axes, "Episodes", log=True)


def mark_as_missing(axes: Axes) -> None:
    axes.text(0.5, 0.4, NOT_RUN, color="0.45", size="small", ha="center", transform=axes.transAxes)


def thin_ticks(figure: Figure) -> None:
    """Five tasks side by side leave little room for the numbers beneath each."""
    for subs, bins in ((1, 3), 3), ((1,), 2):
        figure.draw_without_rendering()
        for axes in filter(_is_crowded, figure.axes):
            fewer = MaxNLocator(bins, steps=[1, 2, 5, 10])
            axes.xaxis.set_major_locator(LogLocator(subs=subs) if axes.get_xscale() == "log" else fewer)
    for axes in figure.axes:
        if axes.get_xscale() == "log" and len(_numbers_shown(axes)) == 1:  # one number gives no scale
            axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
            places = [label.get_position()[0] for label in _numbers_shown(axes)]
            axes.set_xticks([places[0], places[-1]])
            axes.xaxis.set_minor_locator(LogLocator(subs="all"))


def _numbers_shown(axes: Axes) -> list[Text]:
    low, high = axes.get_xlim()
    return [label for label in axes.get_xticklabels() if low <= label.get_position()[0] <= high]


def _is_crowded(axes: Axes) -> bool:
    boxes = [label.get_window_extent() for label in _numbers_shown(axes)]
    return any(right.x0 - left.x1 < 0.3 * left.height for left, right in pairwise(boxes))


def first_count(runs: pd.DataFrame, *others: float) -> float:
    """Where a log axis of episodes begins."""
    return float(
        pd.concat([runs["episodes_to_threshold"], runs["budget"] / 10, pd.Series(others)]).min() / 1.3
    )
