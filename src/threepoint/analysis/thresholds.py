"""The paper's table: episodes to the threshold, with one row for each cell."""

from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from threepoint.analysis import statistics
from threepoint.analysis.runs import CELL
from threepoint.methods import METHODS
from threepoint.resources import CONFIG

_STATISTICS = ["episodes_mean", "episodes_median", "median_low", "median_high", "paper_episodes_median"]


@cache
def paper_table() -> pd.DataFrame:
    """The paper's counts as text, by task and method."""
    return pd.read_csv(CONFIG / "published-episodes.csv", dtype=str)


@cache
def paper_rows() -> dict[str, dict[str, str]]:
    """By the ids that they go with: the paper's tasks as we rebuilt them, and then their latest version."""
    rows = paper_table().to_dict("records")
    return {row["task"] + version: row for version in ("2018-v0", "-v5") for row in rows}


def threshold_table(runs: pd.DataFrame) -> pd.DataFrame:
    rows = []
    for (env, method, repeats), cell in runs.groupby(CELL, sort=False):
        row = {"env": env, "method": method, "repeats": repeats, **_summarise(cell)}
        paper = paper_rows().get(env, {})
        # A count at another threshold is not comparable with the paper's.
        comparable = paper and row["threshold"] == float(paper["threshold"]) and method in METHODS
        row["published"] = paper.get(method) if comparable else None
        row["baseline"] = cell["baseline"].iloc[0]
        trials = statistics.censored(cell["trial_episodes_to_threshold"])
        row["trial_episodes_median"] = np.nan if row["missing"] else statistics.median(trials)
        rows.append(row | {key: cell[key].iloc[0] for key in ("label", "max_paper_episodes") if key in cell})
    limits = ["max_steps", *(["budget", "max_paper_episodes"] if "max_paper_episodes" in runs else [])]
    return pd.DataFrame(rows).astype(dict.fromkeys(limits, "Int64"))


def _summarise(cell: pd.DataFrame) -> dict[str, Any]:
    finished = cell[cell["status"] != "missing"]
    counts = statistics.censored(finished["episodes_to_threshold"])
    summary = {
        "threshold": float(cell["threshold"].astype(float).iloc[0]),
        "seeds": len(finished),
        "reached": int(np.isfinite(counts).sum()),
        "missing": len(cell) - len(finished),
        "budget": cell["budget"].iloc[0],
        "max_steps": cell["max_steps"].iloc[0],
        **dict.fromkeys(_STATISTICS, np.nan),
        "best_return_mean": finished["best_return"].astype(float).mean(),
        "base_method": cell["base_method"].iloc[0],
    }
    # The seeds that finish first are those that reach first, so part of a cell would flatter it.
    if not summary["missing"] and not np.isnan(median := statistics.median(counts)):
        paper_unit = statistics.median(statistics.censored(finished["paper_episodes_to_threshold"]))
        interval = statistics.median_interval(counts) if len(counts) > 1 else (np.nan, np.nan)
        summary |= zip(_STATISTICS, (statistics.mean(counts), median, *interval, paper_unit), strict=True)
    return summary
