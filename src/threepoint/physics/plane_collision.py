"""Where spheres, capsules, cylinders and boxes touch a plane."""

import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from mujoco import MjModel, mjtGeom

from threepoint.physics import collision
from threepoint.physics.collision import Contact, any_tangent, unit
from threepoint.physics.pairs import Pair
from threepoint.physics.smooth import Motion
from threepoint.physics.spatial import IDENTITY
from threepoint.tracer.values import Vector, is_zero, less, sqrt, vector, where

Details = Callable[[], tuple[Contact, Vector]]

# The most contacts that each kind of geom has with one plane.
CONTACTS = {
    mjtGeom.mjGEOM_SPHERE: 1,
    mjtGeom.mjGEOM_CAPSULE: 2,
    mjtGeom.mjGEOM_CYLINDER: 4,
    mjtGeom.mjGEOM_BOX: 4,
}
_UPRIGHT = 1e-15  # the sine of a tilt below which MuJoCo takes a cylinder to stand on its face


def most_contacts(model: MjModel, pair: Pair) -> int:
    return CONTACTS[mjtGeom(model.geom_type[pair.geoms[1]])]


def contacts(motion: Motion, pair: Pair) -> Iterator[tuple[Any, Details]]:
    """For each point that may touch: its distance less the margin, and a way to its contact and tangent."""
    kind = motion.model.geom_type[pair.geoms[1]]
    if kind == mjtGeom.mjGEOM_BOX:
        return _of_points(motion, pair, _box_corners)
    if kind == mjtGeom.mjGEOM_CYLINDER:
        return _of_points(motion, pair, _cylinder_rims)
    return _of_ends(motion, pair)


def _of_ends(motion: Motion, pair: Pair) -> Iterator[tuple[Any, Details]]:
    model, plane, geom = motion.model, collision.geom_frame(motion, pair.geoms[0]), pair.geoms[1]
    normal, core, size = plane.rotation[:, 2], collision.segment(motion, geom), collision.radius(model, geom)
    capsule, margin = collision.is_capsule(model, geom), pair.material.margin
    height = normal @ (core.centre - plane.anchor) - (size + margin)
    for end in (1, -1) if capsule else (0,):
        distance = height + normal @ core.arm * end

        def details(end: int = end, distance: Any = distance) -> tuple[Contact, Vector]:
            point = core.centre + core.arm * end - normal * (distance * 0.5 + (size + margin / 2))
            tangent = _along(core.arm, normal) if capsule else any_tangent(normal)
            return Contact(distance, point, normal), tangent

        yield distance, details


def _along(arm: Vector, normal: Vector) -> Vector:
    """A capsule's friction pyramid is aligned with it, or with the x axis if it stands upright."""
    flat = arm - normal * (normal @ arm)
    if sum(not is_zero(entry) for entry in flat) == 1:  # the pyramid is the same for either sign
        return vector(float(not is_zero(entry)) for entry in flat)
    return unit(flat, unit(IDENTITY[0] - normal * normal[0], IDENTITY[1]))


def _of_points(
    motion: Motion, pair: Pair, lowest: Callable[[Vector, Vector], list[Vector]]
) -> Iterator[tuple[Any, Details]]:
    """`lowest` takes the geom's size and the plane's normal, and gives points, all in the geom's frame."""
    plane, solid = (collision.geom_frame(motion, geom) for geom in pair.geoms)
    normal, margin = plane.rotation[:, 2], pair.material.margin
    height, up = normal @ (solid.anchor - plane.anchor) - margin, normal @ solid.rotation

    def details(offset: Vector, distance: Any) -> tuple[Contact, Vector]:
        point = solid.anchor + solid.rotation @ offset - normal * ((distance + margin) * 0.5)
        return Contact(distance, point, normal), any_tangent(normal)

    for offset in lowest(vector(motion.model.geom_size[pair.geoms[1]]), up):
        distance = height + up @ offset
        yield distance, partial(details, offset, distance)


def _box_corners(size: Vector, up: Vector) -> list[Vector]:
    """The lower end of each diagonal."""
    diagonals = [size * vector([x, y, -1]) for x in (-1, 1) for y in (-1, 1)]
    return [where(less(0.0, up @ corner), -corner, corner) for corner in diagonals]


def _cylinder_rims(size: Vector, up: Vector) -> list[Vector]:
    """The lowest point of each rim, and two more that make an equilateral triangle on the lower one."""
    radius, tilt = size[0], sqrt(up[:2] @ up[:2])
    x, y = radius, 0.0
    if not is_zero(tilt):
        x, y = where(less(tilt, _UPRIGHT), vector([x, y]), up[:2] * (-radius / tilt))
    z, sine = where(less(0.0, up[2]), -size[1], size[1]), math.sqrt(0.75)
    others = [vector([-0.5 * x - side * y, side * x - 0.5 * y, z]) for side in (sine, -sine)]
    return [vector([x, y, z]), vector([x, y, -z]), *others]
