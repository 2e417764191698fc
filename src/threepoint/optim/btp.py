"""Block three-point search. It is ours: the paper's theorems do not cover it.

STP compares a point with two trials on one line, and forgets the losers. BTP compares it with a block of
trials, and remembers the losers too, to choose the next ones. Its parts are known from evolution strategies:
mirrored samples (Brockhoff et al., 2010), their preselection by a Gaussian process (Ulmer et al., 2003),
recombination by rank (Hansen and Ostermeier, 2001), also with negative weights (Arnold, 2006), and a step
that follows the share of successes (Rechenberg, 1973).
"""

import math
from statistics import NormalDist
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from threepoint.optim._ask_tell import Resumable
from threepoint.optim._inputs import Array, Seed, count, positive, vector

LARGEST_DEFAULT_BLOCK = 64
_KEPT_SHARE = 0.25
# The step holds when this share of the trials is at least as good as the centre.
_SUCCESS_SHARE = 0.5
_STEP_RESPONSE = 1.2
_REMEMBERED_BLOCKS = 4
_LENGTH_SCALE = 1.25  # in distances from the centre to a trial
_RANK_NOISE = 0.2  # a variance, where that of the ranks is 1


class BTP(Resumable):
    """Minimise by trying the most promising of many points x ± step · s, and moving towards the best.

    `ask` gives the centre x and then the trials. Only the order of their values matters.

    Args:
        x0: The starting point.
        step: The first deviation of a trial from the centre, in each coordinate.
        block: The trials in an iteration. By default 2 √d, and at most 64.
        candidates: How many are drawn for each trial. With None the trials are mirrored pairs, unscreened.
            With 1, and no `pull`, the screening still orders them, and chooses the half pair of an odd block.
        kept: How many of the best points the centre moves to. By default about a quarter of the block.
        step_range: The shortest and the longest step. By default 1e-100 and 1e15 times the first.
        seed: Whatever `numpy.random.default_rng` takes.
        reevaluate: For a noisy function: z is the best point of the latest block, not of them all.
        pull: For many dimensions and much noise. If set, the better half of the points draws the centre,
            and the worse half repels it, each by `pull` times its distance and the normal score of its rank.
            It suits unscreened pairs: what both trials of one lose to curvature cancels.

    Attributes:
        scales: None, or a factor of the step for each coordinate. You may change it before any `ask`.
        pull: If it was given, you may change it before any `tell`.
    """

    scales: ArrayLike | None = None

    def __init__(
        self,
        x0: ArrayLike,
        step: float = 1.0,
        block: int | None = None,
        candidates: int | None = 24,
        kept: int | None = None,
        step_range: tuple[float, float] | None = None,
        seed: Seed = None,
        reevaluate: bool = False,
        pull: float | None = None,
    ) -> None:
        super().__init__(x0)
        self.step = positive("step", step)
        if step_range is None:
            step_range = 1e-100 * self.step, 1e15 * self.step
        self._shortest, self._longest = vector("step_range", step_range, 2).tolist()
        if not 0 < self._shortest <= self.step <= self._longest:
            raise ValueError(f"step_range must be positive and hold the step {step}, but is {step_range}")
        self._block = block_for(self.x.size) if block is None else count("block", block)
        drawn = 1 if candidates is None else count("candidates", candidates)
        self._lines = math.ceil(self._block * drawn / 2)
        self.pull = None if pull is None else positive("pull", pull)
        if pull and kept is not None:
            raise ValueError("with pull every point moves the centre, so it cannot go with kept")
        self._remembers = drawn > 1 or not (pull or candidates is None)
        kept = max(1, round(_KEPT_SHARE * self._block)) if kept is None else count("kept", kept)
        if kept > self._block:
            raise ValueError(f"kept ({kept}) cannot exceed the block ({self._block})")
        self._weights = np.log((kept + 0.5) / np.arange(1, kept + 1))
        self._rng = np.random.default_rng(seed)
        self._reevaluate = reevaluate
        self._tried, self._values = np.empty((0, self.x.size)), np.empty(0)

    def _jump(self, z: Array, value: float, lengths: Array) -> None:
        super()._jump(z, value, lengths)
        self.step = min(max(float(lengths.max()), self._shortest), self._longest)

    def _propose(self) -> Array:
        scales = np.ones(self.x.size) if self.scales is None else vector("scales", self.scales, self.x.size)
        (free,) = np.nonzero(scales)  # a coordinate that cannot move must not count in the distances
        if not len(free):
            raise ValueError("scales must not all be zero")
        steps = self.step * scales[free]
        directions = self._rng.standard_normal((self._lines, len(free)))
        known = (self._tried - self.x).take(free, axis=1) / steps
        expected = _expected_ranks(known, self._values, directions)
        line, is_mirrored = np.divmod(np.argsort(expected.ravel(), kind="stable")[: self._block], 2)
        points = np.tile(self.x, (1 + self._block, 1))
        points[1:, free] += np.where(is_mirrored[:, np.newaxis], -steps, steps) * directions[line]
        return points

    def _update(self, points: Array, told: list[float]) -> None:
        values, memory = np.array(told), _REMEMBERED_BLOCKS * len(points)
        if self._remembers:
            self._tried = np.vstack([self._tried, points])[-memory:]
            self._values = np.append(self._values, values)[-memory:]

        best = np.argsort(values, kind="stable")[: len(self._weights)]
        if len(best := best[np.isfinite(values[best])]):
            if self.pull:
                self.x = self.x - self.pull * _normal_scores(values) @ (points - self.x)
            else:
                weights = self._weights[: len(best)]
                self.x = self.x + np.average(points[best] - self.x, axis=0, weights=weights)
            if self._reevaluate or told[best[0]] < self.value:
                self.z, self.value = points[best[0]].copy(), told[best[0]]

        # A tie counts as a success, so the step grows on a plateau.
        factor = math.exp(_STEP_RESPONSE * (np.mean(values[1:] <= values[0]) - _SUCCESS_SHARE))
        self.step = min(max(self.step * factor, self._shortest), self._longest)
        self.iteration += 1

    def state(self) -> dict[str, Any]:
        return super().state() | {
            "step": self.step,
            "tried": self._tried.copy(),
            "values": [value if value < math.inf else None for value in self._values.tolist()],
        }

    def restore(self, state: dict[str, Any]) -> None:
        super().restore(state)
        self.step = float(state["step"])
        self._tried = np.array(state["tried"], dtype=float).reshape(-1, self.x.size)
        self._values = np.array([math.inf if value is None else value for value in state["values"]])


