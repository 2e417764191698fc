"""Rows of a study's table of runs, from the counts of its seeds."""

import numpy as np
import pandas as pd

SWIMMER = "Swimmer2018-v0"  # the paper has 320 for STP and 80 for SMTP


def cell(method, counts, budget=1000, their_share=1.0, **columns):
    """None is a miss."""
    counts = np.array(counts, float)
    reached = ~np.isnan(counts)
    episodes = np.where(reached, counts, budget)
    return pd.DataFrame(
        {
            "env": SWIMMER,
            "method": method,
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
