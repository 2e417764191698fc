"""The fields of MuJoCo's data that tasks observe, under MuJoCo's names. What is not used costs nothing."""

from collections.abc import Callable
from functools import cached_property, wraps
from typing import Any, NamedTuple, TypeVar

import numpy as np
from mujoco import mjtJoint, mjtWrap

from threepoint.physics import actuation, tree
from threepoint.physics.constraint import Constraints
from threepoint.physics.smooth import Motion
from threepoint.physics.spatial import (
    ORIGIN,
    STILL,
    at_point,
    composed,
    constant,
    join,
    normalised,
    plus_cross,
)
from threepoint.physics.tree import WORLD, Frame
from threepoint.tracer.functions import sincos
from threepoint.tracer.graph import current
from threepoint.tracer.values import Vector, vector

FIELDS = (
    *("xpos", "xquat", "xmat", "xipos", "ximat", "geom_xpos", "geom_xmat", "site_xpos", "site_xmat"),
    *("subtree_com", "cinert", "cvel", "cfrc_ext", "qacc", "qfrc_constraint", "qfrc_actuator"),
    *("actuator_force", "actuator_length", "actuator_velocity", "ten_length", "ten_velocity"),
)

_UNTURNED = vector([1, 0, 0, 0])
Value = TypeVar("Value")


class Solution(NamedTuple):
    qacc: Vector
    constraints: Constraints
    contact_forces: list[Vector]  # on each body, about the origin


def _lazy(compute: Callable[["Readings"], Value]) -> cached_property[Value]:
    """Recorded outside any branch that has opened since the readings were taken, so that it outlives it."""

    @wraps(compute)
    def read(readings: "Readings") -> Value:
        with current().back_in(readings._scope):
            return compute(readings)

    return cached_property(read)


