"""The threshold table as LaTeX that fits a page, and needs no package but booktabs."""

import math
import re
import textwrap
from collections.abc import Iterator, Sequence
from itertools import product
from typing import Any, NamedTuple

import pandas as pd
from pylatexenc.latexencode import RULE_DICT, UnicodeToLatexConversionRule, UnicodeToLatexEncoder

from threepoint.analysis.labels import BASELINE_MARK, labels, limits, rows_by_repeats, select
from threepoint.study.presentation import TableOptions

_NOTE = (
    "% Needs booktabs. A cell gives the median episodes to the threshold, how many seeds reached it, and\n"
    "% the median's interval: 95% from six seeds on, else their range. An end beyond the budget is a miss.\n"
    "% Without a threshold it gives the mean best return. The best on each task is bold.\n"
    f"% {BASELINE_MARK} marks runs that threepoint has published."
)
# A character that LaTeX has no command for, such as a Chinese one, is written as its code point.
_ENCODER = UnicodeToLatexEncoder(
    conversion_rules=[
        UnicodeToLatexConversionRule(RULE_DICT, {ord("|"): r"\textbar", ord('"'): "''"}),
        "defaults",
    ],
    unknown_char_policy="unihex",
    unknown_char_warning=False,
)
# In points. The page is the text block of `article`, less room for a caption.
_PAGE_WIDTH, _PAGE_HEIGHT, _PADDING, _RULE = 345.0, 520.0, 3.0, 5.0
_LONG_LINE, _LONGEST_LINE = 12, 18  # in characters


class _Size(NamedTuple):
    command: str
    digit: float  # its width
    line: float  # its height


_SIZES = _Size(r"\small", 4.63, 11), _Size(r"\footnotesize", 4.26, 9.5), _Size(r"\scriptsize", 3.99, 8)


class _Cell(NamedTuple):
    lines: Sequence[str] = ()
    best: bool = False


_Grid = list[list[_Cell]]  # the first row and the first column are headings


def latex(table: pd.DataFrame, options: TableOptions | None = None) -> str:
    """In the largest type that fits. What is too wide or too long is split into tables, one below another."""
    options = options or TableOptions()
    grid = _grid(select(table, options), labels(select(table, options, by_method=True)), options.transpose)
    for size in _SIZES:
        parts = list(_split(grid, size, 72.27 * options.width if options.width else _PAGE_WIDTH))
        height = sum(_height(row, size) + _RULE * (row is part[0]) * 3 for part in parts for row in part)
        if height <= _PAGE_HEIGHT and (len(parts) == 1 or size is not _SIZES[0]):
            break
    body = "\n\\par\\vspace{2ex}\n".join(map(_tabular, parts))
    return f"{_NOTE}\n{{{size.command}\\setlength{{\\tabcolsep}}{{{_PADDING:g}pt}}%\n{body}}}\n"


def _grid(table: pd.DataFrame, names: dict[str, str], transpose: bool) -> _Grid:
    grid = [[_Cell(["Method" if transpose else "Task"]), *(_Cell(_wrap(name)) for name in names.values())]]
    for env, task in table.groupby("env", sort=False):
        thresholds = task["threshold"].unique()
        goal = [_goal(thresholds[0])] if len(thresholds) == 1 else []
        for k, row in rows_by_repeats(task):
            best = _best(row)
            cells = {
                cell.method: _Cell(_describe(cell, len(thresholds) > 1), cell.method in best)
                for cell in row.itertuples()
            }
            details = [*goal, *([f"K = {k}"] if k else [])]
            joined = details if transpose or not details else [", ".join(details)]  # a row saves height
            heading = _Cell([*_wrap(str(env)), *joined])
            grid.append([heading, *(cells.get(method, _Cell()) for method in names)])
    return [list(column) for column in zip(*grid, strict=True)] if transpose else grid


def _best(row: pd.DataFrame) -> set[str]:
    """The lowest median, or without a threshold the highest return. Different thresholds have no best."""
    if len(row) < 2 or row["threshold"].nunique(dropna=False) > 1:
        return set()
    returns = row["best_return_mean"].where(row["missing"] == 0)
    scores = -returns if row["threshold"].isna().all() else row["episodes_median"]
    return set(row.loc[scores == scores.min(), "method"])


