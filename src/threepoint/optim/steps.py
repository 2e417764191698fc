"""The step rules of the paper's theorems.

A rule gives γ^k. SMTP_IS divides it by the weight w_i of the sampled direction, so one rule serves a
theorem of Section 3 and its twin in Appendix E.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable

from threepoint.optim._inputs import count, positive


class StepRule(ABC):
    #: Whether `size` reads `value`, which must then be known before the trial points are.
    reads_value = False
    #: If not 0, f(z + probe · s) is evaluated in every iteration and handed to `size`.
    probe = 0.0

    @abstractmethod
    def size(self, iteration: int, momentum: float, value: float, probe_value: float) -> float:
        """γ^k, from k, β, f(z^k) and f(z^k + probe · s^k)."""


class Constant(StepRule):
    """γ^k = γ: Theorems 3.1, 3.2, E.1 and E.2. A plain number stands for this rule."""

    def __init__(self, gamma: float) -> None:
        self.gamma = positive("step", gamma)

    def size(self, iteration: int, momentum: float, value: float, probe_value: float) -> float:
        return self.gamma


class FixedHorizon(Constant):
    """γ^k = γ₀ / √K, for a run of K iterations: Theorems 3.1 and E.1."""

    def __init__(self, gamma0: float, iterations: int) -> None:
        super().__init__(positive("gamma0", gamma0) / math.sqrt(count("iterations", iterations)))


class InverseRoot(Constant):
    """γ^k = γ₀ / √(k + 1), which needs no horizon. No theorem of the paper uses it."""

    def size(self, iteration: int, momentum: float, value: float, probe_value: float) -> float:
        return self.gamma / math.sqrt(iteration + 1)


class Decreasing(StepRule):
    """γ^k = 2 / (α k + θ): Theorems 3.3 and E.3."""

    def __init__(self, alpha: float, theta: float) -> None:
        self.alpha = 0.0 if alpha == 0 else positive("alpha", alpha)
        self.theta = positive("theta", theta)

    def size(self, iteration: int, momentum: float, value: float, probe_value: float) -> float:
        return 2 / (self.alpha * iteration + self.theta)


class SolutionDependent(StepRule):
    """γ^k = (1 − β) θ_k μ_D / L · sqrt(2 μ (f(z^k) − f*)): Theorem 3.4.

    `theta` is a number or a function of k. For Theorem E.4, pass min p_i / w_i as `mu_d` and
    Σ L_i p_i / w_i² as `smoothness`.
    """

    reads_value = True

    def __init__(
        self,
        *,
        minimum: float,
        smoothness: float,
        convexity: float,
        mu_d: float,
        theta: float | Callable[[int], float] = 1.0,
    ) -> None:
        if not math.isfinite(minimum):
            raise ValueError(f"minimum must be finite, not {minimum!r}")
        self.minimum = float(minimum)
        self.smoothness = positive("smoothness", smoothness)
        self.convexity = positive("convexity", convexity)
        self.mu_d = positive("mu_d", mu_d)
        self.theta = theta if callable(theta) else positive("theta", theta)

    def size(self, iteration: int, momentum: float, value: float, probe_value: float) -> float:
        theta = self.theta(iteration) if callable(self.theta) else self.theta
        gap = max(value - self.minimum, 0.0)  # rounding can put a value below the minimum
        return (1 - momentum) * theta * self.mu_d / self.smoothness * math.sqrt(2 * self.convexity * gap)


class SolutionFree(StepRule):
    """γ^k = (1 − β) |f(z^k + t s^k) − f(z^k)| / (L t), with t = `probe`: Theorem 3.5.

    For Theorem E.5, pass 1 as `smoothness`: there the weights w_i = L_i divide the step.
    """

    reads_value = True

    def __init__(self, *, smoothness: float, probe: float) -> None:
        self.smoothness = positive("smoothness", smoothness)
        self.probe = positive("probe", probe)

    def size(self, iteration: int, momentum: float, value: float, probe_value: float) -> float:
        if probe_value == math.inf:  # no slope to go by
            return 0.0
        return (1 - momentum) * abs(probe_value - value) / (self.smoothness * self.probe)
