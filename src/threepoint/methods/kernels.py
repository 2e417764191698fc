"""The policy-gradient methods' loops over steps, compiled. Each rounds as the plain formula does."""

import numpy as np
from scipy.linalg.blas import dsyrk

from threepoint.simulation.jit import compiled
from threepoint.simulation.numba_cache import cached
from threepoint.simulation.policy import Array

_ONE_PASS = 128  # BLAS sums so few rows before it adds them to anything, so that rounds alike


class Gram:
    """A sum of matrices rowsᵀ · rows. Only one triangle is summed, and no term allocates."""

    def __init__(self, size: int) -> None:
        self._sum, self._term = (np.zeros((size, size), order="F") for _ in range(2))

    def add(self, rows: Array, divisor: int = 1) -> None:
        if divisor == 1 and len(rows) <= _ONE_PASS:
            dsyrk(1.0, rows.T, 1.0, self._sum, lower=True, overwrite_c=True)
            return
        term = dsyrk(1.0, rows.T, c=self._term, lower=True, overwrite_c=True)
        self._sum += term if divisor == 1 else np.divide(term, divisor, out=term)

    def take(self) -> Array:
        """The sum, which then starts again."""
        whole = np.add(self._sum, self._sum.T, order="C")
        np.fill_diagonal(whole, self._sum.diagonal())
        self._sum[...] = 0
        return whole


@cached
@compiled
def discount(values: Array, factor: float) -> None:
    for step in range(1, len(values)):
        values[step] += factor * values[step - 1]


@cached
@compiled
def fill_features(features: Array, observations: Array, mean: Array, std: Array, horizon: int) -> None:
    """For each step: the normalised observation within ±5, its square, and falling powers of the time."""
    size = len(mean)
    for step in range(len(features)):
        row, seen, power = features[step], observations[step], 1.0
        for entry in range(size):
            value = min(max((seen[entry] - mean[entry]) / std[entry], -5.0), 5.0)
            row[entry], row[size + entry] = value, value * value
        for place in range(len(row) - 2 * size):
            row[-1 - place], power = power, power * (step / horizon)
