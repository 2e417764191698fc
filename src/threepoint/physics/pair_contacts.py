"""Contacts between spheres and capsules, such as those of a robot with itself."""

from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from typing import Any

from threepoint.physics import collision
from threepoint.physics.collision import Contact
from threepoint.physics.pairs import Pair
from threepoint.physics.rows import Rows
from threepoint.physics.smooth import Motion
from threepoint.physics.spatial import join, plus_dot, wrench
from threepoint.physics.watch import Watch
from threepoint.tracer.flow import repeat, when
from threepoint.tracer.memory import Indices, Table, cells, real_at
from threepoint.tracer.values import Flag, Index, Mask, Vector, equals, vector, where

MOST_ROWS = 128  # in one lane at one time; a world that has more counts as unstable


class PairContacts:
    """The contacts between two geoms that are not planes. Each lane packs its own into the first places."""

    def __init__(self, motion: Motion, touchable: list[Pair], rows: Rows) -> None:
        self._motion, self._rows = motion, rows
        self.capacity = pair_row_capacity(touchable)
        self._first = rows.take(self.capacity).start
        # A row as found: its wrench, both bodies, firmness, aref at rest, and damping.
        self._found, self._count = Table(self.capacity, 11), cells(1)
        self._firmness = Table(self.capacity, lasting=True)
        self.jacobians, self.goals = Table(self.capacity, motion.model.nv), Table(self.capacity)
        self._used = Indices()  # the places that any lane has filled
        used_before = self._used[0]
        self._count[0], self._used[0] = 0.0, 0

        watch, alike = Watch(motion, touchable), defaultdict(list)
        for pair in touchable:
            alike[pair.material, *motion.model.geom_type[list(pair.geoms)]].append(pair)
        for group in alike.values():
            watch.contacts(group, partial(self._add, group))
        self.overflow = self._count[0] > self.capacity
        for place in self.places():
            self._complete(place)
        for place in repeat(used_before):
            with when(place + 1 > self._used[0]):
                self._firmness[place][0] = rows.weights[place + self._first][0] = 0.0

    def exist(self) -> Flag:
        return self._used[0] > 0

    def places(self) -> Iterator[Index]:
        return repeat(self._used[0])

    def weight(self, place: Index) -> Any:
        return self._rows.weights[place + self._first][0]

    def _add(self, group: list[Pair], member: Index, touching: Mask, contact: Contact) -> None:
        softness = group[0].material.softness
        bodies = [real_at([pair.bodies[side] for pair in group], member) for side in (0, 1)]
        firmness, push = softness.at(contact.distance, real_at([pair.inverse_mass for pair in group], member))
        for edge in collision.edges(group[0], contact.normal, collision.any_tangent(contact.normal)):
            row = join(wrench(edge, contact.point), bodies, [firmness, push, softness.damping])
            count, used = self._count[0], self._used[0]
            opens = (touching & equals(count, used.real())).any() & (used < self.capacity)
            self._used[0] = used + opens.count()
            for place in self.places():
                found = self._found[place]
                found.set(where(touching & equals(count, place.real()), row, found.get()))
            self._count[0] = count + where(touching, 1.0, 0.0)

    def _complete(self, place: Index) -> None:
        motion = self._motion
        row = where(self._count[0] > place.real(), self._found[place].get(), 0.0)
        self._found[place].set(row)
        load, (first, second, firmness, push, damping) = row[:6], row[6:]
        jacobian = []
        for link in motion.links:
            sign = _among(second, link.subtree) - _among(first, link.subtree)
            jacobian += [motion.axes[dof] @ load * sign for dof in link.dofs]
        self.jacobians[place].set(jacobian)
        self.goals[place][0] = goal = push - vector(jacobian) @ motion.qvel * damping
        self._rows.guess(place + self._first, self._firmness[place][0], firmness, goal)
        self._firmness[place][0] = firmness

    def review(self, qacc: Vector) -> None:
        for place in self.places():
            residual = plus_dot(-self.goals[place][0], self.jacobians[place].get(), qacc)
            self._rows.review([place + self._first], [residual], [self._firmness[place][0]])

    def add_force(self, forces: Table) -> None:
        for place in self.places():
            row = self._found[place].get()
            load = row[:6] * self._rows.force(place + self._first)
            for body in repeat(self._motion.model.nbody):
                sign = where(equals(row[7], body.real()), 1.0, 0.0) - where(
                    equals(row[6], body.real()), 1.0, 0.0
                )
                forces[body].set(forces[body].get() + load * sign)


def _among(body: Any, bodies: range) -> Any:
    middle = (bodies.start + bodies.stop - 1) / 2
    return where(abs(body - middle) < len(bodies) / 2, 1.0, 0.0)


def pair_row_capacity(touchable: list[Pair]) -> int:
    return min(sum(2 if pair.material.friction is None else 8 for pair in touchable), MOST_ROWS)
