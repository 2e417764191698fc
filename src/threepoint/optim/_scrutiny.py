"""Looks for a better point than the one at which a search has come to rest, before success is claimed.

A search along lines also rests where its strides are of the wrong length, on a plateau, and on a ridge that
no line of its own follows. So every coordinate is tried at many lengths, and where that shows a kink, the
gradients around it are sampled for a direction that descends on all its sides (Wolfe, 1975).
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from threepoint.optim._inputs import Array

# Lengths are shares of each coordinate's reach: its size, or how far the search has taken it.
_RUNGS = np.append(np.geomspace(1e-10, 1e-2, 6), np.geomspace(1 / 32, 1, 8))  # closer where other dips lie
_FLAT_BY_ROUNDING, _WIDEST_PLATEAU = 1e-6, 1e6
_RADII = (1e-4, 1e-7)  # at which gradients are sampled
_MOST_GRADIENTS, _MOST_DESCENTS = 100, 30
_BATCH = 32


class Scrutiny:
    """`x` and `value` are the best that it has found. Only a gain of more than `margin` counts."""

    def __init__(
        self,
        evaluate: Callable[[Array], list[float]],
        x: Array,
        value: float,
        margin: float,
        reach: Array,
        tol: float,
        bounds: tuple[Array, Array] | None,
    ) -> None:
        self.x, self.value = x, value
        self._evaluate, self._margin, self._reach = evaluate, margin, reach
        nowhere: Array = np.full(x.size, np.inf)
        self._lower, self._upper = bounds or (-nowhere, nowhere)
        self._rungs = _RUNGS[min(tol, 0.1) <= _RUNGS]

    def finds_better(self) -> bool:
        start, size = self.value, self.x.size
        tried = [self._try_coordinate(i) for i in range(size)]
        rises, middles = np.array([rises for rises, _ in tried]), np.array([middle for _, middle in tried])
        if size > 1:
            self._move_all_at_once(rises, middles)
        if size > 1 and self._has_kink(rises):
            for radius in sorted({max(radius, self._rungs[0]) for radius in _RADII}, reverse=True):
                for _ in range(_MOST_DESCENTS):
                    if not self._descend_ridge(radius):
                        break
        return self.value < start

    def _move_all_at_once(self, rises: Array, middles: Array) -> None:
        """Where f is the largest of several terms, it falls only if all their coordinates move."""
        left, right, origin = rises[:, 0], rises[:, 1], self.x
        lower_side = (left > right + self._margin).astype(float) - (right > left + self._margin)
        moves = np.vstack([(lower_side * self._rungs).T * self._reach, middles])
        if moves.any():
            self._take_best(origin + moves[moves.any(axis=1)])
        if self.x is not origin:
            self._follow(self.x - origin)

    def _values(self, points: Array) -> Array:
        values = np.array(self._evaluate(points.clip(self._lower, self._upper)))
        return np.where(np.isfinite(values), values, np.inf)

    def _take_best(self, points: Array) -> Array:
        """Move to the best of the points, if it is a gain. Returns how far each lies above the old value."""
        values, before = self._values(points), self.value
        if values.min() < before - self._margin:
            self.x, self.value = points[values.argmin()].clip(self._lower, self._upper), float(values.min())
        return values - before

    def _try_coordinate(self, i: int) -> tuple[Array, float]:
        """The rises on the rungs to the left and the right, and the way to the middle of a plateau."""
        (axis,), before = _axes(np.array([i]), self.x.size), self.value
        lengths = self._rungs * self._reach[i]
        rises = self._take_best(self.x + np.outer(np.append(-lengths, lengths), axis)).reshape(2, -1)
        if self.value == before:
            self._explore_dip(axis, lengths, rises)
        edges = []
        for side, row, bound in zip((-1, 1), rises, (self._lower[i], self._upper[i]), strict=True):
            level = np.logical_and.accumulate(row <= self._margin).sum()
            if self.value == before and level and self._rungs[level - 1] > _FLAT_BY_ROUNDING:
                higher, room = lengths[level] if level < len(lengths) else math.inf, abs(bound - self.x[i])
                edges.append(
                    side * self._cross_plateau(side * axis, min(lengths[level - 1], room), higher, room)
                )
        return rises, sum(edges) / 2

    def _explore_dip(self, axis: Array, lengths: Array, rises: Array) -> None:
        """A rung below the one before it is in another valley, whose floor may be lower than ours."""
        dips = np.where(rises[:, 1:] < rises[:, :-1] - self._margin, rises[:, 1:], np.inf)
        if dips.min() == math.inf:
            return
        side, rung = np.unravel_index(dips.argmin(), dips.shape)
        place, least = (2 * side - 1) * lengths[rung + 1], dips.min()
        step, before = (lengths[rung + 1] - lengths[rung]) / 2, self.value
        for _ in range(4):
            trials = place + np.array([-step, step])
            found = self._take_best(self.x + np.outer(trials, axis))
            if self.value < before:
                return
            if found.min() < least:
                place, least = trials[found.argmin()], found.min()
            step /= 2

    def _cross_plateau(self, axis: Array, level: float, higher: float, room: float) -> float:
        """Look for lower ground between a length at which f is level and one at which it is higher.

        Returns the distance to the plateau's edge, or 0 if it has none or lower ground was found.
        """
        limit = min(room, _WIDEST_PLATEAU * max(level, 1))
        while 0 < level < limit and higher > 1.1 * level:
            # From a tiny length, the way out goes by roots: 1e-300, 1e-150 and so on.
            outwards = min(max(4 * level, math.sqrt(level)), limit)
            length = outwards if higher == math.inf else math.sqrt(level) * math.sqrt(higher)
            (rise,) = self._take_best((self.x + length * axis)[np.newaxis])
            if rise < -self._margin:
                self._follow(length * axis)
                return 0.0
            level, higher = (length, higher) if rise <= self._margin else (level, length)
        # What seemed one plateau may be two of the same height, with a dip between them.
        if not level or any(self._gains(share * level * axis) for share in (0.5, 0.25, 0.75)):
            return 0.0
        return level if higher < math.inf or level == room else 0.0

    def _follow(self, stride: Array) -> None:
        """Go on in a direction that has just paid, in ever longer strides and then in shorter ones."""
        while np.abs(stride).max() < 1e100 and self._gains(stride):
            stride = 3 * stride
        for _ in range(4):
            stride = stride / 2
            if not self._gains(stride):
                self._gains(-stride)

    def _gains(self, stride: Array) -> bool:
        return bool(self._take_best((self.x + stride)[np.newaxis])[0] < -self._margin)

    def _has_kink(self, rises: Array) -> bool:
        """At a smooth minimum, f rises like a parabola. At a kink, a wall or a bound, it does not."""
        for bends in rises.clip(min=0).sum(axis=1):
            short, long = [*np.flatnonzero(bends > 100 * self._margin), None, None][:2]
            if long and not bends[long] > bends[short] * (self._rungs[long] / self._rungs[short]) ** 1.5:
                return True
        return False

    def _descend_ridge(self, radius: float) -> bool:
        """Each direction that fails yields a gradient, against which the next direction must also point."""
        size, unit = self.x.size, radius * self._reach
        free = self._upper - self._lower > 2 * unit
        low, high = free & (self.x - unit < self._lower), free & (self.x + unit > self._upper)
        normals = [*-_axes(low, size), *_axes(high, size)]
        first = np.cos(np.arange(1, size + 1)) * free  # any that leaves the kink and stays in the bounds
        direction = _unit(np.where(low, np.abs(first), np.where(high, -np.abs(first), first)))
        for _ in range(min(2 * size + 5, _MOST_GRADIENTS)):
            if direction is None:
                break
            if self._gains(direction * unit):
                self._follow(direction * unit)
                return True
            normal = self._normal(direction * unit, unit)
            if normal is None or (normal := _unit(normal * free)) is None:
                break
            normals.append(normal)
            direction = _away_from(np.array(normals))
        return False

    def _normal(self, stride: Array, unit: Array) -> Array | None:
        """The way in which f rises at x + stride: its gradient, or the normal of a wall before that point."""
        point = (self.x + stride).clip(self._lower, self._upper)
        (value,) = self._values(point[np.newaxis])
        if value < math.inf:
            signs = np.where(point + 1e-3 * unit > self._upper, -1, 1)
            gradient = (self._along_axes(point, 1e-3 * unit * signs) - value) * signs
            if gradient.any() or value <= self.value + self._margin:
                return np.asarray(gradient)
        # A wall is as far along each axis as its normal is short there.
        inside, top = self.x - stride, self.value / 2 + value / 2
        if self._values(inside[np.newaxis])[0] >= top:
            return None
        near, far = np.full(len(unit), 1e-3), np.full(len(unit), 1e3)
        right, left = (self._along_axes(inside, side * far * unit) >= top for side in (1, -1))
        signs = right.astype(int) - left
        for _ in range(12):
            middle = np.sqrt(near * far)
            beyond = self._along_axes(inside, signs * middle * unit) >= top
            near, far = np.where(beyond, near, middle), np.where(beyond, middle, far)
        return np.asarray(signs / far)

    def _along_axes(self, point: Array, lengths: Array) -> Array:
        """The value after a move along each axis alone."""
        batches = np.array_split(np.arange(len(point)), math.ceil(len(point) / _BATCH))
        return np.concatenate([self._values(point + _axes(batch, len(point)) * lengths) for batch in batches])


def _axes(chosen: NDArray[Any], size: int) -> Array:
    return np.asarray(np.arange(size)[chosen][:, np.newaxis] == np.arange(size), dtype=float)


def _unit(vector: Array) -> Array | None:
    if not 0 < (largest := np.abs(vector).max()) < math.inf:
        return None
    return np.asarray(vector / largest / np.linalg.norm(vector / largest))


def _away_from(normals: Array) -> Array | None:
    """Minus the shortest vector in their convex hull, which opposes them all. None if that is zero."""
    from scipy.optimize import nnls

    system = np.vstack([normals.T, np.ones(len(normals))])
    try:
        weights = nnls(system, np.append(np.zeros(normals.shape[1]), 1), maxiter=30 * len(normals))[0]
    except RuntimeError:
        return None
    shortest = weights @ normals
    return _unit(-shortest) if np.linalg.norm(shortest) > 1e-5 else None
