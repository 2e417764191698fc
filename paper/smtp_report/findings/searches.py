"""What each search for settings chose, and how near any of its runs came to the paper's count."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import pandas as pd

from smtp_report.paper_table import TASKS, paper_count
from threepoint.analysis.trials import SEARCH, winners
from threepoint.methods import METHODS


@dataclass(frozen=True)
class Search:
    env: str
    method: str
    trials: int
    winner: dict[str, Any]
    runs: int
    #: Those that solved the task within the paper's count, leaving out the episodes of a current point.
    runs_as_fast: int


def searches(trials: pd.DataFrame) -> Iterator[Search]:
    """Of the paper's tasks. A run goes through several rungs, and is counted once."""
    by_search = trials.groupby(SEARCH)
    for won in winners(trials[trials["env"].isin(TASKS)]).itertuples():
        rows = by_search.get_group((won.env, won.method))
        counts = [
            ((row.trial, seed), count)
            for row in rows.itertuples()
            for seed, count in zip(json.loads(row.seeds), json.loads(row.episodes_to_threshold), strict=True)
        ]
        limit = paper_count(won.env, won.method) * (1.5 if METHODS[won.method].has_repeats else 1)
        as_fast = {run for run, count in counts if count is not None and count <= limit}
        tried = rows["trial"].nunique()
        yield Search(won.env, won.method, tried, json.loads(won.settings), len(dict(counts)), len(as_fast))
