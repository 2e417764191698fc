"""Rows of a study's table of runs, from the counts of its seeds."""

import numpy as np
import pandas as pd

SWIMMER = "Swimmer2018-v0"  # the paper has 320 for STP and 80 for SMTP


def cell(method, counts, budget=1000, their_share=1.0, **columns):
    """None is a censored run."""
    counts = np.array(counts, float)
    reached = ~np.isnan(counts)
    episodes = np.where(reached, counts, budget)
    return pd.DataFrame(
        {
            "env": SWIMMER,
            "method": method,
            "base_method": method,
            "repeats": 2,
            "seed": range(len(counts)),
            "budget": budget,
            "status": np.where(reached, "reached", "budget"),
            "stopped_by": np.where(reached, "threshold", "episodes"),
            "episodes": episodes,
            "episodes_to_threshold": counts,
            "paper_episodes": episodes * their_share,
            "paper_episodes_to_threshold": counts * their_share,
            "trial_episodes": episodes * 2 / 3,
            "trial_episodes_to_threshold": counts * 2 / 3,
            "best_return": 100.0,
            "baseline": None,
        }
        | columns
    )


def curves_of(runs, final=100.0):
    """Straight lines from a return of 0 to `final`, which may name one for each method, in ten steps."""
    rows = runs.merge(pd.DataFrame({"share": np.arange(11) / 10}), how="cross")
    spent = {unit: rows[unit] * rows["share"] for unit in ("episodes", "paper_episodes")}
    ends = rows["method"].map(final) if isinstance(final, dict) else final
    iteration = spent["episodes"] / 3 / rows["repeats"]
    return rows[["env", "method", "repeats", "seed"]].assign(
        **spent, iteration=iteration, eval_return=ends * rows["share"]
    )
