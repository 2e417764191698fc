"""The rules that turn runs into a verdict on one of the paper's numbers.

The paper gives means, and a mean is unknown once a seed has missed. So a miss counts as the episodes that
it was given. That understates a count, and understates a gap between two methods.
"""

import math
from typing import NamedTuple

import numpy as np
import pandas as pd

from threepoint.analysis import statistics
from threepoint.analysis.labels import label
from threepoint.analysis.statistics import Estimate
from threepoint.analysis.thresholds import published_table
from threepoint.report.published import finished_cell, task_name

HOLDS, FAILS, UNDECIDED = "holds", "does not hold", "undecided"
NOT_RUN = "not run"


class Finding(NamedTuple):
    where: str
    verdict: str
    evidence: str


def count(runs: pd.DataFrame, env: str, method: str) -> Finding:
    """Is the published count borne out, in our unit or in the co-author's?"""
    where, cell = task_name(env), finished_cell(runs, env, method)
    if cell is None:
        return Finding(where, UNDECIDED, NOT_RUN)
    published, missed = published_count(env, method), cell["status"] != "reached"
    ours, theirs = (
        statistics.mean_estimate(spent(cell, unit).to_numpy()) for unit in ("episodes", "paper_episodes")
    )
    # The co-author's unit is never the larger, so it decides.
    verdict = FAILS if theirs.low > published else UNDECIDED if missed.any() else HOLDS
    mean = "mean at least" if missed.any() else "mean"
    numbers = f"{mean} {ours.value:,.0f}, or {theirs:,.0f} in the co-author's unit"
    return Finding(where, verdict, f"{reached(cell)} reach it; {numbers}; paper {published:,.0f}")


def counts_by_verdict(runs: pd.DataFrame) -> dict[str, dict[str, list[str]]]:
    """The methods on each task, of every finished cell to which the paper gives a number."""
    found: dict[str, dict[str, list[str]]] = {HOLDS: {}, FAILS: {}, UNDECIDED: {}}
    for env, row in published_table().iterrows():
        for method, text in row.items():
            if text.isdigit() and finished_cell(runs, env, method) is not None:
                finding = count(runs, env, method)
                found[finding.verdict].setdefault(finding.where, []).append(label(method))
    return {verdict: tasks for verdict, tasks in found.items() if tasks}


def advantage(runs: pd.DataFrame, env: str, method: str, rival: str, factor: float | None = None) -> Finding:
    """Does `rival` need `factor` times the episodes of `method`?

    Without a factor, any clear advantage bears the claim out, and only one that is clearly smaller than
    in the paper's table refutes it.
    """
    where, cell, rival_cell = (
        task_name(env),
        finished_cell(runs, env, method),
        finished_cell(runs, env, rival),
    )
    if cell is None or rival_cell is None:
        return Finding(where, UNDECIDED, NOT_RUN)
    limit = horizon(cell, rival_cell)
    if not any((each["episodes_to_threshold"] <= limit).any() for each in (cell, rival_cell)):
        rewards = " and ".join(
            f"{each['best_return'].mean():,.0f} for {label(name)}"
            for name, each in ((method, cell), (rival, rival_cell))
        )
        return Finding(where, UNDECIDED, f"no seed reaches it in {limit:,.0f}; mean best reward {rewards}")
    ratio = speed_up(cell, rival_cell)
    published = min(published_count(env, rival), limit) / min(published_count(env, method), limit)
    needs = f"{label(rival)} needs {ratio:.2f} times the episodes of {label(method)}"
    verdict = (
        HOLDS if ratio.low > (factor or 1) else FAILS if ratio.high < (factor or published) else UNDECIDED
    )
    return Finding(where, verdict, f"{needs}; paper {published:.2f}")


def speed_up(cell: pd.DataFrame, rival: pd.DataFrame) -> Estimate:
    """The rival's mean episodes over the cell's, both counted up to the same limit."""
    limit = horizon(cell, rival)
    ours, theirs = (np.minimum(statistics.censored(c["episodes_to_threshold"]), limit) for c in (cell, rival))
    return statistics.ratio_of_means(theirs, ours)


def horizon(*cells: pd.DataFrame) -> float:
    """The episodes within which every seed's fate is known."""
    runs = pd.concat(cells)
    missed = runs[runs["status"] != "reached"]
    given = missed["budget"].mask(missed["stopped_by"] == "steps", missed["episodes"])
    return float(min([runs["budget"].max(), *given]))


def spent(cell: pd.DataFrame, unit: str = "episodes") -> pd.Series:
    """What each seed spent until it reached the threshold or ended."""
    return cell[f"{unit}_to_threshold"].astype(float).fillna(cell[unit].astype(float))


def reached(cell: pd.DataFrame) -> str:
    return f"{(cell['status'] == 'reached').sum()}/{len(cell)}"


def published_count(env: str, method: str) -> float:
    text = published_table().at[env, method]
    return math.inf if text == "not reached" else float(text)
