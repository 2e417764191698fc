"""The combinations of a policy's inputs along which to search, where there are too many inputs to try each.

They are the principal components of a linear prediction of the observation some steps ahead. So they leave
out noise and repetition, and pair each position with the velocity that will change it.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from threepoint.simulation.moments import Moments
from threepoint.simulation.policy import Array

_MOST_COMPONENTS = 192
_MEMORY = 0.97  # of the products, from one batch to the next
_RIDGE = 0.3  # of the prediction, where each input has a variance of 1
# Components above this multiple of the mean variance are half whitened, and those below it fade out.
# It falls as a run goes on, so the search starts among the first few.
_FIRST_CUTOFF, _CUTOFF_HALF_LIFE = 25.0, 3
_FADING = 1.75


@dataclass
class Components:
    centre: Array  # the policy's parameters
    rows: Array  # of weights on the normalised inputs and a constant, whose outputs' variances sum to 1
    products: Array  # of the inputs and a constant: with themselves, and with their later values

    @classmethod
    def empty(cls, observations: int, parameters: int) -> Self:
        size = observations + 1
        rows = np.zeros((min(size, _MOST_COMPONENTS), size))
        return cls(np.zeros(parameters), rows, np.zeros((2, size, size)))

    def watch(self, paths: list[Array], lookahead: int) -> None:
        now, later = [], []
        for path in paths:
            steps = np.arange(0, max(1, len(path) - lookahead), 2)  # neighbours say much the same
            now.append(path[steps])
            later.append(path[np.minimum(steps + lookahead, len(path) - 1)])
        if paths:
            pairs = [np.concatenate(now), np.concatenate(later)]
            both = np.pad(pairs, [(0, 0), (0, 0), (0, 1)], constant_values=1)
            self.products = _MEMORY * self.products + both[0].T @ both / both.shape[1]

    def renew(self, moments: Moments, weight_scale: float, bias_scale: float, iteration: int) -> None:
        count, size = self.rows.shape
        inverse = 1 / moments.deviation()
        normalise = np.diag(np.append(inverse, 1))
        normalise[:-1, -1] = -moments.mean * inverse
        own, ahead = normalise @ self.products @ normalise.T / (self.products[0, -1, -1] or 1)
        prediction = np.linalg.solve(own + _RIDGE * np.eye(size), ahead)
        prediction *= np.append(np.full(size - 1, weight_scale), bias_scale)
        covariance = prediction.T @ own @ prediction
        variances, axes = (each[..., -count:] for each in np.linalg.eigh(covariance))
        if (mean := np.trace(covariance) / size) > 0:  # or else nothing has varied yet
            relative = np.maximum(variances / mean, 1e-3)
            cutoff = _FIRST_CUTOFF / (1 + iteration / _CUTOFF_HALF_LIFE)
            shares = relative**_FADING / (relative + cutoff) ** (_FADING - 0.5)
            self.rows = (prediction @ axes * np.sqrt(shares / shares.sum() / (relative * mean))).T

    def points(self, moves: Array) -> Array:
        """Where they lead from the centre. A move has a coordinate for each action and component."""
        count, (components, size) = len(moves), self.rows.shape
        layers = (moves.reshape(-1, components) @ self.rows).reshape(count, -1, size)
        offsets = np.hstack([layers[..., :-1].reshape(count, -1), layers[..., -1]])
        points: Array = self.centre + offsets[:, : len(self.centre)]  # the policy may have no bias
        return points
