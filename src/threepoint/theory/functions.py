"""Test functions whose constants are known exactly. Each has its minimum, 0, at the origin."""

import math
from abc import ABC, abstractmethod

import numpy as np

from threepoint.optim._inputs import Array
from threepoint.optim.directions import Directions, OrthonormalBasis, WeightedCoordinates


class Function(ABC):
    """A function and a starting point. Points lie along the last axis, so that many are evaluated at once."""

    name: str

    def __init__(self, hessian_bound: Array, x0: Array) -> None:
        """`hessian_bound` is the Hessian at the origin, where these functions are most curved."""
        self.x0 = x0
        self.smoothness = float(np.linalg.eigvalsh(hessian_bound)[-1])  # L
        self.coordinate_smoothness: Array = hessian_bound.diagonal()  # L_i

    @abstractmethod
    def __call__(self, x: Array) -> Array: ...

    @abstractmethod
    def gradient(self, x: Array) -> Array: ...

    @property
    def initial_gap(self) -> float:
        """r₀ = f(x⁰) − f*."""
        return float(self(self.x0))

    def radius(self, directions: Directions) -> float:
        """R₀ of Assumption 3.2, in the dual norm of `directions`."""
        raise ValueError(f"R₀ of the {self.name} function is unknown for {type(directions).__name__}")

    def convexity(self, directions: Directions) -> float:
        """μ of Assumption 3.3, in the dual norm of `directions`."""
        raise ValueError(f"the {self.name} function is not strongly convex")


class Cosine(Function):
    """Σ L_i (1 − cos x_i), which is not convex."""

    name = "cosine"

    def __init__(self, curvatures: Array, x0: Array) -> None:
        super().__init__(np.diag(curvatures), x0)

    def __call__(self, x: Array) -> Array:
        return np.asarray(2 * np.sin(x / 2) ** 2 @ self.coordinate_smoothness)

    def gradient(self, x: Array) -> Array:
        return np.asarray(self.coordinate_smoothness * np.sin(x))


class PseudoHuber(Function):
    """Σ L_i (sqrt(1 + x_i²) − 1), which is convex, but not strongly so."""

    name = "pseudo-Huber"

    def __init__(self, curvatures: Array, x0: Array) -> None:
        super().__init__(np.diag(curvatures), x0)

    def __call__(self, x: Array) -> Array:
        return np.asarray(x**2 / (np.sqrt(1 + x**2) + 1) @ self.coordinate_smoothness)

    def gradient(self, x: Array) -> Array:
        return self.coordinate_smoothness * x / np.sqrt(1 + x**2)

    def radius(self, directions: Directions) -> float:
        if isinstance(directions, OrthonormalBasis):
            return super().radius(directions)
        # x_i² is convex in the i-th term of the sum, so the level set reaches furthest along an axis.
        extents = np.sqrt((1 + self.initial_gap / self.coordinate_smoothness) ** 2 - 1)
        return float(directions.dual_norm(np.diag(extents)).max())


class Quadratic(Function):
    """xᵀ A x / 2, which is strongly convex."""

    name = "quadratic"

    def __init__(self, matrix: Array, x0: Array) -> None:
        super().__init__(matrix, x0)
        self.matrix = matrix

    @classmethod
    def balanced(cls, curvatures: Array) -> "Quadratic":
        """A diagonal one, with r₀ = 1 shared equally among the coordinates."""
        return cls(np.diag(curvatures), np.sqrt(2 / curvatures.size / curvatures))

    def __call__(self, x: Array) -> Array:
        return np.asarray(np.sum(x @ self.matrix * x, axis=-1) / 2)

    def gradient(self, x: Array) -> Array:
        return x @ self.matrix

    def radius(self, directions: Directions) -> float:
        return math.sqrt(2 * self.initial_gap / self.convexity(directions))

    def convexity(self, directions: Directions) -> float:
        if not isinstance(directions, WeightedCoordinates):
            return float(np.linalg.eigvalsh(self.matrix)[0])
        # The dual norm is max ⟨u, x⟩ / ‖u‖_D over the directions ±u, and ⟨u, x⟩² ≤ uᵀA⁻¹u · xᵀAx is tight.
        units = np.array([directions.direction(i) for i in range(directions.dimension)])
        reach = np.sum(units @ np.linalg.inv(self.matrix) * units, axis=-1)
        return float(np.min(directions.norm(units) ** 2 / reach))