def block_for(dimension: int, scale: float = 2, largest: int = LARGEST_DEFAULT_BLOCK) -> int:
    return min(max(4, round(scale * math.sqrt(dimension))), largest)


def _centred_ranks(values: Array) -> Array:
    """How many values each exceeds, less how many exceed it. So ties share a rank."""
    ranks = np.sum(values[:, np.newaxis] > values, axis=1) - np.sum(values[:, np.newaxis] < values, axis=1)
    return np.asarray(ranks, dtype=float)


def _normal_scores(values: Array) -> Array:
    """Where each value would lie among as many standard normal ones."""
    return np.array([NormalDist().inv_cdf((1 + rank / len(values)) / 2) for rank in _centred_ranks(values)])


def _expected_ranks(known: Array, values: Array, directions: Array) -> Array:
    """A Gaussian process's mean at +s and at −s, for each row s, from the centred ranks of the values."""
    if not len(known):
        return np.zeros((len(directions), 2))
    squares, scale = np.sum(known**2, axis=1), _LENGTH_SCALE**2 * known.shape[1]
    covariance = _matern((squares[:, np.newaxis] + squares - 2 * known @ known.T) / scale)
    weights = np.linalg.solve(covariance + _RANK_NOISE * np.eye(len(known)), _centred_ranks(values))
    # The two ends of a line share their products with the known points.
    apart, along = np.sum(directions**2, axis=1)[:, np.newaxis] + squares, 2 * directions @ known.T
    return np.column_stack([_matern((apart + sign * along) / scale) @ weights for sign in (-1, 1)])


def _matern(squared_distances: Array) -> Array:
    """The Matérn kernel of smoothness 5/2."""
    r = np.sqrt(5 * np.maximum(squared_distances, 0))
    return np.asarray((1 + r + r * r / 3) * np.exp(-r))
