"""Statistics of counts that are censored: a seed that missed the threshold gives only a lower limit."""

import math
from collections.abc import Sequence
from functools import cache
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.stats import binom, binomtest, mannwhitneyu, norm

_TAILS = [0.025, 0.975]
FEWEST_SEEDS = 5  # for a comparison: the range of four covers their median only 7 times in 8

Score = tuple[float | None, float]  # a run's episodes to the threshold if it got there, and its best return


class Estimate(NamedTuple):
    """A value with its 95 % interval."""

    value: float
    low: float
    high: float

    def __format__(self, spec: str) -> str:
        return f"{self.value:{spec}} [{self.low:{spec}} to {self.high:{spec}}]"


class Counts(NamedTuple):
    """Bounds on each seed's count. For a miss they are what the seed was given, and infinity."""

    least: NDArray[np.float64]
    most: NDArray[np.float64]

    @classmethod
    def of(cls, runs: pd.DataFrame, unit: str = "episodes") -> "Counts":
        """From one cell's rows of the table of runs."""
        most, given = censored(runs[f"{unit}_to_threshold"]), runs[unit]
        if unit == "episodes":  # a run that has no room for another iteration was still given its budget
            given = given.where(
                runs["stopped_by"].isin(["steps", "paper_episodes"]) | runs["budget"].isna(), runs["budget"]
            )
        return cls(np.where(np.isfinite(most), most, given.to_numpy(float)), most)


def censored(counts: pd.Series) -> NDArray[np.float64]:
    """From a column that is empty where a seed missed, which makes its count infinite."""
    return np.asarray(counts.astype(float).fillna(np.inf))


def mean(counts: NDArray[np.float64]) -> float:
    """NaN unless every seed reached."""
    return _finite(counts.mean())


def median(counts: NDArray[np.float64]) -> float:
    """NaN unless more than half reached."""
    return _finite(np.median(counts))


def median_interval(counts: NDArray[np.float64]) -> tuple[float, float]:
    """Two order statistics, whatever the distribution. An infinite end lies beyond the budget."""
    ordered, outside = np.sort(counts), _seeds_outside(len(counts))
    return float(ordered[outside]), float(ordered[-1 - outside])


def median_confidence(seeds: int) -> float:
    """How often that interval covers the median: 95 % or more from six seeds on. Fewer give their range."""
    return 1 - 2 * float(binom.cdf(_seeds_outside(seeds), seeds, 0.5))


@cache
def _seeds_outside(seeds: int) -> int:
    """At each end of the median's interval."""
    return max(int(binom.ppf(_TAILS[0], seeds, 0.5)) - 1, 0)


@cache
def share(solved: int, seeds: int) -> Estimate:
    """With Clopper and Pearson's interval."""
    return Estimate(solved / seeds, *map(float, binomtest(solved, seeds).proportion_ci()))


def ratio_of_medians(above: Counts, below: Counts) -> Estimate:
    """NaN unless both have a median, but even then one end of the interval may be known."""
    top, bottom = median(above.most), median(below.most)
    value = 1.0 if top == bottom else top / bottom if bottom else top * math.inf
    if min(len(above.most), len(below.most)) < FEWEST_SEEDS:
        return Estimate(value, 0.0, math.inf)
    low, high = -_highest_log_ratio(below.most, above.least), _highest_log_ratio(above.most, below.least)
    return Estimate(value, math.exp(low), math.exp(high))


def _highest_log_ratio(above: NDArray[np.float64], below: NDArray[np.float64]) -> float:
    """Each median's distance to the end of its own interval, added in quadrature (Zou and Donner's rule)."""
    highest, lowest = median_interval(above)[1], median_interval(below)[0]
    if math.isinf(highest) or lowest == 0:
        return math.inf
    top, bottom = max(float(np.median(above)), 1), float(np.median(below))  # a count can be 0
    return math.log(top / bottom) + math.hypot(math.log(max(highest, 1) / top), math.log(bottom / lowest))


def probability_of_fewer(ours: Counts, theirs: Counts) -> Estimate:
    """That a seed of ours needs fewer episodes than one of theirs. A tie, or an unknown order, is half.

    The share of pairs won varies no more than a share of as many trials as the smaller side has seeds, so
    it gets Wilson's interval for that number.
    """
    pairs, seeds = len(ours.most) * len(theirs.most), min(len(ours.most), len(theirs.most))
    value = 0.5 + (_pairs_won(ours, theirs) - _pairs_won(theirs, ours)) / (2 * pairs)
    if seeds < FEWEST_SEEDS:
        return Estimate(value, 0.0, 1.0)
    pull = float(norm.ppf(_TAILS[1])) ** 2 / seeds
    centre, reach = value + pull / 2, math.sqrt(pull * value * (1 - value) + pull**2 / 4)
    low, high = (centre - reach) / (1 + pull), (centre + reach) / (1 + pull)
    return Estimate(value, low if value > 0 else 0.0, high if value < 1 else 1.0)


def rank_test(first: Sequence[Score], second: Sequence[Score], alternative: str = "two-sided") -> float:
    """The p-value of Mann and Whitney's test. Runs rank by their episodes, and censored ones by return."""
    keys = [
        (math.inf, -np.nan_to_num(best, nan=-np.inf)) if count is None else (count, 0)
        for count, best in (*first, *second)
    ]
    ranks = [sorted(keys).index(key) for key in keys]
    p = mannwhitneyu(ranks[: len(first)], ranks[len(first) :], alternative=alternative).pvalue
    return 1.0 if math.isnan(p) else float(p)


def standing(probability: Estimate) -> Literal["better", "worse", "undecided"]:
    """Decided only where the whole interval lies to one side of an even chance."""
    return "better" if probability.low > 0.5 else "worse" if probability.high < 0.5 else "undecided"


def _pairs_won(ours: Counts, theirs: Counts) -> int:
    """A seed that missed needs more than it was given, so it loses to a count equal to that."""
    beyond = np.where(np.isinf(theirs.most), np.nextafter(theirs.least, np.inf), theirs.least)
    return int((len(beyond) - np.searchsorted(np.sort(beyond), ours.most, side="right")).sum())


def percentiles(values: NDArray[np.float64]) -> Estimate:
    """The median, and the range of the middle 95 %."""
    return Estimate(*np.quantile(values, [0.5, *_TAILS], method="closest_observation").tolist())


def _finite(value: float | np.floating) -> float:
    return float(value) if math.isfinite(value) else math.nan
