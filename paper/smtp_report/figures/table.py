"""The main table's runs, as curves. Each figure has a panel for each task, and its legend in the sixth."""

import math
from collections.abc import Callable, Iterable, Iterator

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from smtp_report.figures import sheet
from smtp_report.findings.cells import PAPER_EPISODES, finished_cell
from smtp_report.paper_table import TASKS, fastest_in_paper, paper_count, task_name, threshold
from threepoint.analysis import panels
from threepoint.analysis.rewards import draw_returns

_PAIR = "stp", "smtp"
_PAPERS: panels.Look = {"fillstyle": "none", "linestyle": "", "markersize": 8, "markeredgewidth": 1.3}


def returns_figure(runs: pd.DataFrame, curves: pd.DataFrame) -> Figure:
    """How far STP and SMTP are from the threshold where the paper has them reach it."""
    (figure, grid), by_cell = _panels(), curves.groupby(["env", "method"])
    looks = sheet.looks(pd.DataFrame({"method": _PAIR}))
    for axes, env in zip(grid, TASKS, strict=False):
        for index, (method, _) in enumerate(_finished(runs, env, _PAIR)):
            look = looks[method] | {"markevery": panels.staggered(3 * index)}
            seeds = by_cell.get_group((env, method))
            end = seeds.groupby("seed")[PAPER_EPISODES].max().min()  # or the longest runs would stick out
            seeds = seeds.assign(**{PAPER_EPISODES: seeds[PAPER_EPISODES].clip(upper=end)})
            draw_returns(axes, seeds, PAPER_EPISODES, look, "quartiles", log=True)
            if math.isfinite(count := paper_count(env, method)):
                axes.plot(count, threshold(env), **looks[method] | _PAPERS, clip_on=False)
        axes.axhline(threshold(env), **panels.THRESHOLD_LINE)
        axes.set_xscale("log")
        axes.set(xlim=(paper_count(env, "smtp") / 30, None), ylim=(0, 1.15 * threshold(env)), ylabel="")
        axes.yaxis.set_major_formatter(panels.NUMBERS)
        panels.format_counts(axes, "", log=True)
    figure.supxlabel("Thousands of steps in the trial points' episodes (Sener's unit)", size=9)
    figure.supylabel("Return", size=9)
    ours = [looks[method] | {"label": f"{looks[method]['label']}, our runs"} for method in _PAIR]
    theirs = [looks[m] | _PAPERS | {"label": f"{looks[m]['label']}, published"} for m in _PAIR]
    _legend(grid[-1], [*ours, *theirs, {"label": "Threshold", **panels.THRESHOLD_LINE}])
    return figure


def baselines_figure(runs: pd.DataFrame) -> Figure:
    """SMTP beside the baselines that the paper says it beats, of ARS the form that is faster in the paper."""
    return _reached_figure(
        runs, lambda env: ("smtp", fastest_in_paper(env, "ars-v1t", "ars-v2t"), "ng-lin", "trpo-nn")
    )


def btp_figure(runs: pd.DataFrame) -> Figure:
    """Of the runs that `findings.btp.beside_rivals` gives."""
    return _reached_figure(runs, lambda _: runs["method"].unique())


def _reached_figure(runs: pd.DataFrame, methods_on: Callable[[str], Iterable[str]]) -> Figure:
    (figure, grid), looks, drawn = _panels(), sheet.looks(runs), set[str]()
    for axes, env in zip(grid, TASKS, strict=False):
        if cells := dict(_finished(runs, env, methods_on(env))):
            sheet.draw_reached(axes, cells, looks)
            axes.set(xlabel="", ylabel="")
        drawn.update(cells)
    figure.supxlabel("Training episodes", size=9)
    figure.supylabel("Seeds that have reached the threshold", size=9)
    _legend(grid[-1], [look for method, look in looks.items() if method in drawn])
    return figure


def _finished(runs: pd.DataFrame, env: str, methods: Iterable[str]) -> Iterator[tuple[str, pd.DataFrame]]:
    return ((method, cell) for method in methods if (cell := finished_cell(runs, env, method)) is not None)


def _panels() -> tuple[Figure, list[Axes]]:
    figure, rows = sheet.sheet(2, 3, 3.7)
    grid = [axes for row in rows for axes in row]
    for axes, env in zip(grid, TASKS, strict=False):
        axes.set_title(task_name(env))
    return figure, grid


def _legend(axes: Axes, looks: Iterable[panels.Look]) -> None:
    axes.set_axis_off()
    axes.legend(handles=[Line2D([], [], **look) for look in looks], loc="center", fontsize=8.5).set_in_layout(
        False
    )
