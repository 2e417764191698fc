"""An algorithm on a function: the constants that the theorems speak of, and the runs that test them."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from threepoint.optim._inputs import Array
from threepoint.optim.directions import Coordinates, Directions, Sphere, WeightedCoordinates
from threepoint.optim.smtp import SMTP
from threepoint.optim.smtp_is import SMTP_IS
from threepoint.optim.steps import SolutionFree, StepRule
from threepoint.theory import lockstep
from threepoint.theory.functions import Function


@dataclass(frozen=True, kw_only=True)
class Setting(ABC):
    """Appendix E repeats Section 3 with other constants in the places of μ_D and L. Here they share names."""

    function: Function
    sampling: str
    momentum: float = 0.5
    literal: bool = False
    # Deliberate errors, to show that a check can fail.
    mu_d_overstated: float = 1.0
    smoothness_understated: float = 1.0

    @property
    @abstractmethod
    def geometry(self) -> Directions:
        """The distribution whose norm and γ_D the theorems use."""

    @property
    @abstractmethod
    def mu_d(self) -> float: ...

    @property
    @abstractmethod
    def smoothness(self) -> float: ...

    @abstractmethod
    def mean_slope(self, gradient: Array) -> Array:
        """What multiplies γ / (1 − β) in the key lemma's expectation."""

    @abstractmethod
    def curvature_term(self, stride: Array) -> Array:
        """The key lemma's last term, for stride = γ s / (1 − β)."""

    @abstractmethod
    def solution_free(self, probe: float) -> StepRule: ...

    @abstractmethod
    def solution_free_constants(self) -> tuple[float, float]:
        """The rate of contraction, and the factor on t² / 8 in the error of one iteration."""

    @abstractmethod
    def optimiser(self, step: StepRule, seed: int) -> SMTP: ...

    @abstractmethod
    def draws(self, generators: list[np.random.Generator]) -> lockstep.Draws:
        """Those that `optimiser` makes with each of the generators."""

    def simulate(self, step: StepRule, seeds: int) -> Iterator[tuple[Array, Array]]:
        """Yield z^(k+1) and γ^k s^k / (1 − β), one row for each seed, for k = 0, 1, …

        The library's optimiser runs the first seed alongside, and must try the same points.
        """
        first_seed = self.optimiser(step, seed=0)

        def evaluate(points: Array) -> Array:
            asked = first_seed.ask()
            if asked.tobytes() != points[0].tobytes() and not _differ_by_rounding(asked, points[0]):
                raise RuntimeError("the checks no longer try the points that the library's optimiser tries")
            values = self.function(points)
            first_seed.tell(values[0])
            return values

        start = np.tile(self.function.x0, (seeds, 1))
        draws = self.draws([np.random.default_rng(seed) for seed in range(seeds)])
        return lockstep.iterate(evaluate, start, draws, step, self.momentum, self.literal)


def _differ_by_rounding(points: Array, others: Array) -> bool:
    """Some BLAS libraries round a direction's length by where it lies in memory."""
    return points.shape == others.shape and np.allclose(points, others, rtol=1e-12, atol=1e-12)


@dataclass(frozen=True, kw_only=True)
class Plain(Setting):
    """Algorithm 1."""

    directions: Directions

    @classmethod
    def on_sphere(cls, function: Function) -> "Plain":
        return cls(function=function, sampling="sphere", directions=Sphere(function.x0.size))

    @property
    def geometry(self) -> Directions:
        return self.directions

    @property
    def mu_d(self) -> float:
        return self.directions.mu * self.mu_d_overstated

    @property
    def smoothness(self) -> float:
        return self.function.smoothness / self.smoothness_understated

    def mean_slope(self, gradient: Array) -> Array:
        return self.mu_d * self.directions.norm(gradient)

    def curvature_term(self, stride: Array) -> Array:
        return np.asarray(self.smoothness / 2 * np.sum(stride**2, axis=-1))

    def solution_free(self, probe: float) -> StepRule:
        return SolutionFree(smoothness=self.smoothness, probe=probe)

    def solution_free_constants(self) -> tuple[float, float]:
        return self.mu_d**2 * self.function.convexity(self.directions) / self.smoothness, self.smoothness

    def optimiser(self, step: StepRule, seed: int) -> SMTP:
        return SMTP(self.function.x0, step, self.momentum, self.directions, seed, literal=self.literal)

    def draws(self, generators: list[np.random.Generator]) -> lockstep.Draws:
        return ((s, np.ones(1)) for s in lockstep.directions(self.directions, generators))


@dataclass(frozen=True, kw_only=True)
class Importance(Setting):
    """Algorithm 2, with w_i = L_i. μ_D stands for min p_i / w_i, and L for Σ L_i p_i / w_i²."""

    probabilities: Array

    @classmethod
    def proportional(cls, function: Function) -> "Importance":
        constants = function.coordinate_smoothness
        return cls(function=function, sampling="p ∝ L", probabilities=constants / constants.sum())

    @property
    def weights(self) -> Array:
        return self.function.coordinate_smoothness

    @property
    def _claimed(self) -> Array:
        return self.function.coordinate_smoothness / self.smoothness_understated

    @property
    def geometry(self) -> Directions:
        return Coordinates(self.weights.size)  # ‖·‖₁ and ‖·‖∞

    @property
    def mu_d(self) -> float:
        return float(np.min(self.probabilities / self.weights)) * self.mu_d_overstated

    @property
    def smoothness(self) -> float:
        return float(np.sum(self._claimed * self.probabilities / self.weights**2))

    def mean_slope(self, gradient: Array) -> Array:
        return np.asarray(np.abs(gradient) @ (self.probabilities / self.weights) * self.mu_d_overstated)

    def curvature_term(self, stride: Array) -> Array:
        return stride**2 @ self._claimed / 2

    def solution_free(self, probe: float) -> StepRule:
        return SolutionFree(smoothness=1 / self.smoothness_understated, probe=probe)

    def solution_free_constants(self) -> tuple[float, float]:
        convexity = self.function.convexity(Sphere(self.weights.size))  # Theorem E.5 alone uses ‖·‖₂
        return convexity * self.mu_d * self.smoothness_understated, float(self.probabilities @ self._claimed)

    def optimiser(self, step: StepRule, seed: int) -> SMTP:
        return SMTP_IS(
            self.function.x0,
            step,
            self.momentum,
            probabilities=self.probabilities,
            weights=self.weights,
            seed=seed,
            literal=self.literal,
        )

    def draws(self, generators: list[np.random.Generator]) -> lockstep.Draws:
        coordinates = lockstep.directions(WeightedCoordinates(self.probabilities), generators)
        return ((s, s @ self.weights) for s in coordinates)
