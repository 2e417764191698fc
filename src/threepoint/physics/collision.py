"""Where spheres and capsules touch (mj_collision)."""

from collections.abc import Callable
from typing import Any, NamedTuple

from mujoco import MjModel, mjtGeom

from threepoint.physics import tree
from threepoint.physics.pairs import Pair
from threepoint.physics.smooth import Motion
from threepoint.physics.spatial import IDENTITY, cross, plus_dot
from threepoint.tracer.flow import loop
from threepoint.tracer.memory import real_at
from threepoint.tracer.values import (
    Mask,
    Scalar,
    Vector,
    clip,
    everywhere,
    is_zero,
    less,
    sqrt,
    vector,
    where,
)

_TINY = 1e-15
_PARALLEL = 1e-8  # the squared sine of an angle below which MuJoCo takes two capsules for parallel


class Segment(NamedTuple):
    """The core of a capsule. A sphere's has no length."""

    centre: Vector
    arm: Vector  # from the centre to one end


class Contact(NamedTuple):
    distance: Any  # less the margin
    point: Vector
    normal: Vector


def is_capsule(model: MjModel, geom: int) -> bool:
    return bool(model.geom_type[geom] == mjtGeom.mjGEOM_CAPSULE)


def radius(model: MjModel, geom: int) -> float:
    return float(model.geom_size[geom, 0])


def segment(motion: Motion, geom: int) -> Segment:
    frame, model = geom_frame(motion, geom), motion.model
    mounted = tree.mounting(model, model.geom_bodyid[geom], model.geom_pos[geom], model.geom_quat[geom])
    arm = mounted.rotation[:, 2] * (float(model.geom_size[geom, 1]) * is_capsule(model, geom))
    return Segment(frame.anchor, motion.frames[tree.link_of(model, model.geom_bodyid[geom])].rotation @ arm)


def geom_frame(motion: Motion, geom: int) -> tree.Frame:
    model, body = motion.model, motion.model.geom_bodyid[geom]
    return motion.frame(body, tree.mounting(model, body, model.geom_pos[geom], model.geom_quat[geom]))


def edges(pair: Pair, normal: Vector, tangent: Vector) -> list[Vector]:
    """The directions in which a contact can push: those of its friction pyramid, or its normal alone."""
    if pair.material.friction is None:
        return [normal]
    sideways = [tangent * pair.material.friction, cross(normal, tangent * pair.material.friction)]
    return [normal + side * sign for side in sideways for sign in (1, -1)]


def any_tangent(normal: Vector) -> Vector:
    """The one that mju_makeFrame chooses."""
    guess = where(less(abs(normal[1]), 0.5), IDENTITY[1], IDENTITY[2])
    return unit(guess - normal * (normal @ guess), guess)


def unit(direction: Vector, otherwise: Vector) -> Vector:
    length = sqrt(direction @ direction)
    if is_zero(length):
        return otherwise
    return vector(where(less(length, _TINY), otherwise, direction * (1 / length)))


def closest_points(
    first: Segment, second: Segment, capsules: int, between: Callable[[Scalar, Scalar, Mask], Any]
) -> Any:
    """Hand `between` each place where MuJoCo looks for a contact, from -1 to 1 along each of the two cores.

    It also gets the lanes that look there, and answers with the distance, which the result never exceeds.
    """
    apart, shared = second.centre - first.centre, first.arm @ second.arm
    first_square, second_square = first.arm @ first.arm, second.arm @ second.arm

    def nearest_on_second(along_first: Scalar) -> Any:
        return clip((shared * along_first - second.arm @ apart) / second_square, -1.0, 1.0)

    if capsules < 2:
        return between(0.0, nearest_on_second(0.0) if capsules else 0.0, everywhere(True))

    across = cross(first.arm, second.arm)
    parallel = less(plus_dot(0.0, across, across), first_square * second_square * _PARALLEL)
    crossing = 0.0 if all(map(is_zero, across)) else cross(apart, second.arm) @ across / (across @ across)
    with loop() as ends:  # parallel capsules get two contacts, at the ends of their overlap
        along_first = where(parallel, real_at([1, -1], ends.turn), clip(crossing, -1.0, 1.0))
        along_second = nearest_on_second(along_first)
        nearest = clip((shared * along_second + first.arm @ apart) / first_square, -1.0, 1.0)
        along_first = where(less(abs(along_second), 1.0), along_first, nearest)
        distance = between(along_first, along_second, parallel | (ends.turn.real() < 1))
        ends.again_if(parallel.any() & (ends.turn < 1))
    return where(parallel, 0.0, distance)


def normal_between(first: Segment, second: Segment, line: Vector) -> Vector:
    """Along the line between the two closest points, unless the cores cross."""
    return unit(line, unit(cross(first.arm, second.arm), IDENTITY[0]))
