"""Contacts with planes. Each acts on one link alone, as if it were a part of that link."""

import numpy as np

from threepoint.physics import collision
from threepoint.physics.pairs import Pair
from threepoint.physics.plane_collision import Details
from threepoint.physics.rows import Rows
from threepoint.physics.smooth import Motion
from threepoint.physics.spatial import IDENTITY, at_point, join, plus_dot, skew, symmetric, wrench
from threepoint.physics.tree import WORLD, link_of
from threepoint.tracer.flow import when
from threepoint.tracer.memory import Cells, Table, cells, kept
from threepoint.tracer.values import Scalar, Vector, is_zero, less, vector


class Articulated:
    """A link's spatial inertia and its bias force in memory, side by side in six columns and one."""

    SIZE, _LOWER = 21 + 6, np.tril_indices(6)

    def __init__(self, row: Cells) -> None:
        self._cells = row

    def get(self) -> Vector:
        values = self._cells.get()
        return np.column_stack([symmetric(6, lambda i, j: values[i * (i + 1) // 2 + j]), values[21:]])

    def set(self, matrix: Vector) -> None:
        self._cells.set(join(matrix[self._LOWER], matrix[:, 6]))


class PlaneContact:
    """One point of a geom against a plane."""

    def __init__(self, motion: Motion, pair: Pair, distance: Scalar, details: Details, rows: Rows) -> None:
        (self._ground, self.body), self._rows = pair.bodies, rows
        self.link = link_of(motion.model, self.body)
        self._firmness = cells(1, lasting=True)
        before = self._firmness[0]
        self.engaged = (less(distance, 0.0) | (before > 0)).any()
        with when(self.engaged):
            contact, tangent = details()
            firmness, push = pair.material.softness.at(distance, pair.inverse_mass)
            velocity = at_point(motion.velocities[self.link], contact.point)
            edges = collision.edges(pair, contact.normal, tangent)
            self._shares = [1.0] * len(edges)
            if len(edges) == 4 and is_zero((edges[2] - contact.normal) @ velocity):
                # The link cannot move along the second tangent, so those two edges act as one.
                edges, self._shares = [*edges[:2], contact.normal], [1.0, 1.0, 2.0]
            self._numbers = rows.take(len(edges))
            goal = contact.normal * push - velocity * pair.material.softness.damping
            self._geometry = kept(join(contact.point, goal, *edges))
            self._firmness[0] = firmness
            for row, share, edge in zip(self._numbers, self._shares, edges, strict=True):
                rows.guess(row, before, firmness * share, edge @ goal)

    def _recall(self) -> tuple[Vector, Vector, Vector]:
        """The point, the acceleration that is asked of it, and the edges."""
        vectors = self._geometry.get().reshape(-1, 3)
        return vectors[0], vectors[1], vectors[2:]

    def stiffen(self, body: Articulated, total: Articulated) -> None:
        """To the solver, active edges are more inertia and less bias of their link."""
        with when(self.engaged):
            (point, goal, edges), before = self._recall(), body.get()
            weighted = edges.T * vector(self._rows.weights[row][0] for row in self._numbers)
            linear = symmetric(3, lambda i, j: weighted[i] @ edges[:, j])
            levers = np.vstack([skew(point), IDENTITY])  # from a force to its wrench
            loads = levers @ linear
            inertia = symmetric(6, lambda i, j: plus_dot(before[i, j], levers[i], loads[j]))
            total.set(np.column_stack([inertia, [plus_dot(before[i, 6], loads[i], -goal) for i in range(6)]]))

    def review(self, acceleration: Vector) -> None:
        with when(self.engaged):
            point, goal, edges = self._recall()
            residuals = edges @ (at_point(acceleration, point) - goal)
            self._rows.review(self._numbers, residuals, vector(self._shares) * self._firmness[0])

    def add_force(self, forces: Table) -> None:
        """To the rows of its bodies. This reads memory alone, so it may follow the integrator's loops."""
        with when((self._firmness[0] > 0).any()):
            point, _, edges = self._recall()
            force = vector(self._rows.force(row) for row in self._numbers) @ edges
            forces[self.body].set(forces[self.body].get() + wrench(force, point))
            if self._ground != WORLD:
                forces[self._ground].set(forces[self._ground].get() - wrench(force, point))


class Footing:
    """A link's inertia and bias, with what its contacts add to them."""

    def __init__(self, body: Vector, contacts: list[PlaneContact]) -> None:
        self._contacts, self._table = contacts, Table(2, Articulated.SIZE)  # bare, and with contacts
        Articulated(self._table[0]).set(body)

    def stiffen(self) -> Articulated:
        """By the weights as they are now. Choosing the row spares a copy where nothing touches."""
        total, engaged = Articulated(self._table[0]), None
        for contact in self._contacts:
            contact.stiffen(total, Articulated(self._table[1]))
            engaged = contact.engaged if engaged is None else engaged | contact.engaged
            total = Articulated(self._table[engaged.count()])
        return total
