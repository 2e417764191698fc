"""Joint limits, dry friction and contacts as rows of the constraint problem (mj_makeConstraint)."""

from functools import reduce
from operator import or_
from typing import Any

from threepoint.physics import options, plane_collision
from threepoint.physics.friction import Friction
from threepoint.physics.pair_contacts import PairContacts, pair_row_capacity
from threepoint.physics.pairs import is_plane, pairs
from threepoint.physics.plane_contacts import PlaneContact
from threepoint.physics.rows import Rows
from threepoint.physics.smooth import Motion
from threepoint.physics.softness import Softness
from threepoint.physics.spatial import STILL
from threepoint.tracer.flow import when
from threepoint.tracer.memory import Table, cells
from threepoint.tracer.values import Scalar, Vector, vector, where


class Limit:
    def __init__(self, motion: Motion, joint: int, rows: Rows) -> None:
        model, self._rows, (self._row,) = motion.model, rows, rows.take(1)
        self.dof = int(model.jnt_dofadr[joint])
        position, margin = motion.qpos[model.jnt_qposadr[joint]], float(model.jnt_margin[joint])
        low, high = model.jnt_range[joint].tolist()
        offset = position - (low + high) / 2
        distance = ((high - low) / 2 - margin) - abs(offset)
        self._state = cells(3, lasting=True)  # the firmness, the row's sign, and the qacc that it asks for
        before = self._state[0]
        self.engaged = ((distance < 0) | (before > 0)).any()
        with when(self.engaged):
            softness = Softness.of(
                model.jnt_solref[joint], model.jnt_solimp[joint], options.shortest_time_constant(model)
            )
            firmness, push = softness.at(distance, float(model.dof_invweight0[self.dof]))
            sign = where(offset < 0, 1.0, -1.0)
            goal = sign * push - motion.qvel[self.dof] * softness.damping
            self._state.set([firmness, sign, goal])
            rows.guess(self._row, before, firmness, sign * goal)

    def stiffen(self, inertia: Scalar, force: Scalar) -> tuple[Any, Any]:
        """To the solver, an active limit is more inertia and more force at its joint."""
        weight = self._rows.weights[self._row][0]
        return inertia + weight, force + weight * self._state[2]

    def review(self, qacc: Vector) -> None:
        firmness, sign, goal = self._state.get()
        self._rows.review([self._row], [sign * (qacc[self.dof] - goal)], [firmness])

    def force(self) -> Any:
        """On the joint. A row that was skipped has a stale residual."""
        return where(self._rows.weights[self._row][0] > 0, self._state[1] * self._rows.force(self._row), 0.0)


class Constraints:
    def __init__(self, motion: Motion) -> None:
        model, touchable = motion.model, pairs(motion.model)
        on_planes = [pair for pair in touchable if is_plane(model, pair.geoms[0])]
        others = [pair for pair in touchable if not is_plane(model, pair.geoms[0])]
        limited, rubbing = options.limited_joints(model), options.rubbing_dofs(model)
        points = sum(plane_collision.most_contacts(model, pair) for pair in on_planes)
        self.rows = rows = Rows(len(limited) + len(rubbing) + 4 * points + pair_row_capacity(others))
        self.limits = [Limit(motion, joint, rows) for joint in limited]
        self.frictions = [Friction(motion, dof, rows) for dof in rubbing]
        self.at_joints: list[Limit | Friction] = [*self.limits, *self.frictions]
        self.on_planes = [
            PlaneContact(motion, pair, *end, rows)
            for pair in on_planes
            for end in plane_collision.contacts(motion, pair)
        ]
        self.between_pairs = PairContacts(motion, others, rows) if others else None
        self._bodies, self._dofs = model.nbody, model.nv

    def review(self, qacc: Vector, accelerations: dict[int, Vector]) -> None:
        self.rows.changed[0] = 0.0
        if self.limits:
            # One branch for all, since a review costs less than a branch that is guessed wrong.
            with when(reduce(or_, (limit.engaged for limit in self.limits))):
                for limit in self.limits:
                    limit.review(qacc)
        for friction in self.frictions:
            friction.review(qacc)
        for contact in self.on_planes:
            contact.review(accelerations[contact.link])
        if self.between_pairs:
            self.between_pairs.review(qacc)

    def joint_forces(self) -> Vector:
        """The part of qfrc_constraint that is not from contacts, as the last solution left it."""
        forces = vector([0.0] * self._dofs)
        for row in self.at_joints:
            forces[row.dof] += row.force()
        return forces

    def contact_forces(self) -> list[Vector]:
        """On each body, about the origin, as the last solution left them."""
        forces = Table(self._bodies, 6)
        for body in range(self._bodies):
            forces[body].set(STILL)
        for contact in self.on_planes:
            contact.add_force(forces)
        if self.between_pairs:
            self.between_pairs.add_force(forces)
        return [forces[body].get() for body in range(self._bodies)]
