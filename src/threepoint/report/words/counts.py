"""Our counts beside the paper's, and the settings that gave them."""

import math

import pandas as pd

from threepoint.analysis.labels import label
from threepoint.analysis.typeset import budget_text, entry_text, median_text
from threepoint.report.findings.cells import Means
from threepoint.report.findings.lead import Lead
from threepoint.report.findings.pace import PaceOfCell
from threepoint.report.findings.stored import Winner
from threepoint.report.paper_table import paper_entry, task_name
from threepoint.report.words.phrases import NONE, NOT_RUN, interval, reached


def overview_table(cells: pd.DataFrame) -> pd.DataFrame:
    """A row for each method and a column for each task: the median, the seeds that reached, the paper's."""
    texts = {}
    for cell in cells.itertuples():
        ours = NOT_RUN if cell.missing else f"{cell.reached}/{cell.seeds} in {budget_text(cell)}"
        if not math.isnan(cell.episodes_median):
            ours = f"**{cell.episodes_median:,.0f}**, {cell.reached}/{cell.seeds}"
        texts[cell.env, cell.method] = ours
    envs, methods = cells["env"].unique(), cells["method"].unique()
    rows = [
        [label(method), *(_beside_the_paper(texts.get((env, method), NOT_RUN), env, method) for env in envs)]
        for method in methods
    ]
    return pd.DataFrame(rows, columns=["Method", *map(task_name, envs)])


def _beside_the_paper(ours: str, env: str, method: str) -> str:
    entry = paper_entry(env, method)
    return f"{ours} ({entry_text(entry)})" if entry else ours


def counts_table(cells: pd.DataFrame, means: dict[str, dict[str, Means]]) -> pd.DataFrame:
    """A row for each finished cell, in both units."""
    rows = []
    for cell in cells[cells["missing"] == 0].itertuples():
        mean, entry = means[cell.env][cell.method], paper_entry(cell.env, cell.method)
        at_least = "≥ " if mean.has_miss else ""
        rows.append(
            {
                "Task": task_name(cell.env),
                "Method": label(cell.method),
                "Reached": reached(mean),
                "Budget": budget_text(cell),
                "Median": median_text(cell) or NONE,
                "Mean": f"{at_least}{mean.episodes.value:,.0f}",
                "Median, their unit": _count(cell.paper_episodes_median),
                "Mean, their unit": f"{at_least}{mean.paper_episodes.value:,.0f}",
                "Paper": entry_text(entry) if entry else NONE,
                "Best reward": _count(cell.best_return_mean),
            }
        )
    return pd.DataFrame(rows)


def pace_table(cells: pd.DataFrame, paces: list[PaceOfCell]) -> pd.DataFrame:
    by_cell, rows = {(cell.env, cell.method): cell for cell in cells.itertuples()}, []
    for each in paces:
        cell = by_cell[each.env, each.method]
        bound = "at most " if cell.reached < cell.seeds else ""
        rows.append(
            {
                "Task": task_name(each.env),
                "Method": label(each.method),
                "Reached": f"{cell.reached}/{cell.seeds} in {budget_text(cell)}",
                "Median": median_text(cell) or NONE,
                "Paper": entry_text(cell.published),
                "Five seeds as low": NONE if each.as_low is None else f"{bound}{each.as_low:.1%}",
                "Verdict": each.pace,
            }
        )
    return pd.DataFrame(rows)


def lead_table(leads: list[Lead]) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "Task": task_name(lead.env),
            "Method": label(lead.method),
            "Rival": label(lead.rival),
            "Ratio claimed": f"over {lead.factor:g}",
            "Ratio in the paper": f"{lead.in_paper:.2f}" if math.isfinite(lead.in_paper) else NONE,
            "Our ratio": interval(lead.ratio, 2),
            "Chance": f"{lead.chance:.2f}",
            "Verdict": lead.standing,
        }
        for lead in leads
    )


def winners_table(winners: list[Winner]) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "Task": task_name(winner.env),
            "Method": label(winner.method),
            "Trials": str(winner.trials),
            "Winner": ", ".join(
                f"{name} {'none' if value is None else str(value).removesuffix('.0')}"
                for name, value in winner.settings.items()
            ),
        }
        for winner in winners
    )


def _count(value: float) -> str:
    return NONE if math.isnan(value) else f"{value:,.0f}"
