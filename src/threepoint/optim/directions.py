"""Distributions of search directions, with the constants of Assumption 3.1 (listed in Lemma F.1)."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from threepoint.optim._inputs import Array, count, positive_vector


class Directions(ABC):
    """A distribution D with E‖s‖₂² = `gamma` and E|⟨g, s⟩| = `mu` · `norm(g)` for every g."""

    dimension: int
    mu: float
    gamma: float = 1.0

    @abstractmethod
    def sample(self, rng: np.random.Generator) -> Array: ...

    def norm(self, g: Array) -> Array:
        """‖g‖_D, along the last axis."""
        return np.asarray(np.linalg.norm(g, axis=-1))

    def dual_norm(self, x: Array) -> Array:
        """‖x‖*_D, along the last axis."""
        return np.asarray(np.linalg.norm(x, axis=-1))


class Normal(Directions):
    """N(0, I), which the paper's experiments use."""

    def __init__(self, dimension: int) -> None:
        self.dimension = count("dimension", dimension)
        self.mu = math.sqrt(2 / math.pi)
        self.gamma = float(dimension)

    def sample(self, rng: np.random.Generator) -> Array:
        return rng.standard_normal(self.dimension)


class Sphere(Directions):
    """Case 1: uniform on the unit sphere."""

    def __init__(self, dimension: int) -> None:
        self.dimension = count("dimension", dimension)
        # Exact. It tends to sqrt(2 / (π d)), twice the value that the paper states.
        self.mu = math.exp(math.lgamma(dimension / 2) - math.lgamma((dimension + 1) / 2)) / math.sqrt(math.pi)

    def sample(self, rng: np.random.Generator) -> Array:
        s = rng.standard_normal(self.dimension)
        s /= math.sqrt(s @ s)
        return s


class ScaledNormal(Directions):
    """Case 2: N(0, I / d)."""

    def __init__(self, dimension: int) -> None:
        self.dimension = count("dimension", dimension)
        self.mu = math.sqrt(2 / (math.pi * dimension))

    def sample(self, rng: np.random.Generator) -> Array:
        return rng.normal(0.0, self.dimension**-0.5, self.dimension)


class WeightedCoordinates(Directions):
    """Case 4: the coordinate vector e_i with probability p_i."""

    def __init__(self, probabilities: ArrayLike) -> None:
        self.probabilities = positive_vector("probabilities", probabilities)
        total = self.probabilities.sum()
        if abs(total - 1) > 1e-6:
            raise ValueError(f"probabilities must sum to 1, not {total}")
        self.dimension = self.probabilities.size
        self.mu = 1.0
        # Without the last edge, no rounding error can put a draw beyond the last index.
        self._edges = np.cumsum(self.probabilities)[:-1]

    def sample(self, rng: np.random.Generator) -> Array:
        return self.direction(self.sample_index(rng))

    def sample_index(self, rng: np.random.Generator) -> int:
        return int(self._edges.searchsorted(rng.random(), "right"))

    def direction(self, index: int) -> Array:
        s = np.zeros(self.dimension)
        s[index] = 1.0
        return s

    def norm(self, g: Array) -> Array:
        return np.asarray(np.abs(g) @ self.probabilities / self.mu)

    def dual_norm(self, x: Array) -> Array:
        return np.asarray(np.max(np.abs(x) / self.probabilities, axis=-1) * self.mu)


class Coordinates(WeightedCoordinates):
    """Case 3: every coordinate vector equally often. With μ_D = 1 / d, the norm above is ‖·‖₁."""

    def __init__(self, dimension: int) -> None:
        dimension = count("dimension", dimension)
        super().__init__(np.full(dimension, 1 / dimension))
        self.mu = 1 / dimension


class OrthonormalBasis(WeightedCoordinates):
    """Case 5: the column u_i of an orthogonal matrix with probability p_i."""

    def __init__(self, basis: ArrayLike, probabilities: ArrayLike) -> None:
        super().__init__(probabilities)
        self.basis = np.array(basis, dtype=np.float64)
        identity = np.eye(self.dimension)
        if self.basis.shape != identity.shape or not np.allclose(self.basis.T @ self.basis, identity):
            raise ValueError(f"basis must be an orthogonal matrix of shape {identity.shape}")

    def direction(self, index: int) -> Array:
        return self.basis[:, index].copy()

    def norm(self, g: Array) -> Array:
        # Σ p_i |⟨g, u_i⟩|. The paper prints Σ p_i |g_i|, which is right only for the coordinates.
        return super().norm(g @ self.basis)

    def dual_norm(self, x: Array) -> Array:
        return super().dual_norm(x @ self.basis)


_BY_NAME: dict[str, Callable[[int], Directions]] = {
    "normal": Normal,
    "sphere": Sphere,
    "scaled-normal": ScaledNormal,
    "coordinates": Coordinates,
}


def _as_directions(directions: str | Directions, dimension: int) -> Directions:
    if isinstance(directions, str) and directions in _BY_NAME:
        return _BY_NAME[directions](dimension)
    if not isinstance(directions, Directions):
        names = ", ".join(map(repr, _BY_NAME))
        raise ValueError(f"directions must be one of {names} or a Directions object, not {directions!r}")
    if directions.dimension != dimension:
        raise ValueError(f"directions have dimension {directions.dimension}, but x0 has {dimension}")
    return directions