class Readings:
    """Arrays of symbols in MuJoCo's shapes. They can be read anywhere later in the same function."""

    def __init__(
        self, motion: Motion, ctrl: Vector, solve: Callable[[], Solution], senses_contacts: bool = True
    ) -> None:
        """`solve` is called when a field needs it. Unless MuJoCo `senses_contacts`, cfrc_ext is zero."""
        self._motion, self._model, self._ctrl = motion, motion.model, ctrl
        self._solve, self._senses_contacts = solve, senses_contacts
        self._scope, self._bodies = current().scope, range(motion.model.nbody)
        # These share products, and the order in which products are recorded decides which are fused.
        # Taken at once, their bits do not depend on the order in which a task reads them.
        _ = self._inertial_frames, self.xpos, self.xipos, self.qfrc_actuator, self.cinert, self.cvel

    @_lazy
    def xpos(self) -> Vector:
        return self._positions(self._body_frames)

    @_lazy
    def xmat(self) -> Vector:
        return _rotations(self._body_frames)

    @_lazy
    def xquat(self) -> Vector:
        """Composed joint by joint, since a matrix does not tell which sign MuJoCo's quaternion has."""
        model, qpos, quaternions = self._model, self._motion.qpos, [constant(_UNTURNED)]
        for body in self._bodies[1:]:
            quaternion = composed(quaternions[model.body_parentid[body]], constant(model.body_quat[body]))
            for joint in np.flatnonzero(model.jnt_bodyid == body):
                start = model.jnt_qposadr[joint]
                if model.jnt_type[joint] == mjtJoint.mjJNT_FREE:
                    quaternion = normalised(qpos[start + 3 : start + 7])
                elif model.jnt_type[joint] == mjtJoint.mjJNT_HINGE:
                    sine, cosine = sincos((qpos[start] - float(model.qpos0[start])) * 0.5)
                    quaternion = composed(quaternion, join([cosine], constant(model.jnt_axis[joint]) * sine))
            quaternions.append(quaternion)
        return vector(quaternions)

    @_lazy
    def xipos(self) -> Vector:
        return self._positions(self._inertial_frames)

    @_lazy
    def ximat(self) -> Vector:
        return _rotations(self._inertial_frames)

    @_lazy
    def geom_xpos(self) -> Vector:
        return self._positions(self._geom_frames)

    @_lazy
    def geom_xmat(self) -> Vector:
        return _rotations(self._geom_frames)

    @_lazy
    def site_xpos(self) -> Vector:
        return self._positions(self._site_frames)

    @_lazy
    def site_xmat(self) -> Vector:
        return _rotations(self._site_frames)

    @_lazy
    def subtree_com(self) -> Vector:
        return vector(self._centre(body) + self._motion.origin for body in self._bodies)

    @_lazy
    def cinert(self) -> Vector:
        rows = [vector([0.0] * 10)]
        for body in self._bodies[1:]:
            frame, centre = self._inertial_frames[body], self._tree_centres[body]
            mass, moment, tensor = tree.body_inertia(self._model, body, frame, centre)
            rows.append(join(tensor[[0, 1, 2, 0, 0, 1], [0, 1, 2, 1, 2, 2]], moment, [mass]))
        return vector(rows)

    @_lazy
    def cvel(self) -> Vector:
        velocities = (self._motion.velocities[tree.link_of(self._model, body)] for body in self._bodies)
        return vector(
            join(velocity[:3], at_point(velocity, centre))
            for velocity, centre in zip(velocities, self._tree_centres, strict=True)
        )

    @_lazy
    def cfrc_ext(self) -> Vector:
        if not self._senses_contacts:
            return vector([STILL] * self._model.nbody)
        forces = [STILL, *self._solution.contact_forces[1:]]
        return vector(
            join(plus_cross(force[:3], force[3:], centre), force[3:])
            for force, centre in zip(forces, self._tree_centres, strict=True)
        )

    @_lazy
    def qacc(self) -> Vector:
        return self._solution.qacc

    @_lazy
    def qfrc_constraint(self) -> Vector:
        _, constraints, contact_forces = self._solution
        forces = constraints.joint_forces()
        for link in self._motion.links:
            load = sum(contact_forces[body] for body in link.subtree)
            for dof in link.dofs:
                forces[dof] += self._motion.axes[dof] @ load
        return forces

    @_lazy
    def qfrc_actuator(self) -> Vector:
        return actuation.joint_forces(self._model, self._motion.qpos, self._motion.qvel, self._ctrl)

    @_lazy
    def actuator_force(self) -> Vector:
        return vector(actuation.forces(self._model, self._motion.qpos, self._motion.qvel, self._ctrl))

    @_lazy
    def actuator_length(self) -> Vector:
        return actuation.lengths(self._model, self._motion.qpos)

    @_lazy
    def actuator_velocity(self) -> Vector:
        return actuation.velocities(self._model, self._motion.qvel)

    @_lazy
    def ten_length(self) -> Vector:
        return self._along_tendons("ten_length", self._motion.qpos[self._model.jnt_qposadr])

    @_lazy
    def ten_velocity(self) -> Vector:
        return self._along_tendons("ten_velocity", self._motion.qvel[self._model.jnt_dofadr])

    @_lazy
    def _solution(self) -> Solution:
        return self._solve()

    @_lazy
    def _body_frames(self) -> list[Frame]:
        return self._frames(self._bodies, [ORIGIN] * len(self._bodies), [_UNTURNED] * len(self._bodies))

    @_lazy
    def _inertial_frames(self) -> list[Frame]:
        return self._frames(self._bodies, self._model.body_ipos, self._model.body_iquat)

    @_lazy
    def _geom_frames(self) -> list[Frame]:
        return self._frames(self._model.geom_bodyid, self._model.geom_pos, self._model.geom_quat)

    @_lazy
    def _site_frames(self) -> list[Frame]:
        return self._frames(self._model.site_bodyid, self._model.site_pos, self._model.site_quat)

    @_lazy
    def _tree_centres(self) -> list[Vector]:
        """MuJoCo takes a body's spatial vectors about the centre of mass of its whole tree."""
        return [ORIGIN if root == WORLD else self._centre(root) for root in self._model.body_rootid]

    def _frames(self, bodies: Any, positions: Any, quaternions: Any) -> list[Frame]:
        return [
            self._motion.frame(body, tree.mounting(self._model, body, position, quaternion))
            for body, position, quaternion in zip(bodies, positions, quaternions, strict=True)
        ]

    def _positions(self, frames: list[Frame]) -> Vector:
        return vector(frame.anchor + self._motion.origin for frame in frames).reshape(-1, 3)

    def _centre(self, top: int) -> Any:
        """Of the mass of a body and all below it."""
        model, frames = self._model, self._inertial_frames
        if not (total := float(model.body_subtreemass[top])) > 0:
            return frames[top].anchor
        members = tree.subtree(model, top)
        return sum(frames[body].anchor * (float(model.body_mass[body]) / total) for body in members)

    def _along_tendons(self, field: str, by_joint: Vector) -> Vector:
        model = self._model
        if (model.wrap_type != mjtWrap.mjWRAP_JOINT).any():
            raise AttributeError(f"the lanes have no {field} for a model with spatial tendons")
        terms = by_joint[model.wrap_objid] * constant(model.wrap_prm)
        paths = zip(model.tendon_adr, model.tendon_num, strict=True)
        return vector(sum(terms[start : start + count]) for start, count in paths)


def _rotations(frames: list[Frame]) -> Vector:
    return vector(frame.rotation.ravel() for frame in frames).reshape(-1, 9)
