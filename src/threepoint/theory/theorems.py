"""What each theorem promises. The equation numbers are those of Section 3; Appendix E has their twins."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from threepoint.optim._inputs import Array
from threepoint.optim.steps import Constant, Decreasing, FixedHorizon, SolutionDependent, StepRule
from threepoint.theory.setting import Setting


@dataclass(frozen=True)
class Promise:
    """With `step`, the expected error after k iterations is at most `bound(k)`, and ε after `iterations`."""

    step: StepRule
    iterations: int
    bound: Callable[[Array], Array]
    #: The error is the mean of ‖∇f(z^j)‖_D over j < k, and not f(z^k) − f*.
    of_gradient: bool = False

    def errors(self, setting: Setting, seeds: int) -> Iterator[Array]:
        """Run the algorithm, and yield each seed's error for k = 1, 2, …"""
        f = setting.function
        previous, total = f.x0, np.zeros(seeds)
        for k, (z, _) in enumerate(setting.simulate(self.step, seeds), start=1):
            if self.of_gradient:
                total += setting.geometry.norm(f.gradient(previous))
                previous = z
            yield total / k if self.of_gradient else f(z)


Theorem: TypeAlias = Callable[[Setting, float], Promise]


def non_convex(setting: Setting, epsilon: float) -> Promise:
    """Theorems 3.1 and E.1, with the best γ₀."""
    r0, mu_d, curvature, damping = _constants(setting)
    iterations = _whole(2 * r0 * curvature / (mu_d * epsilon) ** 2)  # (12)
    step = FixedHorizon(math.sqrt(2 * damping**2 * r0 / curvature), iterations)
    floor = curvature * step.gamma / (2 * mu_d * damping)
    return Promise(step, iterations, lambda k: damping * r0 / (k * step.gamma * mu_d) + floor, True)  # (10)


def convex_constant(setting: Setting, epsilon: float) -> Promise:
    """Theorems 3.2 and E.2."""
    r0, mu_d, curvature, damping = _constants(setting)
    radius = setting.function.radius(setting.geometry)
    gamma = epsilon * damping * mu_d / (curvature * radius)
    iterations = _whole(curvature * radius**2 / (epsilon * mu_d**2) * math.log(2 * r0 / epsilon))  # (16)
    floor = curvature * gamma * radius / (2 * damping * mu_d)
    return Promise(
        Constant(gamma), iterations, _geometric(r0, gamma * mu_d / (damping * radius), floor)
    )  # (15)


def convex_decreasing(setting: Setting, epsilon: float) -> Promise:
    """Theorems 3.3 and E.3, with θ = 2 / α."""
    r0, mu_d, curvature, damping = _constants(setting)
    radius = setting.function.radius(setting.geometry)
    alpha = mu_d / (damping * radius)
    theta = 2 / alpha
    scale = 2 * radius**2 / mu_d**2
    iterations = _whole(scale / epsilon * max(damping**2 * r0, curvature) - scale * damping**2)  # (18)
    start = max(r0, 2 * curvature / (alpha * theta * damping**2))
    return Promise(Decreasing(alpha, theta), iterations, lambda k: start / (alpha / theta * k + 1))  # (17)


def solution_dependent(setting: Setting, epsilon: float) -> Promise:
    """Theorems 3.4 and E.4, with the best θ_k: 1 / γ_D, which is then θ as well."""
    r0, theta = setting.function.initial_gap, 1 / setting.geometry.gamma
    convexity = setting.function.convexity(setting.geometry)
    step = SolutionDependent(
        minimum=0.0, smoothness=setting.smoothness, convexity=convexity, mu_d=setting.mu_d, theta=theta
    )
    rate = theta * setting.mu_d**2 * convexity / setting.smoothness
    return Promise(step, _whole(math.log(r0 / epsilon) / rate), _geometric(r0, rate, 0.0))  # (22), (21)


def solution_free(setting: Setting, epsilon: float) -> Promise:
    """Theorems 3.5 and E.5, with the longest probe that they allow."""
    r0 = setting.function.initial_gap
    rate, probe_cost = setting.solution_free_constants()
    probe = math.sqrt(4 * epsilon * rate / probe_cost)  # (24)
    iterations = _whole(math.log(2 * r0 / epsilon) / rate)  # (25)
    floor = probe_cost * probe**2 / (8 * rate)
    return Promise(setting.solution_free(probe), iterations, _geometric(r0, rate, floor))  # (23)


def _constants(setting: Setting) -> tuple[float, float, float, float]:
    """r₀, μ_D, L γ_D and 1 − β."""
    curvature = setting.smoothness * setting.geometry.gamma
    return setting.function.initial_gap, setting.mu_d, curvature, 1 - setting.momentum


def _geometric(start: float, rate: float, floor: float) -> Callable[[Array], Array]:
    # Only a deliberately wrong constant gives a rate above 1.
    return lambda k: start * max(1 - rate, 0.0) ** k + floor


def _whole(iterations: float) -> int:
    return max(math.ceil(iterations), 1)
