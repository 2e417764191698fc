"""The dynamics without constraints: kinematics, inertia, and the bias and passive forces.

As in MuJoCo, all spatial vectors have the world's axes and one origin, which travels with the first link.
"""

import numpy as np
from mujoco import MjModel, mjtJoint

from threepoint.physics import fluid, options, tree
from threepoint.physics.spatial import (
    IDENTITY,
    ORIGIN,
    STILL,
    Inertia,
    constant,
    cross,
    join,
    plus_cross,
    rotation_about,
    rotation_of,
    wrench,
)
from threepoint.physics.tree import WORLD, Frame, Link
from threepoint.tracer.values import Vector, vector


class Motion:
    """Where the links are (mj_kinematics, mj_comPos) and how they move (mj_comVel), by their bodies."""

    def __init__(self, model: MjModel, qpos: Vector, qvel: Vector) -> None:
        self.model, self.qpos, self.qvel = model, qpos, qvel
        self.links = tree.links(model)
        self.origin = ORIGIN
        self.frames = {WORLD: Frame()}
        self.axes: list[Vector] = []  # cdof: the motion that each degree of freedom makes at unit speed
        self.velocities = {WORLD: STILL}
        # The acceleration at qacc = 0. Gravity enters as an upward acceleration of the world.
        self.drifts = {WORLD: join(ORIGIN, -constant(options.gravity(model)))}
        for link in self.links:
            self._place(link)
            self._move(link)

    def frame(self, body: int, mounted: Frame) -> Frame:
        return self.frames[tree.link_of(self.model, body)].carry(mounted)

    def _place(self, link: Link) -> None:
        model, body = self.model, link.body
        parent = model.body_parentid[body]
        frame = self.frame(parent, tree.mounting(model, parent, model.body_pos[body], model.body_quat[body]))
        lines: list[tuple[Vector, Vector | None]] = []  # a direction, and for a rotation a point on its axis
        for joint in link.joints:
            start, axis = model.jnt_qposadr[joint], constant(model.jnt_axis[joint])
            amount = self.qpos[start] - float(model.qpos0[start])
            if model.jnt_type[joint] == mjtJoint.mjJNT_FREE:
                frame = Frame(
                    rotation_of(self.qpos[start + 3 : start + 7]), self.qpos[start : start + 3] - self.origin
                )
                lines += [(row, None) for row in IDENTITY] + [(row, frame.anchor) for row in frame.rotation.T]
            elif model.jnt_type[joint] == mjtJoint.mjJNT_SLIDE:
                lines.append((frame.rotation @ axis, None))
                frame = frame._replace(anchor=frame.anchor + lines[-1][0] * amount)
            else:
                pivot = constant(model.jnt_pos[joint])
                lines.append((frame.rotation @ axis, anchor := frame.place(pivot)))
                frame = Frame(frame.rotation @ rotation_about(axis, amount), anchor, pivot)
        shift = ORIGIN
        if link is self.links[0]:
            self.origin = shift = frame.anchor
            self.frames[WORLD] = Frame(anchor=-shift)
        self.frames[body] = frame._replace(anchor=frame.anchor - shift)
        for direction, point in lines:
            self.axes.append(
                join(ORIGIN, direction) if point is None else join(direction, cross(point - shift, direction))
            )

    def _move(self, link: Link) -> None:
        velocity, drift = self.velocities[link.parent], self.drifts[link.parent]
        # A free joint's three rotations happen at once, and the joints of a body one after another.
        free = self.model.jnt_type[link.joints[0]] == mjtJoint.mjJNT_FREE
        for dofs in [link.dofs[:3], link.dofs[3:]] if free else [range(dof, dof + 1) for dof in link.dofs]:
            added = sum((self.axes[dof] * self.qvel[dof] for dof in dofs), STILL)
            angular, linear = velocity[:3], velocity[3:]
            drift = join(
                plus_cross(drift[:3], angular, added[:3]),
                plus_cross(plus_cross(drift[3:], angular, added[3:]), linear, added[:3]),
            )
            velocity = velocity + added
        self.velocities[link.body], self.drifts[link.body] = velocity, drift


def link_inertia(motion: Motion, link: Link) -> Inertia:
    frame = motion.frames[link.body]
    return Inertia.of(link.mass, frame.place(link.centre), frame.rotation, link.tensor)


def inertia_and_bias(motion: Motion, link: Link) -> Vector:
    """Side by side, in six columns and one."""
    inertia = link_inertia(motion, link)
    return np.column_stack([inertia.matrix(), _bias(motion, link, inertia)])


def _bias(motion: Motion, link: Link, inertia: Inertia) -> Vector:
    """The force that the link needs if qacc is zero (mj_rne), and that which overcomes the fluid."""
    model, velocity = motion.model, motion.velocities[link.body]
    momentum, force = inertia.times(velocity), inertia.times(motion.drifts[link.body])
    force = join(
        plus_cross(plus_cross(force[:3], velocity[:3], momentum[:3]), velocity[3:], momentum[3:]),
        plus_cross(force[3:], velocity[:3], momentum[3:]),
    )
    for body in fluid.immersed(model, link):
        force = force + _drag(motion, body, velocity)
    return force


def _drag(motion: Motion, body: int, velocity: Vector) -> Vector:
    model, frame = motion.model, motion.frame(body, tree.inertial_frame(motion.model, body))
    (spins, speeds), (to_spins, to_speeds) = (
        fluid.flow(model, frame, velocity),
        fluid.resistances(model, body),
    )
    force, torque = [], []
    for i in range(3):
        force.append(to_speeds[i].force(speeds[i]))
        torque.append(to_spins[i].force(spins[i]))
    return wrench(frame.rotation @ vector(force), frame.anchor) + join(
        frame.rotation @ vector(torque), ORIGIN
    )


def passive_forces(model: MjModel, qpos: Vector, qvel: Vector) -> Vector:
    """Of the joints' springs and dampers."""
    forces = -qvel * constant(options.damping(model))
    for start, dof, stiffness in zip(
        model.jnt_qposadr, model.jnt_dofadr, options.stiffness(model), strict=True
    ):
        forces[dof] -= (qpos[start] - float(model.qpos_spring[start])) * float(stiffness)
    return forces
