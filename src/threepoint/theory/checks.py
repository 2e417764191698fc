"""Run a lemma or a theorem, and judge the result."""

import math
from dataclasses import dataclass
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from threepoint.optim._inputs import Array
from threepoint.optim.steps import StepRule
from threepoint.theory.setting import Setting
from threepoint.theory.theorems import Theorem, non_convex

_ROUNDING = 1e-12


@dataclass(frozen=True)
class Outcome:
    """The two sides of an inequality, with one row for each k = 1, 2, … and one column for each seed."""

    measured: Array
    bound: Array
    #: The inequality is about every single run, and not about the mean.
    pathwise: bool = False

    @property
    def violations(self) -> NDArray[np.bool_]:
        """Where the inequality is broken: for each k and seed if pathwise, else for each k by the mean.

        Sampling error excuses nothing: a few stalled seeds inflate it as much as they do the mean.
        """
        excess = self.measured - self.bound
        return ~((excess if self.pathwise else excess.mean(axis=1)) <= _ROUNDING)  # NaN breaks it too

    @property
    def holds(self) -> bool:
        return not self.violations.any()

    @property
    def standard_error(self) -> float:
        """That of the largest ratio. An inequality about every run has none."""
        if self.pathwise:
            return math.nan
        k = self.ratios.argmax()
        return float(self.measured[k].std(ddof=1) / math.sqrt(self.measured[k].size) / self.bound[k, 0])

    @property
    def ratios(self) -> Array:
        """Measured over bound for each k: of the means, or of the worst seed if pathwise."""
        if self.pathwise:
            return np.asarray(np.max(self.measured / self.bound, axis=1))
        return np.asarray(self.measured.mean(axis=1) / self.bound.mean(axis=1))


def check_theorem(theorem: Theorem, setting: Setting, accuracy: float, seeds: int) -> Outcome:
    """Run for the theorem's own K, with ε as `accuracy` times the error at x⁰."""
    promise = theorem(setting, accuracy * initial_error(theorem, setting))
    measured = np.array(list(islice(promise.errors(setting, seeds), promise.iterations)))
    return Outcome(measured, promise.bound(np.arange(1.0, promise.iterations + 1))[:, np.newaxis])


def initial_error(theorem: Theorem, setting: Setting) -> float:
    f = setting.function
    return float(setting.geometry.norm(f.gradient(f.x0))) if theorem is non_convex else f.initial_gap


def check_lemma(setting: Setting, step: StepRule, iterations: int, seeds: int, pathwise: bool) -> Outcome:
    """Lemma 3.1 or 4.1, with the curvature term alone on the right, for a step that depends only on k.

    The form with an expectation is summed over the iterations so far, which keeps its sampling error small.
    """
    f = setting.function
    after, strides = np.array(list(islice(setting.simulate(step, seeds), iterations))).swapaxes(0, 1)
    before = np.concatenate([np.broadcast_to(f.x0, after[:1].shape), after[:-1]])
    change, gradients = f(after) - f(before), f.gradient(before)
    if pathwise:  # (8) and (27)
        slopes = np.abs(np.sum(gradients * strides, axis=-1))
        return Outcome(change + slopes, setting.curvature_term(strides), pathwise=True)

    # (9) and (28)
    gammas = np.array([[step.size(k, setting.momentum, math.nan, math.nan)] for k in range(iterations)])
    lengths = gammas / (1 - setting.momentum)
    measured = change + lengths * setting.mean_slope(gradients)
    bound = setting.smoothness * setting.geometry.gamma * lengths**2 / 2
    return Outcome(measured.cumsum(axis=0), bound.cumsum(axis=0))
