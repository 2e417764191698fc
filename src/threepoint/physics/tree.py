"""The model's constant geometry. A link is a body with joints, together with the bodies welded to it."""

from typing import NamedTuple

import numpy as np
from mujoco import MjModel

from threepoint.physics.spatial import IDENTITY, ORIGIN, Inertia, constant, plus_dot, rotation_of
from threepoint.tracer.values import Vector, vector

WORLD = 0


class Frame(NamedTuple):
    """A frame of reference, known by its rotation and by where one point of it is."""

    rotation: Vector = IDENTITY
    anchor: Vector = ORIGIN  # that point, seen from outside
    pivot: Vector = ORIGIN  # and seen from within

    def place(self, point: Vector) -> Vector:
        arm = constant(point - self.pivot)
        return vector(
            plus_dot(start, row, arm) for start, row in zip(self.anchor, self.rotation, strict=True)
        )

    def carry(self, inner: "Frame") -> "Frame":
        return Frame(self.rotation @ inner.rotation, self.place(inner.anchor), inner.pivot)


class Link(NamedTuple):
    body: int
    parent: int  # the body of the link that it hangs from
    joints: range
    dofs: range
    subtree: range  # its bodies and all below them
    mass: float
    centre: Vector
    tensor: Vector  # about the centre


def links(model: MjModel) -> list[Link]:
    """Parents come before their children."""
    return [_link(model, body) for body in range(1, model.nbody) if model.body_jntnum[body]]


def link_of(model: MjModel, body: int) -> int:
    return int(model.body_weldid[body])


def subtree(model: MjModel, body: int) -> range:
    end = body + 1
    while end < model.nbody and model.body_parentid[end] >= body:
        end += 1
    return range(body, end)


def mounting(model: MjModel, body: int, position: Vector, quaternion: Vector) -> Frame:
    """A frame that is fixed in a body, as the body's link sees it."""
    frame = Frame(rotation_of(constant(quaternion)), constant(position))
    if link_of(model, body) != body:
        parent = model.body_parentid[body]
        frame = mounting(model, parent, model.body_pos[body], model.body_quat[body]).carry(frame)
    return Frame(constant(frame.rotation), constant(frame.anchor))


def inertial_frame(model: MjModel, body: int) -> Frame:
    return mounting(model, body, model.body_ipos[body], model.body_iquat[body])


def body_inertia(model: MjModel, body: int, frame: Frame, about: Vector) -> Inertia:
    """`frame` is the body's inertial frame."""
    principal = vector(np.diag(model.body_inertia[body]))
    return Inertia.of(float(model.body_mass[body]), frame.anchor - about, frame.rotation, principal)


def _link(model: MjModel, body: int) -> Link:
    parts = {part: inertial_frame(model, part) for part in range(model.nbody) if link_of(model, part) == body}
    mass = sum(float(model.body_mass[part]) for part in parts)
    centre = constant(
        sum(frame.anchor * float(model.body_mass[part]) for part, frame in parts.items()) / mass
    )
    tensor = constant(sum(body_inertia(model, part, frame, centre).tensor for part, frame in parts.items()))
    joint, dof = model.body_jntadr[body], model.body_dofadr[body]
    joints, dofs = range(joint, joint + model.body_jntnum[body]), range(dof, dof + model.body_dofnum[body])
    parent = link_of(model, model.body_parentid[body])
    return Link(body, parent, joints, dofs, subtree(model, body), mass, centre, tensor)
