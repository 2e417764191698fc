"""Which pairs of geoms are worth measuring."""

from collections.abc import Callable
from typing import Any

from threepoint.physics.collision import (
    Contact,
    Segment,
    closest_points,
    is_capsule,
    normal_between,
    radius,
    segment,
)
from threepoint.physics.pairs import Pair
from threepoint.physics.smooth import Motion
from threepoint.physics.spatial import join
from threepoint.tracer.flow import repeat, when
from threepoint.tracer.memory import Indices, Table, index_at, real_at
from threepoint.tracer.values import Index, Mask, Scalar, less, sqrt

_SLACK = 1e-6  # metres, against rounding in the bound on a distance


class Watch:
    """Finds the contacts between moving geoms, while measuring few of the pairs.

    Each geom has an odometer, which bounds the way that any of its points has travelled. A pair that was
    apart cannot touch until the two odometers together have covered the gap, and is not measured before.
    """

    def __init__(self, motion: Motion, pairs: list[Pair]) -> None:
        self._model = motion.model
        self._geoms = sorted({geom for pair in pairs for geom in pair.geoms})
        cores = [join(*segment(motion, geom)) for geom in self._geoms]
        self._cores, self._odometers = Table.like(cores, lasting=True), Table(len(cores), lasting=True)
        self._readings = {}
        for row, (geom, core) in enumerate(zip(self._geoms, cores, strict=True)):
            moves = (abs(move) for move in core - self._cores[row].get())
            self._readings[geom] = self._odometers[row][0] = self._odometers[row][0] + sum(moves)
            self._cores[row].set(core)

    def contacts(self, pairs: list[Pair], found: Callable[[Index, Mask, Contact], None]) -> None:
        """Call `found` with a pair's place in `pairs`, which are alike in material and in kinds of geom."""
        covered_at, due, count = Table(len(pairs), lasting=True), Indices(len(pairs)), Indices()
        total: Index | int = 0
        for place, pair in enumerate(pairs):
            due[total] = place
            travelled = self._readings[pair.geoms[0]] + self._readings[pair.geoms[1]]
            total = (travelled > covered_at[place][0]).any().count() + total
        count[0] = total
        for turn in repeat(count[0]):
            chosen = due[turn]
            rows = [
                index_at([self._geoms.index(pair.geoms[side]) for pair in pairs], chosen) for side in (0, 1)
            ]
            gap = self._measure(pairs, chosen, rows, found)
            covered_at[chosen][0] = self._odometers[rows[0]][0] + self._odometers[rows[1]][0] + (gap - _SLACK)

    def _measure(
        self,
        pairs: list[Pair],
        place: Index,
        rows: list[Index],
        found: Callable[[Index, Mask, Contact], None],
    ) -> Any:
        """Returns a lower bound on the distance less the margin."""
        model, margin = self._model, pairs[0].material.margin
        first, second = (Segment(core[:3], core[3:]) for core in (self._cores[row].get() for row in rows))
        sizes = [[radius(model, geom) for geom in pair.geoms] for pair in pairs]
        reach = real_at([one + other + margin for one, other in sizes], place)

        def between(along_first: Scalar, along_second: Scalar, wanted: Mask) -> Any:
            start = first.centre + first.arm * along_first
            line = second.centre + second.arm * along_second - start
            distance = sqrt(line @ line) - reach
            touching = wanted & less(distance, 0.0)
            with when(touching.any()):
                normal = normal_between(first, second, line)
                size = real_at([one + margin / 2 for one, _ in sizes], place)
                found(place, touching, Contact(distance, start + normal * (distance * 0.5 + size), normal))
            return distance

        return closest_points(first, second, sum(is_capsule(model, geom) for geom in pairs[0].geoms), between)
