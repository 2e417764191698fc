"""Statistics of counts that are censored: a seed that missed the threshold has an infinite count."""

import math

import numpy as np
import pandas as pd
from numpy.typing import NDArray

_RESAMPLES, _BLOCK = 2000, 200  # in blocks, to bound the memory with thousands of seeds


def censored(counts: pd.Series) -> NDArray[np.float64]:
    """From a column that is empty where a seed missed."""
    return np.asarray(counts.astype(float).fillna(np.inf))


def mean(counts: NDArray[np.float64]) -> float:
    """NaN unless every seed reached."""
    return _finite(counts.mean())


def median(counts: NDArray[np.float64]) -> float:
    """NaN unless more than half reached."""
    return _finite(np.median(counts))


def median_interval(counts: NDArray[np.float64], level: float = 0.95) -> tuple[float, float]:
    """A percentile bootstrap over the seeds. An infinite end lies beyond the budget."""
    random = np.random.default_rng(0)
    blocks = (random.choice(counts, (_BLOCK, len(counts))) for _ in range(_RESAMPLES // _BLOCK))
    medians = np.concatenate([np.median(block, axis=1) for block in blocks])
    low, high = np.quantile(medians, [(1 - level) / 2, (1 + level) / 2], method="closest_observation")
    return float(low), float(high)


def _finite(value: float | np.floating) -> float:
    return float(value) if math.isfinite(value) else math.nan
