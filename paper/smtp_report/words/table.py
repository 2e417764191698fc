"""Our counts beside the paper's, and the settings that gave them."""

import math
from collections.abc import Sequence
from typing import Any

import pandas as pd

from smtp_report.findings.lead import Lead
from smtp_report.findings.pace import Pace
from smtp_report.findings.searches import Search
from smtp_report.findings.table import Entry
from smtp_report.findings.verdicts import ONE_SEARCH
from smtp_report.paper_table import METHODS_IN_PAPER, TASKS, paper_count, paper_entry, task_name
from smtp_report.words.phrases import (
    NONE,
    NOT_RUN,
    best_return,
    interval,
    median,
    number,
    solved,
    summary,
)
from threepoint.analysis.labels import label
from threepoint.analysis.thresholds import paper_rows
from threepoint.analysis.typeset import entry_text

COLUMNS = (*METHODS_IN_PAPER, "cma-es")
IN_A_WORD = {Pace.SLOWER: "slower", Pace.FASTER: "faster", Pace.ALIKE: "agrees", Pace.UNDECIDED: "undecided"}


def in_the_papers_shape(table: Sequence[Entry]) -> list[dict[str, Any]]:
    """For each task its name, its threshold, and the texts of a cell for each method."""
    found = {(entry.env, entry.method): entry for entry in table}
    return [
        {
            "task": task_name(env),
            "threshold": entry_text(paper_rows()[env]["threshold"]),
            "cells": {method: _cell(env, method, found.get((env, method))) for method in COLUMNS},
        }
        for env in TASKS
    ]


def _cell(env: str, method: str, entry: Entry | None) -> dict[str, str]:
    if entry is None:
        return {"paper": _in_paper(env, method), "ours": NOT_RUN, "solved": "", "verdict": ""}
    return {
        "paper": _in_paper(env, method),
        "ours": median(entry.outcome),
        "solved": solved(entry.outcome),
        "best-return": best_return(entry.outcome),
        "verdict": IN_A_WORD[entry.beside.pace] if entry.beside else "",
    }


def _in_paper(env: str, method: str) -> str:
    return entry_text(paper_entry(env, method) or NONE)


def overview_table(table: Sequence[Entry]) -> pd.DataFrame:
    """The paper's shape in Markdown, with three lines for each task."""
    rows = []
    for row in in_the_papers_shape(table):
        cells = row["cells"].values()
        rows += [
            [f"**{row['task']}**", "paper", *(cell["paper"] for cell in cells)],
            ["", "ours", *(f"**{cell['ours']}**" if cell["solved"] else NOT_RUN for cell in cells)],
            ["", "solved", *(cell["solved"] for cell in cells)],
        ]
    return pd.DataFrame(rows, columns=["Task", "", *map(label, COLUMNS)])


def cells_table(table: Sequence[Entry]) -> pd.DataFrame:
    """A row for each finished cell, with the evidence for its verdict."""
    return pd.DataFrame(
        {
            "Task": task_name(entry.env),
            "Method": label(entry.method),
            "Budget": number(entry.outcome.budget),
            **summary(entry.outcome),
            "In trial episodes": number(entry.medians.get("trial_episodes", math.nan)),
            "In thousands of steps": number(entry.medians.get("paper_episodes", math.nan)),
            "Paper": _in_paper(entry.env, entry.method),
            "Five seeds as low": _as_low(entry),
            "Verdict": IN_A_WORD[entry.beside.pace] if entry.beside else NONE,
        }
        for entry in table
    )


def _as_low(entry: Entry) -> str:
    if entry.beside is None or entry.beside.as_low is None:
        return NONE
    if entry.outcome.solved == entry.outcome.seeds:
        return f"{100 * entry.beside.as_low:.1f} %"
    per_mille = round(1000 * entry.beside.as_low, 9)  # or a rounding error would be rounded up too
    return f"≤ {math.ceil(per_mille) / 10:.1f} %"


def results_table(table: Sequence[Entry], methods: Sequence[str]) -> pd.DataFrame:
    """What the page on the methods shows of some of them."""
    return pd.DataFrame(
        {
            "Task": task_name(entry.env),
            "Method": label(entry.method),
            "Budget": number(entry.outcome.budget),
            **summary(entry.outcome),
            "Median best return": best_return(entry.outcome),
            "Paper": _in_paper(entry.env, entry.method),
            "Verdict": IN_A_WORD[entry.beside.pace] if entry.beside else NONE,
        }
        for entry in table
        if entry.method in methods
    )


def lead_table(leads: Sequence[Lead]) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "Task": task_name(lead.where),
            "Method": label(lead.method),
            "Rival": label(lead.rival),
            "Ratio claimed": f"over {lead.factor:g}",
            "Ratio in the paper": number(lead.in_paper, 2) if math.isfinite(lead.in_paper) else NONE,
            "Our ratio": interval(lead.ratio, 2),
            "Chance to win": interval(lead.chance, 2),
            "Verdict": "same search" if lead.verdict == ONE_SEARCH else lead.verdict,
        }
        for lead in leads
    )


def winners_table(searches: Sequence[Search]) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "Task": task_name(search.env),
            "Method": label(search.method),
            "Winner": ", ".join(
                f"{name} {'none' if value is None else str(value).removesuffix('.0')}"
                for name, value in search.winner.items()
            ),
            "Trials": str(search.trials),
            "Runs": str(search.runs),
            "As fast as the paper": str(search.runs_as_fast)
            if math.isfinite(paper_count(search.env, search.method))
            else NONE,
        }
        for search in searches
    )
