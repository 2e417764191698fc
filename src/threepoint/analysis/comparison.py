"""Is one method better than another? Numbers for each pair of cells, and the share of seeds solved."""

import math
from collections.abc import Iterator
from itertools import combinations, product
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from threepoint.analysis import statistics
from threepoint.analysis.runs import CELL
from threepoint.analysis.statistics import Counts, Estimate

MOST_CELLS = 40  # of a task, for all pairs to be compared
_SIDE = ["method", "repeats", "seeds", "reached"]
_AGAINST = ["against", "against_repeats", "against_seeds", "against_reached"]
_ESTIMATES = [f"{name}{end}" for name in ("ratio", "probability") for end in ("", "_low", "_high")]
_UNKNOWN = Estimate(math.nan, math.nan, math.nan)


class _Side(NamedTuple):
    method: str
    repeats: int
    seeds: int
    reached: int
    whole: bool
    threshold: float | None
    limits: tuple[float, ...]
    scores: Counts  # lower is better


def comparison_table(
    runs: pd.DataFrame, method: str | None = None, against: str | None = None
) -> pd.DataFrame:
    """A row for each task and pair of cells: all pairs, those of `method`, or those of it and `against`."""
    rows = []
    for env, task in runs.groupby("env", sort=False):
        sides = [_side(cell) for _, cell in task.groupby(["method", "repeats"], sort=False)]
        for ours, theirs in _pairs(sides, method, against):
            measure = "best_return" if ours.threshold is None else "episodes"
            ratio, probability, verdict = _judge(ours, theirs)
            rows.append([env, *ours[:4], *theirs[:4], measure, *ratio, *probability, verdict])
    return pd.DataFrame(rows, columns=["env", *_SIDE, *_AGAINST, "measure", *_ESTIMATES, "verdict"])


def _side(cell: pd.DataFrame) -> _Side:
    first, finished = cell.iloc[0], cell[cell["status"] != "missing"]
    threshold = None if pd.isna(first["threshold"]) else float(first["threshold"])
    limits = tuple(
        first.reindex(["budget", "max_steps", "max_paper_episodes"]).astype("Float64").fillna(math.inf)
    )
    if threshold is None:
        losses = np.nan_to_num(-finished["best_return"].to_numpy(float), nan=1e308)
        scores = Counts(losses, losses)
    else:
        scores = Counts.of(finished)
    tally = len(finished), int((finished["status"] == "reached").sum()), len(finished) == len(cell)
    return _Side(first["method"], first["repeats"], *tally, threshold, limits, scores)


def _pairs(sides: list[_Side], method: str | None, against: str | None) -> Iterator[tuple[_Side, _Side]]:
    if method is None:
        yield from combinations(sides, 2) if len(sides) <= MOST_CELLS else product(sides[:1], sides[1:])
        return
    for ours, theirs in product([side for side in sides if side.method == method], sides):
        if ours is not theirs and against in (None, theirs.method):
            yield ours, theirs


def _judge(ours: _Side, theirs: _Side) -> tuple[Estimate, Estimate, str]:
    # The seeds that finish first are those that reach first, so part of a cell would flatter it.
    if not (ours.whole and theirs.whole):
        return _UNKNOWN, _UNKNOWN, "seeds missing"
    if ours.threshold != theirs.threshold:
        return _UNKNOWN, _UNKNOWN, "thresholds differ"
    if ours.threshold is None and ours.limits != theirs.limits:
        return _UNKNOWN, _UNKNOWN, "budgets differ"
    ratio = _UNKNOWN if ours.threshold is None else statistics.ratio_of_medians(ours.scores, theirs.scores)
    chance = statistics.probability_of_fewer(ours.scores, theirs.scores)
    if min(ours.seeds, theirs.seeds) < statistics.FEWEST_SEEDS:
        return ratio, chance, "too few seeds"
    return ratio, chance, statistics.standing(chance)


def solved_table(runs: pd.DataFrame) -> pd.DataFrame:
    """For each whole cell that has a threshold, a row at 0 episodes, at each success, and at its end."""
    rows: list[list[Any]] = []
    for key, cell in runs.dropna(subset="threshold").groupby(CELL, sort=False):
        if (cell["status"] == "missing").any():
            continue
        least, most = Counts.of(cell)
        missed, successes = np.isinf(most), np.sort(most[np.isfinite(most)])
        end = least.max() if missed.any() else cell["budget"].fillna(cell["episodes"]).max()
        for episodes in np.union1d([0, end], successes):
            solved = int(np.searchsorted(successes, episodes, side="right"))
            # A seed that a limit on steps ended earlier might have arrived by now.
            open_ended = int((missed & (least < episodes)).sum())
            value, low, _ = statistics.share(solved, len(cell))
            high = statistics.share(solved + open_ended, len(cell)).high
            rows.append([*key, int(episodes), solved, len(cell), value, low, high])
    return pd.DataFrame(
        rows, columns=[*CELL, "episodes", "solved", "seeds", "share", "share_low", "share_high"]
    )
