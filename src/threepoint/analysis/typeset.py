"""The threshold table in the paper's shape, and the comparison, as Markdown."""

import math
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from threepoint.analysis.comparison import comparison_table, solved_table
from threepoint.analysis.labels import BASELINE_MARK, baselines, configured, labels, limits, rows_by_repeats
from threepoint.analysis.latex import latex
from threepoint.analysis.runs import csv_text
from threepoint.analysis.statistics import FEWEST_SEEDS, Estimate, median_confidence
from threepoint.storage import write_whole
from threepoint.study.manifest import Study
from threepoint.study.presentation import TableOptions

NOTE = (
    "Episodes to the threshold: the median of the seeds with its 95% interval, if more than half "
    "reached it; the mean, if all did; and how many seeds reached it in the budget. "
    "The paper gives means, on the -v1 tasks."
)
COMPARISON_NOTE = (
    "Parentheses say how many seeds reached the threshold, and brackets hold 95% intervals. The ratio is the "
    "method's median over the other's, so below 1 it needs fewer episodes. P is the probability of "
    "improvement: that a seed of the method needs fewer episodes than one of the other, or, without a "
    f"threshold, has a higher best return. The verdict follows P's interval, which takes {FEWEST_SEEDS} "
    "seeds of each."
)

Grid = list[list[list[str]]]  # rows of cells of lines


def write_thresholds(table: pd.DataFrame, study_folder: str | Path) -> None:
    """The LaTeX follows the options of the study's config."""
    options = configured(TableOptions, Study.load(Path(study_folder)).table, table)
    texts = {"csv": csv_text(table), "md": markdown(table), "tex": latex(table, options)}
    _write(study_folder, {f"thresholds.{kind}": text for kind, text in texts.items()})


def write_comparison(runs: pd.DataFrame, study_folder: str | Path) -> str:
    """Returns the Markdown."""
    comparison = comparison_table(runs)
    texts: dict[str, str] = {
        "comparison.csv": comparison.to_csv(index=False),
        "comparison.md": comparison_markdown(comparison, labels(runs)),
        "solved.csv": solved_table(runs).to_csv(index=False),
    }
    _write(study_folder, texts)
    return texts["comparison.md"]


def _write(study_folder: str | Path, texts: Mapping[str, str]) -> None:
    write_whole({Path(study_folder, "tables", name): text.encode() for name, text in texts.items()})


def markdown(table: pd.DataFrame) -> str:
    notes = [NOTE]
    for seeds in sorted(set(table.loc[table["median_low"].notna(), "seeds"])):
        if (confidence := median_confidence(seeds)) < 0.95:
            notes.append(f"With {seeds} seeds the interval is their range, and covers only {confidence:.0%}.")
    if len(baselines(table)):
        notes.append(f"{BASELINE_MARK} marks our published runs, cut at this study's budget.")
    return f"{markdown_grid(table)}\n\n{' '.join(notes)}\n"


def markdown_grid(table: pd.DataFrame) -> str:
    return markdown_rows([[_escape_markdown("; ".join(lines)) for lines in row] for row in _grid(table)])


def markdown_rows(rows: list[list[str]], aligned: bool = True) -> str:
    """The first row is the header."""
    widths = [max(3, *map(len, column)) if aligned else 3 for column in zip(*rows, strict=True)]
    ruled = [rows[0], ["-" * width for width in widths], *rows[1:]]
    return "\n".join("| " + " | ".join(map(str.ljust, row, widths)) + " |" for row in ruled)


