"""The running mean and deviation of observations."""

from typing import Any, NamedTuple

import numpy as np

from threepoint.simulation.policy import Array

# Below this, ARS's own code also takes an input for a constant.
_SMALLEST_DEVIATION = 1e-7


class Moments(NamedTuple):
    steps: int
    mean: Array
    squares: Array  # the sum of squared distances from the mean

    @classmethod
    def empty(cls, size: int) -> "Moments":
        return cls(0, np.zeros(size), np.zeros(size))

    @classmethod
    def from_offsets(cls, steps: Any, origin: Array, sums: Array, squares: Array) -> "Moments":
        """From sums taken around one sample, which keeps a constant input's variance exactly zero."""
        offset = sums / steps
        return cls(steps, origin + offset, np.maximum(squares - sums * offset, 0.0))

    def merge(self, other: "Moments") -> "Moments":
        """The pairwise update of Chan, Golub and LeVeque."""
        steps = self.steps + other.steps
        gap, share = other.mean - self.mean, other.steps / steps
        return Moments(
            steps, self.mean + gap * share, self.squares + other.squares + gap * gap * (self.steps * share)
        )

    def deviation(self) -> Array:
        """One before any data; infinite for an input that has not varied, which switches it off."""
        if self.steps == 0:
            return np.ones_like(self.mean)
        deviation = np.sqrt(self.squares / self.steps)
        return np.where(deviation < _SMALLEST_DEVIATION, np.inf, deviation)
