"""MuJoCo's inertia-based fluid model, in which a body is the box that has its inertia."""

import math
from typing import Any, NamedTuple

from mujoco import MjModel

from threepoint.physics import options, tree
from threepoint.physics.spatial import at_point, constant
from threepoint.physics.tree import Frame, Link
from threepoint.tracer.values import Vector


class Resistance(NamedTuple):
    """To a speed or a spin along one axis of the box."""

    viscous: float
    inertial: float

    def force(self, speed: Any) -> Any:
        return speed * (self.viscous + abs(speed) * self.inertial)

    def slope(self, speed: Any) -> Any:
        return self.viscous + abs(speed) * (2 * self.inertial)


def immersed(model: MjModel, link: Link) -> list[int]:
    """The link's bodies that feel the fluid."""
    own = [body for body in link.subtree if tree.link_of(model, body) == link.body]
    return [body for body in own if model.body_mass[body] > 1e-15] if options.has_fluid(model) else []


def flow(model: MjModel, frame: Frame, velocity: Vector) -> tuple[Vector, Vector]:
    """A body's spins and speeds through the fluid, along the axes of its inertial `frame`."""
    spins = frame.rotation.T @ velocity[:3]
    return spins, frame.rotation.T @ (at_point(velocity, frame.anchor) - constant(model.opt.wind))


def resistances(model: MjModel, body: int) -> tuple[list[Resistance], list[Resistance]]:
    """To the three spins, and to the three speeds."""
    moments, mass = model.body_inertia[body].tolist(), float(model.body_mass[body])
    sides = [math.sqrt(max(moments[i - 1] + moments[i - 2] - moments[i], 1e-15) / mass * 6) for i in range(3)]
    diameter = (sides[0] + sides[1] + sides[2]) / 3
    density, viscous = model.opt.density, math.pi * diameter * model.opt.viscosity
    to_spins, to_speeds = [], []
    for i in range(3):
        a, b = sides[i - 1], sides[i - 2]
        sweep = density * sides[i] * (a * a * a * a + b * b * b * b) / 64
        to_spins.append(Resistance(viscous * diameter * diameter, sweep))
        to_speeds.append(Resistance(3 * viscous, density * a * b / 2))
    return to_spins, to_speeds
