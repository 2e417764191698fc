"""A three-point search that finds its own step sizes. It is ours: the paper's theorems do not cover it."""

import math

import numpy as np
from numpy.typing import ArrayLike

from threepoint.optim._ask_tell import AskTell
from threepoint.optim._inputs import Array, Seed, momentum_factor, positive_vector
from threepoint.optim.directions import Directions, ScaledNormal, _as_directions

# Lengths along a line are in strides: the trial points lie at −1 and +1, the incumbent at 0.
_FURTHEST_VERTEX = 100.0
_LEAP_WITHOUT_VERTEX = 3.0
# Factors on a stride after a line without a better point. A random line may just have been unlucky.
_AFTER_FAILURE = 0.25
_AFTER_RANDOM_FAILURE = 0.8
# A flat line widens its stride, up to a limit for the coordinates that f ignores.
_AFTER_TIE = 4.0
_WIDEST_SEARCH = 1e15
# Values within this many noise levels of each other count as equal.
_NOISE_MARGIN = 3.0


class AdaptiveSMTP(AskTell):
    """Compare three points on a line, then try the vertex of the parabola through them.

    The lines come in sweeps: every coordinate, each with a stride of its own as in Algorithm 2; a tenth
    as many random directions, which get past kinks; and last the heavy ball's velocity z − x, which
    follows valleys. A stride moves towards the length of the steps that it leads to.

    Args:
        x0: The starting point.
        scale: The first stride, as one number or one for each coordinate. By default a quarter of |x0|.
        momentum: β in x ← β x + (1 − β) z, applied once a sweep. With 0 the velocity is not searched.
        directions: As for `SMTP`. If given, a sweep is d lines from this distribution and the velocity.
        seed: Whatever `numpy.random.default_rng` takes.
        reevaluate: Ask for f(z) afresh on every line, and keep the strides long enough to see through
            the noise that this reveals.
    """

    def __init__(
        self,
        x0: ArrayLike,
        scale: ArrayLike | None = None,
        momentum: float = 0.5,
        directions: str | Directions | None = None,
        seed: Seed = None,
        reevaluate: bool = False,
    ) -> None:
        super().__init__(x0)
        d = self.z.size
        self._beta = momentum_factor(momentum)
        self._rng = np.random.default_rng(seed)
        self._reevaluate = reevaluate
        self._noise = 0.0

        self._coordinates = self._rng.permutation(d if directions is None else 0)
        self._directions = ScaledNormal(d) if directions is None else _as_directions(directions, d)
        self._velocity_line = d + math.ceil(d / 10) if directions is None else d
        self._line = 0

        # Strides are multiples of the scale: one for each coordinate, and the last for all random lines.
        self._scale = _first_strides(self.z, scale)
        self._strides = np.append(np.ones(d), self._directions.gamma**-0.5)

        # The line under way: z + t · stride, and the entry of `_strides` that it adapts.
        self._origin: Array
        self._stride: Array
        self._entry: int | None = None
        self._vertex: float | None = None  # the t that is still to be tried
        self._moved = 0.0  # the t of the best point
        self._contrast = 0.0  # how far the trial values lie from the incumbent's

    def _confine(self, lower: Array, upper: Array) -> None:
        super()._confine(lower, upper)
        self._scale = np.minimum(self._scale, upper / 4 - lower / 4)

    def _jump(self, z: Array, value: float, lengths: Array) -> None:
        super()._jump(z, value, lengths)
        self._scale = lengths
        self._strides = np.append(np.ones(z.size), self._directions.gamma**-0.5)

    def _propose(self) -> Array:
        if self._vertex is not None:
            return (self._origin + self._vertex * self._stride)[np.newaxis]
        self._origin, self._stride = self.z, self._next_stride()
        points = np.empty((3 if self._reevaluate or self.iteration == 0 else 2, self.z.size))
        points[:-2] = self.z
        np.subtract(self.z, self._stride, out=points[-2])
        np.add(self.z, self._stride, out=points[-1])
        return points

    def _next_stride(self) -> Array:
        if self._line == self._velocity_line:
            velocity = self.z - self.x
            self.x = self._beta * self.x + (1 - self._beta) * self.z
            self._line = -1  # the next sweep starts after this line
            if self._beta and velocity.any():
                self._entry = None
                return velocity
            self._line = 0
        if self._line < self._coordinates.size:
            i = self._entry = self._coordinates.item(self._line)
            stride = np.zeros(self.z.size)
            stride[i] = self._strides[i] * self._scale[i]
            return stride
        self._entry = -1
        return self._directions.sample(self._rng) * self._scale * float(self._strides[-1])

    def _update(self, points: Array, values: list[float]) -> None:
        if self._vertex is not None:
            self._accept_if_better(points[0], values[0], self._vertex)
            self._finish_line()
            return
        if len(values) == 3:
            self._refresh_value(values[0])
        left, centre, right = values[-2], self.value, values[-1]
        self._moved = 0.0
        self._contrast = 0.0 if left == centre == right else max(abs(left - centre), abs(right - centre))
        if not self._contrast <= _NOISE_MARGIN * self._noise:  # NaN, from ∞ − ∞, is no tie
            self._accept_if_better(points[-2], left, -1.0)
            self._accept_if_better(points[-1], right, 1.0)
            self._vertex = _promising_step(left, centre, right, self._moved)
        if self._vertex is None:
            self._finish_line()

    def _refresh_value(self, value: float) -> None:
        change = abs(value - self.value)
        if change < math.inf:
            self._noise += 0.2 * (change - self._noise)
        self.value = value

    def _accept_if_better(self, point: Array, value: float, position: float) -> None:
        if value < self.value:
            self.z, self.value, self._moved = point.copy(), value, position

    def _finish_line(self) -> None:
        if self._entry is not None:
            self._strides[self._entry] = self._adapted(self._strides.item(self._entry))
        self._vertex = None
        self._line += 1
        self.iteration += 1

    def _adapted(self, stride: float) -> float:
        visible = _NOISE_MARGIN * self._noise
        if self._contrast <= visible:
            return stride * _AFTER_TIE if stride < _WIDEST_SEARCH else stride
        if self._moved:  # halfway to the accepted step, on a log scale
            factor = max(math.sqrt(abs(self._moved)), 0.1)
        else:
            factor = _AFTER_RANDOM_FAILURE if self._entry == -1 else _AFTER_FAILURE
        if visible and self._contrast < math.inf:  # never so short that noise would hide the line
            factor = max(factor, min(1.0, 2 * math.sqrt(visible / self._contrast)))
        return max(stride * factor, 1e-300)


def _promising_step(left: float, centre: float, right: float, best: float) -> float | None:
    """The lowest point of the parabola through three values, unless the `best` of them is as good."""
    curvature = (left - centre) + (right - centre)
    if not math.isfinite(curvature):
        return None
    step = (left - right) / curvature / 2 if curvature > 0 else _LEAP_WITHOUT_VERTEX * best
    step = max(-_FURTHEST_VERTEX, min(step, _FURTHEST_VERTEX))
    return step if abs(step - best) > 0.1 * abs(step) else None


def _first_strides(x0: Array, scale: ArrayLike | None) -> Array:
    if scale is not None:
        return positive_vector("scale", np.full(x0.size, scale) if np.ndim(scale) == 0 else scale, x0.size)
    sizes = np.abs(x0)
    if not sizes.any():
        return np.ones(x0.size)
    # An entry that is zero, or zero but for rounding, says nothing about its scale.
    return np.where(sizes > 1e-14 * sizes.max(), sizes, sizes.max()) / 4