def comparison_markdown(comparison: pd.DataFrame, names: Mapping[str, str]) -> str:
    """`names` has each method's label."""
    if comparison.empty:
        return "No task of this study has two methods to compare.\n"

    def side(method: str, repeats: int, reached: int, seeds: int, measure: str) -> str:
        name = names[method] + (f", K = {repeats}" if repeats > 1 else "")
        return f"{name} ({reached}/{seeds})" if measure == "episodes" else name

    rows = [["Task", "Method", "Against", "Ratio of episodes", "P", "Verdict"]]
    for row in comparison.itertuples():
        few = row.verdict == "too few seeds"
        ours = side(row.method, row.repeats, row.reached, row.seeds, row.measure)
        theirs = side(row.against, row.against_repeats, row.against_reached, row.against_seeds, row.measure)
        ratio = _estimate_text(Estimate(row.ratio, row.ratio_low, row.ratio_high), ".2f", few)
        chance = _estimate_text(
            Estimate(row.probability, row.probability_low, row.probability_high), ".0%", few
        )
        rows.append([_escape_markdown(text) for text in (row.env, ours, theirs, ratio, chance, row.verdict)])
    return f"{markdown_rows(rows)}\n\n{COMPARISON_NOTE}\n"


def _estimate_text(estimate: Estimate, spec: str, alone: bool) -> str:
    value, low, high = (f"{number:{spec}}".replace("inf", "∞") for number in estimate)
    if not math.isnan(estimate.value):
        return value if alone else f"{value} [{low} to {high}]"
    return (
        f"at least {low}" if estimate.low > 0 else f"at most {high}" if math.isfinite(estimate.high) else ""
    )


def _grid(table: pd.DataFrame) -> Grid:
    methods = labels(table)
    grid: Grid = [[["Task"], ["Threshold"], ["K"], *([name] for name in methods.values())]]
    for env, cells in table.groupby("env", sort=False):
        thresholds = ["none" if math.isnan(value) else f"{value:,g}" for value in cells["threshold"].unique()]
        heading = [[env], thresholds]
        for k, row in rows_by_repeats(cells):
            found = {cell.method: _describe(cell, len(thresholds) > 1) for cell in row.itertuples()}
            absent = {method: [] if method in set(cells["method"]) else ["not run"] for method in methods}
            grid.append([*heading, [str(k)] if k else [], *(found.get(m, absent[m]) for m in methods)])
            heading = [[], []]
        published = dict(cells.dropna(subset="published")[["method", "published"]].to_numpy())
        if published:
            grid.append([[], [], ["paper"], *([entry_text(published.get(m, ""))] for m in methods)])
    return grid


def entry_text(count: str) -> str:
    return f"{int(count):,}" if count.isdigit() else count


def budget_text(cell: Any) -> str:
    return " or ".join(f"{limit:,}{unit}" for limit, unit in limits(cell))


def median_text(cell: Any) -> str:
    """With its interval. Empty where there is no median."""
    text = "" if math.isnan(cell.episodes_median) else f"{cell.episodes_median:,.0f}"
    if math.isnan(cell.median_low):
        return text
    high = (
        f"{cell.median_high:,.0f}"
        if math.isfinite(cell.median_high)
        else "a miss"
        if pd.isna(cell.budget)
        else f">{cell.budget:,}"
    )
    return f"{text} [{cell.median_low:,.0f} to {high}]"


def _describe(cell: Any, with_threshold: bool) -> list[str]:
    if cell.seeds == 0:
        return ["missing"]
    limit = budget_text(cell)
    missing = [f"{cell.missing} missing"] if cell.missing else []
    if math.isnan(cell.threshold):
        return [f"best return {cell.best_return_mean:,.1f}", f"{cell.seeds} run to {limit}", *missing]
    lines = [median] if (median := median_text(cell)) else []
    if not math.isnan(cell.episodes_mean) and cell.seeds > 1:
        lines.append(f"mean {cell.episodes_mean:,.0f}")
    goal = f" to {cell.threshold:,g}" if with_threshold else ""
    return [*lines, f"{cell.reached}/{cell.seeds}{goal} in {limit}", *missing]


def _escape_markdown(text: str) -> str:
    """Brackets are left alone unless a link could follow from them, since our intervals have them."""
    escaped = re.sub(r"[\\|*_`$~]|(?<=\])[(\[:]|:(?=//)|\.(?<=www\.)", r"\\\g<0>", " ".join(text.split()))
    return escaped.replace("&", "&amp;").replace("<", "&lt;")
