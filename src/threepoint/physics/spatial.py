"""Rotations, and MuJoCo's spatial vectors: three angular entries, then three linear ones."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from threepoint.tracer.functions import sincos
from threepoint.tracer.values import Real, Scalar, Vector, sqrt, vector

_ROUNDING = 1e-14


def constant(values: Any) -> Vector:
    """A model's numbers, where a 0 or a 1 that rounding has blurred is exact again, and so folds."""
    numbers = np.array(values, dtype=float)
    whole = np.round(numbers)
    return vector(np.where(abs(numbers - whole) < _ROUNDING, whole, numbers))


IDENTITY, ORIGIN, STILL = constant(np.eye(3)), constant(np.zeros(3)), constant(np.zeros(6))


def join(*parts: Any) -> Vector:
    return np.concatenate([vector(part) for part in parts])


def plus_dot(start: Scalar, first: Vector, second: Vector) -> Any:
    """As start + first @ second, but with every addition fused."""
    return sum(first * second, start)


def cross(a: Vector, b: Vector) -> Vector:
    return vector([a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]])


def plus_cross(start: Vector, a: Vector, b: Vector) -> Vector:
    return vector(start[i] + a[i - 2] * b[i - 1] - a[i - 1] * b[i - 2] for i in range(3))


def skew(a: Vector) -> Vector:
    return vector([[0.0, -a[2], a[1]], [a[2], 0.0, -a[0]], [-a[1], a[0], 0.0]])


def symmetric(size: int, entry: Callable[[int, int], Scalar]) -> Vector:
    """A matrix from its lower triangle."""
    lower = {(i, j): entry(i, j) for i in range(size) for j in range(i + 1)}
    return vector([lower[max(i, j), min(i, j)] for j in range(size)] for i in range(size))


def normalised(values: Vector) -> Vector:
    return vector(values * (1 / sqrt(values @ values)))


def rotation_of(quaternion: Vector) -> Vector:
    """The quaternion need not have length one."""
    w, x, y, z = quaternion
    scale = 2 / (quaternion @ quaternion)
    sx, sy, sz = x * scale, y * scale, z * scale
    matrix = [
        [1 - sy * y - sz * z, sx * y - sz * w, sx * z + sy * w],
        [sx * y + sz * w, 1 - sx * x - sz * z, sy * z - sx * w],
        [sx * z - sy * w, sy * z + sx * w, 1 - sx * x - sy * y],
    ]
    return vector(matrix) if isinstance(scale, Real) else constant(matrix)


def rotation_about(axis: Vector, angle: Scalar) -> Vector:
    sine, cosine = sincos(angle)
    along = np.outer(axis, axis)
    return vector(constant(along) + constant(IDENTITY - along) * cosine + skew(axis) * sine)


def composed(first: Vector, second: Vector) -> Vector:
    """The product of two quaternions."""
    return join(
        [first[0] * second[0] - first[1:] @ second[1:]],
        plus_cross(second[1:] * first[0] + first[1:] * second[0], first[1:], second[1:]),
    )


def turned(quaternion: Vector, rotation: Vector) -> Vector:
    """After a turn by a rotation vector in the body's own frame, as in mju_quatIntegrate."""
    angle = sqrt(rotation @ rotation + 1e-60)
    sine, cosine = sincos(angle * 0.5)
    start, axis = normalised(quaternion), rotation * (sine / angle)
    return composed(start, join([cosine], axis))


def at_point(motion: Vector, point: Vector) -> Vector:
    """The linear part of a motion, taken at another point than the origin."""
    return plus_cross(motion[3:], motion[:3], point)


def wrench(force: Vector, point: Vector) -> Vector:
    return join(cross(point, force), force)


class Inertia(NamedTuple):
    """Of a rigid body, about the origin."""

    mass: float
    moment: Vector  # the mass times its centre
    tensor: Vector

    @classmethod
    def of(cls, mass: float, centre: Vector, rotation: Vector, tensor: Vector) -> "Inertia":
        """`tensor` is about the centre, in the frame that `rotation` turns into ours."""
        moment, sphere = centre * mass, tensor[2, 2]  # the part that is the same about every axis
        half_turned = rotation @ constant(tensor - IDENTITY * sphere)

        def entry(i: int, j: int) -> Any:
            if i != j:
                return half_turned[i] @ rotation[j] - moment[i] * centre[j]
            own = plus_dot(sphere, half_turned[i], rotation[i])
            return plus_dot(own, np.delete(moment, i), np.delete(centre, i))

        return cls(mass, moment, symmetric(3, entry))

    def times(self, motion: Vector) -> Vector:
        angular, linear = motion[:3], motion[3:]
        return join(
            plus_cross(self.tensor @ angular, self.moment, linear),
            plus_cross(linear * self.mass, angular, self.moment),
        )

    def matrix(self) -> Vector:
        coupling = skew(self.moment)
        return np.block([[self.tensor, coupling], [coupling.T, IDENTITY * self.mass]])
