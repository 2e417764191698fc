"""The threshold table in the paper's shape, as Markdown and as LaTeX."""

import math
import re
from pathlib import Path
from typing import Any

import pandas as pd

from threepoint.analysis.labels import has_repeats, label, main_repeats
from threepoint.storage import write_whole

NOTE = (
    "Episodes to the threshold: the median of the seeds with its 95% interval, if more than half "
    "reached it; the mean, if all did; and how many seeds reached it in the budget. "
    "The paper gives means, on the -v1 tasks."
)
_TEX_WORDS = {
    "\\": "textbackslash",
    "^": "textasciicircum",
    "~": "textasciitilde",
    "<": "textless",
    ">": "textgreater",
}

Grid = list[list[list[str]]]  # rows of cells of lines


def write_thresholds(table: pd.DataFrame, study_folder: str | Path) -> None:
    texts = {"csv": table.to_csv(index=False), "md": markdown(table), "tex": latex(table)}
    write_whole(
        {Path(study_folder, "tables", f"thresholds.{kind}"): text.encode() for kind, text in texts.items()}
    )


def markdown(table: pd.DataFrame) -> str:
    return f"{markdown_grid(table)}\n\n{NOTE}\n"


def markdown_grid(table: pd.DataFrame) -> str:
    return markdown_rows([[_escape_markdown("; ".join(lines)) for lines in row] for row in _grid(table)])


def markdown_rows(rows: list[list[str]], aligned: bool = True) -> str:
    """The first row is the header."""
    widths = [max(3, *map(len, column)) if aligned else 3 for column in zip(*rows, strict=True)]
    ruled = [rows[0], ["-" * width for width in widths], *rows[1:]]
    return "\n".join("| " + " | ".join(map(str.ljust, row, widths)) + " |" for row in ruled)


def latex(table: pd.DataFrame) -> str:
    def cell(lines: list[str]) -> str:
        # The braces keep a line that starts with [ from being read as the argument of \\.
        stacked = r" \\ ".join("{" + _escape_latex(line) + "}" for line in lines)
        return rf"\begin{{tabular}}[t]{{@{{}}c@{{}}}}{stacked}\end{{tabular}}" if lines[1:] else stacked

    header, *rows = grid = _grid(table)
    lines = [f"% Needs booktabs. {NOTE}", rf"\begin{{tabular}}{{l{'c' * (len(header) - 1)}}}", r"\toprule"]
    for row in grid:
        if row is not header:
            lines.append(r"\midrule" if row[0] or row is rows[0] else r"\addlinespace")
        lines.append(" & ".join(map(cell, row)) + r" \\")
    return "\n".join([*lines, r"\bottomrule", r"\end{tabular}", ""])


def _grid(table: pd.DataFrame) -> Grid:
    methods = list(table["method"].unique())
    grid: Grid = [[["Task"], ["Threshold"], ["K"], *([label(method)] for method in methods)]]
    for env, cells in table.groupby("env", sort=False):
        ks = sorted(cells.loc[has_repeats(cells), "repeats"].unique())
        # A method without a K stands in the row of the paper's K.
        main = main_repeats(env, ks) if ks else 0
        rows_of = cells["repeats"].where(has_repeats(cells), main)
        thresholds = ["none" if math.isnan(value) else f"{value:,g}" for value in cells["threshold"].unique()]
        heading = [[env], thresholds]
        for k in ks or [main]:
            found = {cell.method: _describe(cell) for cell in cells[rows_of == k].itertuples()}
            absent = {method: [] if method in set(cells["method"]) else ["not run"] for method in methods}
            grid.append([*heading, [str(k)] if k else [], *(found.get(m, absent[m]) for m in methods)])
            heading = [[], []]
        published = dict(cells.dropna(subset="published")[["method", "published"]].to_numpy())
        if published:
            grid.append([[], [], ["paper"], *([published_text(published.get(m, ""))] for m in methods)])
    return grid


def published_text(count: str) -> str:
    return f"{int(count):,}" if count.isdigit() else count


def budget_text(cell: Any) -> str:
    return f"{cell.budget:,}" + ("" if pd.isna(cell.max_steps) else f" or {cell.max_steps:,} steps")


def median_text(cell: Any) -> str:
    """With its interval. Empty where there is no median."""
    text = "" if math.isnan(cell.episodes_median) else f"{cell.episodes_median:,.0f}"
    if math.isnan(cell.median_low):
        return text
    high = f"{cell.median_high:,.0f}" if math.isfinite(cell.median_high) else f">{cell.budget:,}"
    return f"{text} [{cell.median_low:,.0f} to {high}]"


def _describe(cell: Any) -> list[str]:
    if cell.seeds == 0:
        return ["missing"]
    limit = budget_text(cell)
    missing = [f"{cell.missing} missing"] if cell.missing else []
    if math.isnan(cell.threshold):
        return [f"best return {cell.best_return_mean:,.1f}", f"{cell.seeds} run to {limit}", *missing]
    lines = [median] if (median := median_text(cell)) else []
    if not math.isnan(cell.episodes_mean) and cell.seeds > 1:
        lines.append(f"mean {cell.episodes_mean:,.0f}")
    return [*lines, f"{cell.reached}/{cell.seeds} in {limit}", *missing]


def _escape_markdown(text: str) -> str:
    return re.sub(r"([\\|*_`$])", r"\\\1", text).replace("&", "&amp;").replace("<", "&lt;")


def _escape_latex(text: str) -> str:
    return re.sub(
        r"[\\^~<>&%$#_{}]", lambda m: f"\\{_TEX_WORDS[m[0]]}{{}}" if m[0] in _TEX_WORDS else f"\\{m[0]}", text
    )
