"""Which geoms may touch, and the parameters of their contact."""

import itertools
from typing import NamedTuple

from mujoco import MjModel, mjtGeom

from threepoint.physics import options
from threepoint.physics.softness import Softness
from threepoint.physics.tree import WORLD, link_of

IMMOVABLE = 1e-10  # an inverse mass, such as that of a body that is hinged at its centre of mass


class Material(NamedTuple):
    softness: Softness
    margin: float
    friction: float | None  # None for a contact of one dimension


class Pair(NamedTuple):
    """The normal points from the first geom to the second. Planes come first, and then spheres."""

    geoms: tuple[int, int]
    bodies: tuple[int, int]
    material: Material
    inverse_mass: float  # MuJoCo's estimate for one row, which scales the constraint's softness


def pairs(model: MjModel) -> list[Pair]:
    return [_pair(model, *geoms) for geoms in touchable(model)]


def touchable(model: MjModel) -> list[list[int]]:
    if not options.enabled(model, "constraint", "contact"):
        return []
    return [
        sorted(geoms, key=lambda geom: model.geom_type[geom])
        for geoms in itertools.combinations(range(model.ngeom), 2)
        if _may_touch(model, *geoms)
    ]


def is_plane(model: MjModel, geom: int) -> bool:
    return bool(model.geom_type[geom] == mjtGeom.mjGEOM_PLANE)


def deciding(model: MjModel, first: int, second: int) -> list[int]:
    """The geoms whose parameters count: the one of higher priority, or both."""
    highest = max(model.geom_priority[[first, second]])
    return [geom for geom in (first, second) if model.geom_priority[geom] == highest]


def softness(model: MjModel, geoms: list[int]) -> Softness:
    solref = model.geom_solref[geoms]
    mixed = solref.mean(axis=0) if (solref[:, 0] > 0).all() else solref.min(axis=0)
    return Softness.of(mixed, model.geom_solimp[geoms].mean(axis=0), options.shortest_time_constant(model))


def _may_touch(model: MjModel, first: int, second: int) -> bool:
    low, high = sorted(int(body) for body in model.geom_bodyid[[first, second]])
    upper, lower = sorted((link_of(model, low), link_of(model, high)))
    parent = upper != WORLD and link_of(model, model.body_parentid[lower]) == upper
    related = upper == lower or (parent and options.enabled(model, "filterparent"))
    types, affinities = model.geom_contype[[first, second]], model.geom_conaffinity[[second, first]]
    return (
        not related and bool((types & affinities).any()) and (low << 16) + high not in model.exclude_signature
    )


def _pair(model: MjModel, first: int, second: int) -> Pair:
    geoms, (one, other) = deciding(model, first, second), model.geom_bodyid[[first, second]].tolist()
    inverse_mass = float(model.body_invweight0[one, 0] + model.body_invweight0[other, 0])
    friction, scale = None, 1.0
    if model.geom_condim[geoms].max() > 1:
        friction = max(float(model.geom_friction[geoms, 0].max()), 1e-5)
        scale = 2 * friction * friction / model.opt.impratio
    soft = softness(model, geoms).capped(scale) if inverse_mass < IMMOVABLE else softness(model, geoms)
    if friction is not None:
        inverse_mass *= 2 * friction * friction * (1 + friction * friction) / model.opt.impratio
    material = Material(soft, float(model.geom_margin[[first, second]].sum()), friction)
    return Pair((first, second), (one, other), material, max(inverse_mass, 1e-100))
