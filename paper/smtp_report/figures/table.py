"""The main table's runs, as curves."""

import math
from collections.abc import Mapping, Sequence

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter

from smtp_report.figures import sheet
from smtp_report.findings.cells import finished_cells
from smtp_report.paper_table import fastest_in_paper, paper_count, task_name
from threepoint.analysis import panels
from threepoint.analysis.rewards import draw_returns

_PAIRS = ("stp", "smtp"), ("stp-is", "smtp-is")
_ARS = "ars-v1t", "ars-v2t"
_GROUPS = *_PAIRS, (*_ARS, "cma-es"), ("ng-lin", "trpo-nn")

Cells = Mapping[str, pd.DataFrame]


def _tasks(runs: pd.DataFrame) -> dict[str, Cells]:
    """The finished cells of each task on which SMTP is finished."""
    found: dict[str, dict[str, pd.DataFrame]] = {}
    for env, method, cell in finished_cells(runs):
        found.setdefault(env, {})[method] = cell
    return {env: cells for env, cells in found.items() if "smtp" in cells}


def _drawn(groups: Sequence[Sequence[str]], tasks: Mapping[str, Cells]) -> list[str]:
    finished = {method for cells in tasks.values() for method in cells}
    return [method for group in groups for method in group if method in finished]


def _counts_in_paper(env: str, methods: Cells) -> dict[str, float]:
    return {method: count for method in methods if math.isfinite(count := paper_count(env, method))}


def headline_figure(runs: pd.DataFrame) -> Figure:
    """STP, SMTP, and on each task the form of ARS that is faster in the paper."""
    faster_ars = runs["env"].map(lambda env: fastest_in_paper(env, *_ARS))
    shown = runs["method"].isin(_PAIRS[0]) | (runs["method"] == faster_ars)
    return solved_figure(runs[shown], [(*_PAIRS[0], *_ARS)])


def solved_figure(runs: pd.DataFrame, groups: Sequence[Sequence[str]] = _GROUPS) -> Figure:
    """A column for each task, and a row for each group of methods."""
    tasks, looks = _tasks(runs), sheet.looks(runs)
    figure, grid = sheet.sheet(len(groups), len(tasks), 1.05 * len(groups) + 1.0, sharex="col", sharey=True)
    for column, (env, finished) in enumerate(tasks.items()):
        shown = [{method: finished[method] for method in group if method in finished} for group in groups]
        every = {method: cell for cells in shown for method, cell in cells.items()}
        left = sheet.first_count(pd.concat(every.values()), *_counts_in_paper(env, every).values())
        for row, cells in zip(grid, shown, strict=True):
            sheet.draw_solved(row[column], cells, looks, left, _counts_in_paper(env, cells))
            row[column].label_outer()
            if not cells:
                sheet.mark_as_missing(row[column])
        grid[0][column].set_title(task_name(env))
    figure.supylabel("Seeds solved", size=9)
    panels.add_legend(figure, [looks[method] for method in _drawn(groups, tasks)])
    sheet.thin_ticks(figure)
    return figure


def reward_figure(runs: pd.DataFrame, curves: pd.DataFrame) -> Figure:
    """The paper's figure: the mean of the seeds, between the worst and the best, on linear axes."""
    tasks, looks, by_cell = _tasks(runs), sheet.looks(runs), curves.groupby(["env", "method"])
    figure, grid = sheet.sheet(len(_PAIRS), len(tasks), 3.0, sharex="col", sharey="col")
    for column, (env, finished) in enumerate(tasks.items()):
        end, threshold = finished["smtp"]["episodes"].max(), finished["smtp"]["threshold"].iloc[0]
        for row, pair in zip(grid, _PAIRS, strict=True):
            for index, method in enumerate(method for method in pair if method in finished):
                look = looks[method] | {"markevery": panels.staggered(3 * index)}
                seeds = by_cell.get_group((env, method))
                seeds = seeds[seeds["episodes"] <= 1.1 * end]  # what lies off the panel must not set its axis
                draw_returns(row[column], seeds, "episodes", look, band="range")
            if finished.keys().isdisjoint(pair):
                sheet.mark_as_missing(row[column])
            row[column].axhline(threshold, **panels.THRESHOLD_LINE)
            row[column].set_xlim(0, end)
            row[column].yaxis.set_major_formatter(EngFormatter(sep=""))
        panels.format_counts(grid[-1][column], "Episodes", log=False)
        grid[0][column].set_title(task_name(env))
    figure.supylabel("Return", size=9)
    threshold_line = {"label": "Threshold", **panels.THRESHOLD_LINE}
    panels.add_legend(figure, [*(looks[method] for method in _drawn(_PAIRS, tasks)), threshold_line])
    sheet.thin_ticks(figure)
    return figure
