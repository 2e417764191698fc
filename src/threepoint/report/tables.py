"""The published runs beside the paper's table, as text that is ready to print."""

import json
import math

import pandas as pd

from threepoint.analysis.labels import label
from threepoint.analysis.thresholds import published_table, threshold_table
from threepoint.analysis.trials import SEARCH, winners
from threepoint.analysis.typeset import budget_text, median_text, published_text
from threepoint.report.evidence import NOT_RUN, spent
from threepoint.report.published import finished_cell, task_name

_NONE = "–"


def overview_table(runs: pd.DataFrame) -> pd.DataFrame:
    """A row for each method and a column for each task: the median, the seeds that reached, the paper's."""
    texts = {}
    for cell in threshold_table(runs).itertuples():
        ours = NOT_RUN if cell.missing else f"{cell.reached}/{cell.seeds} in {budget_text(cell)}"
        if not math.isnan(cell.episodes_median):
            ours = f"**{cell.episodes_median:,.0f}**, {cell.reached}/{cell.seeds}"
        texts[cell.env, cell.method] = ours
    envs, methods = runs["env"].unique(), runs["method"].unique()
    rows = [
        [label(method), *(_beside_the_paper(texts.get((env, method), NOT_RUN), env, method) for env in envs)]
        for method in methods
    ]
    return pd.DataFrame(rows, columns=["Method", *map(task_name, envs)])


def _beside_the_paper(ours: str, env: str, method: str) -> str:
    published = published_table().loc[env].get(method)
    return f"{ours} ({published_text(published)})" if published else ours


def counts_table(runs: pd.DataFrame) -> pd.DataFrame:
    """A row for each finished cell, in both units."""
    rows = []
    for cell in threshold_table(runs).itertuples():
        seeds = finished_cell(runs, cell.env, cell.method)
        if seeds is None:
            continue
        at_least = "≥ " if cell.reached < cell.seeds else ""
        rows.append(
            {
                "Task": task_name(cell.env),
                "Method": label(cell.method),
                "Reached": f"{cell.reached}/{cell.seeds}",
                "Budget": budget_text(cell),
                "Median": median_text(cell) or _NONE,
                "Mean": f"{at_least}{spent(seeds).mean():,.0f}",
                "Median, their unit": _count(cell.paper_episodes_median),
                "Mean, their unit": f"{at_least}{spent(seeds, 'paper_episodes').mean():,.0f}",
                "Paper": _NONE if pd.isna(cell.published) else published_text(cell.published),
                "Best reward": _count(cell.best_return_mean),
            }
        )
    return pd.DataFrame(rows)


def winners_table(trials: pd.DataFrame) -> pd.DataFrame:
    tried = trials.groupby(SEARCH)["trial"].nunique()
    return pd.DataFrame(
        {
            "Task": task_name(row.env),
            "Method": label(row.method),
            "Trials": str(tried[row.env, row.method]),
            "Winner": ", ".join(
                f"{name} {'none' if value is None else str(value).removesuffix('.0')}"
                for name, value in json.loads(row.settings).items()
            ),
        }
        for row in winners(trials).itertuples()
    )


def _count(value: float) -> str:
    return _NONE if math.isnan(value) else f"{value:,.0f}"
