"""Our results beside the paper's table."""

import math
from collections.abc import Sequence

import pandas as pd

from smtp_report.findings.cells import EPISODES, PAPER_EPISODES, TRIAL_EPISODES
from smtp_report.findings.table import Entry, Need
from smtp_report.paper_table import (
    METHODS_IN_PAPER,
    OUR_OWN_DESIGNS,
    TASKS,
    paper_count,
    paper_entry,
    task_name,
    threshold,
)
from smtp_report.words.phrases import (
    NONE,
    NOT_RUN,
    best_return,
    median,
    median_with_interval,
    number,
    percent,
    reached,
    reached_with_interval,
)
from threepoint.analysis.labels import label
from threepoint.analysis.typeset import entry_text

COLUMNS = (*METHODS_IN_PAPER, "cma-es")
UNITS = {EPISODES: "all episodes", TRIAL_EPISODES: "trial-point episodes", PAPER_EPISODES: "Sener's unit"}
_IN_A_WORD = {Need.MORE: "more", Need.CONSISTENT: "consistent", Need.FEWER: "fewer"}


def method_name(method: str) -> str:
    return label(method) + " (ours)" * (method in OUR_OWN_DESIGNS)


def _in_paper(env: str, method: str) -> str:
    return entry_text(paper_entry(env, method) or NONE)


def _in_unit(entry: Entry, unit: str) -> dict[str, str]:
    snapshot = entry.snapshots.get(unit)
    return {
        "Paper's cost": _in_paper(entry.env, entry.method),
        "Reached at that cost": reached_with_interval(snapshot) if snapshot else NONE,
        "Median return at that cost": number(snapshot.median_return) if snapshot else NONE,
        "Threshold": number(threshold(entry.env)),
        "Our median cost": median_with_interval(entry.outcomes[unit]),
    }


def three_point_table(table: Sequence[Entry]) -> pd.DataFrame:
    """The cells of STP and SMTP for which the paper has a count, in the unit that suits it best."""
    return pd.DataFrame(
        {"Task": task_name(entry.env), "Method": label(entry.method)}
        | _in_unit(entry, PAPER_EPISODES)
        | {"Verdict": entry.verdict or "cut short"}
        for entry in table
        if entry.method in ("stp", "smtp") and math.isfinite(paper_count(entry.env, entry.method))
    )


def cells_table(table: Sequence[Entry]) -> pd.DataFrame:
    """A row for each cell and unit."""
    return pd.DataFrame(
        {"Task": task_name(entry.env), "Method": method_name(entry.method), "Unit": UNITS[unit]}
        | _in_unit(entry, unit)
        | {
            "Reached in the end": reached(outcome),
            "First censored at": number(outcome.observed_until) if outcome.reached < outcome.seeds else NONE,
            "Median best return": best_return(outcome),
            "Verdict": entry.verdict or NONE,
        }
        for entry in table
        for unit, outcome in entry.outcomes.items()
    )


def baselines_table(table: Sequence[Entry]) -> pd.DataFrame:
    """The evidence for the verdicts on the other methods."""
    rows = pd.DataFrame(
        {"Task": task_name(entry.env), "Method": label(entry.method)}
        | _in_unit(entry, EPISODES)
        | {"Verdict": entry.verdict}
        for entry in table
        if entry.verdict and entry.method not in ("stp", "smtp")
    )
    return rows.drop(columns="Threshold")


def overview_table(table: Sequence[Entry]) -> pd.DataFrame:
    """The paper's shape, with every episode counted."""
    facts, rows = cell_facts(table), []
    for task in map(task_name, TASKS):
        for line in ("paper", "ours", "reached", "verdict"):
            cells = (facts.get(task, {}).get(method, {"ours": NOT_RUN}) for method in COLUMNS)
            rows.append([task, line, *(cell.get(line, "") for cell in cells)])
    return pd.DataFrame(rows, columns=["Task", "", *map(method_name, COLUMNS)])


def cell_facts(table: Sequence[Entry]) -> dict[str, dict[str, dict[str, str]]]:
    """By task and method. What is said of the paper's count is in the method's smallest unit."""
    facts: dict[str, dict[str, dict[str, str]]] = {}
    for entry in table:
        outcome, smallest = entry.outcome, entry.outcomes[entry.smallest_unit]
        facts.setdefault(task_name(entry.env), {})[entry.method] = cell = {
            "paper": _in_paper(entry.env, entry.method),
            "threshold": number(threshold(entry.env)),
            "seeds": str(outcome.seeds),
            "ours": median(outcome),
            "in-smallest-unit": median(smallest),
            "reached": reached(outcome),
            "best-return": best_return(outcome),
            "verdict": _IN_A_WORD[entry.verdict] if entry.verdict else "",
        }
        at_least = min(smallest.median.low, smallest.observed_until)
        if math.isfinite(times := at_least / paper_count(entry.env, entry.method)):
            cell["at-least-times"] = number(math.floor(100 * times) / 100, 2)
        if then := entry.snapshots.get(entry.smallest_unit):
            cell["reached-then"], cell["return-then"] = reached(then), number(then.median_return)
            cell["share-then"] = percent(then.median_return / threshold(entry.env))
    return facts