def _describe(cell: Any, with_threshold: bool) -> list[str]:
    if cell.seeds == 0:
        return ["missing"]
    tally = f"{cell.reached}/{cell.seeds}"
    budget, *others = (f"{_short(limit)}{unit}" for limit, unit in limits(cell))
    steps = [f"or {limit}" for limit in others]
    if math.isnan(cell.threshold):
        lines = [f"{cell.best_return_mean:,.1f}", f"{cell.seeds} run to {budget}", *steps]
    elif math.isnan(cell.episodes_median):
        lines = [f"{tally} in {budget}", *steps]
    else:
        lines = [f"{cell.episodes_median:,.0f} ({tally})"]
    if not math.isnan(cell.median_low):
        high = _short(cell.median_high) if math.isfinite(cell.median_high) else "miss"
        lines.append(f"[{_short(cell.median_low)}–{high}]")
    if with_threshold:
        lines.append(_goal(cell.threshold))
    if cell.missing:
        lines.append(f"{cell.missing} missing")
    if isinstance(cell.published, str) and cell.published != "not reported":
        lines.append(f"paper {int(cell.published):,}" if cell.published.isdigit() else "paper: never")
    return lines


def _goal(threshold: float) -> str:
    return "best return" if math.isnan(threshold) else f"to {threshold:,g}"


def _short(count: float) -> str:
    """Three digits of a large count."""
    if count < 10_000:
        return f"{count:,.0f}"
    return f"{count / 1e3:.3g}k" if count < 999_500 else f"{float(f'{count:.3g}') / 1e6:,g}M"


def _wrap(name: str) -> list[str]:
    """A long name is broken after its module and before its version or mark, and then wherever it must be."""
    seams = r"(?=2018-v)|(?= \(threepoint)" + (r"|(?<=:)(?=\w)" if len(name) > _LONGEST_LINE else "")
    parts = map(str.strip, re.split(seams, name)) if len(name) > _LONG_LINE else [name]
    return [line for part in parts for line in textwrap.wrap(part, _LONGEST_LINE)]


def _split(grid: _Grid, size: _Size, width: float) -> Iterator[_Grid]:
    widths = [max(_width(cell, size) for cell in column) for column in zip(*grid, strict=True)]
    heights = [_height(row, size) for row in grid]
    for columns, rows in product(_groups(widths, width + 2 * _PADDING), _groups(heights, _PAGE_HEIGHT)):
        part = [[grid[row][column] for column in columns] for row in rows]
        if filled := [row for row in part[1:] if any(cell.lines for cell in row[1:])]:
            yield [part[0], *filled]


def _groups(sizes: list[float], room: float) -> list[list[int]]:
    """The fewest and most even runs of places that fit, each after place 0, which holds the headings."""
    places = range(1, len(sizes))
    for count in places:
        length = math.ceil(len(places) / count)
        groups = [[0, *places[start : start + length]] for start in range(0, len(places), length)]
        if all(sum(sizes[place] for place in group) <= room for group in groups):
            break
    return groups


def _height(row: list[_Cell], size: _Size) -> float:
    return max(len(cell.lines) for cell in row) * size.line + _RULE


def _width(cell: _Cell, size: _Size) -> float:
    """In digits, a capital is up to two wide, and a space or a comma about half."""
    digits = (
        len(line) + sum(map(str.isupper, line)) - 0.35 * sum(map(line.count, " ,.")) for line in cell.lines
    )
    return max(digits, default=0) * size.digit + 2 * _PADDING


def _tabular(grid: _Grid) -> str:
    header, *rows = (
        [_typeset(cell, "c" if place else "l") for place, cell in enumerate(row)] for row in grid
    )
    styler = pd.DataFrame(rows).style.hide().format_index(header.__getitem__, axis="columns")
    columns = f"@{{}}l{'c' * (len(header) - 1)}@{{}}"
    return rf"\noindent{styler.to_latex(column_format=columns, hrules=True).strip()}"


def _typeset(cell: _Cell, align: str) -> str:
    # The braces keep a line that starts with [ from being read as the argument of \\.
    lines = ["{" + _ENCODER.unicode_to_latex(line) + "}" for line in cell.lines]
    if cell.best:
        lines[0] = re.sub(r"[^{} ]+", r"\\textbf{\g<0>}", lines[0], count=1)
    stacked = r" \\ ".join(lines)
    return (
        rf"\begin{{tabular}}[t]{{@{{}}{align}@{{}}}}{stacked}\\[2pt]\end{{tabular}}" if lines[1:] else stacked
    )
