"""Corrections to the paper. Each function measures one."""

import math
from dataclasses import asdict, dataclass, replace
from itertools import islice

import numpy as np
import pandas as pd

from threepoint.optim._inputs import Array
from threepoint.optim.directions import Directions, OrthonormalBasis, ScaledNormal, Sphere
from threepoint.optim.steps import Constant, Decreasing, SolutionDependent
from threepoint.theory import theorems
from threepoint.theory.checks import check_lemma, check_theorem
from threepoint.theory.functions import Quadratic
from threepoint.theory.setting import Importance, Plain, Setting

# The rows of the table on which a verdict of the report rests.
BREAKS_LEMMA_3_1 = "With a varying step, SMTP as printed breaks Lemma 3.1"
BREAKS_THEOREM_3_4 = "SMTP as printed breaks Theorem 3.4"
BREAKS_LEMMA_4_1 = "SMTP_IS as printed breaks Lemma 4.1"
BREAKS_LEMMA_C_1 = "Lemma C.1 lacks the condition θ ≥ 2 α"
SPHERE_CONSTANT = "The sphere's constant is twice the stated one"
BASIS_NORM = "The fifth distribution has another norm"
WORSE_BOUND = "SMTP_IS does not always have the better bound"

_ELLIPSOID = Quadratic(np.diag(np.geomspace(1, 100, 10)), np.ones(10))


@dataclass(frozen=True)
class Finding:
    finding: str
    quantity: str
    paper: str
    measured: float


def momentum_changes_nothing() -> Finding:
    def path(setting: Setting, gamma: float) -> Array:
        return np.array([z for z, _ in islice(setting.simulate(Constant(gamma), seeds=5), 1000)])

    printed = replace(Plain.on_sphere(_ELLIPSOID), momentum=0.5, literal=True)
    difference = path(printed, 0.01) - path(replace(printed, momentum=0.0), 0.01 / (1 - 0.5))
    return Finding(
        "With a constant step, SMTP is STP",
        "largest difference between their z in 1,000 iterations",
        "not stated",
        float(np.abs(difference).max()),
    )


def varying_step_violations(literal: bool) -> Finding:
    # On a round bowl, Lemma 3.1 has no slack to hide behind.
    setting = replace(Plain.on_sphere(Quadratic.balanced(np.ones(10))), literal=literal)
    outcome = check_lemma(setting, Decreasing(1.0, 10.0), iterations=200, seeds=10, pathwise=True)
    return Finding(
        BREAKS_LEMMA_3_1 if literal else "Anchored SMTP does not",
        "mean share of 200 iterations that break it on ‖x‖² / 2, with γ = 2 / (k + 10)",
        "0",
        float(outcome.violations.mean()),
    )


def solution_dependent_excess(literal: bool) -> Finding:
    """In one dimension every constant is 1, and no seed matters."""
    f, theta, iterations = Quadratic.balanced(np.ones(1)), 0.5, 2
    step = SolutionDependent(minimum=0.0, smoothness=1.0, convexity=1.0, mu_d=1.0, theta=theta)
    *_, (z, _) = islice(replace(Plain.on_sphere(f), literal=literal).simulate(step, seeds=1), iterations)
    bound = f.initial_gap * (1 - (2 * theta - theta**2)) ** iterations
    return Finding(
        BREAKS_THEOREM_3_4 if literal else "Anchored SMTP meets it",
        "f(z) after two iterations over its bound on x² / 2, d = 1, with β = θ_k = 0.5",
        "at most 1",
        float(f(z)[0] / bound),
    )


def importance_sampling_violations(literal: bool) -> Finding:
    setting = replace(Importance.proportional(_ELLIPSOID), literal=literal)
    outcome = check_lemma(setting, Constant(0.01), iterations=2000, seeds=10, pathwise=True)
    return Finding(
        BREAKS_LEMMA_4_1 if literal else "Anchored SMTP_IS does not",
        "mean share of 2,000 iterations that break it, with L_i from 1 to 100 and γ_i = 0.01 / L_i",
        "0",
        float(outcome.violations.mean()),
    )


def sphere_constant() -> Finding:
    d = 100
    return Finding(
        SPHERE_CONSTANT,
        f"E|⟨g, s⟩| · sqrt(2 π d) for a unit vector g, d = {d}",
        "1",
        _mean_slope(Sphere(d), np.eye(d)[0]) * math.sqrt(2 * math.pi * d),
    )


def smoothness_exceeds_its_coordinates() -> Finding:
    f = Quadratic(np.ones((10, 10)), np.ones(10))
    return Finding(
        "L is not max L_i",
        "L / max L_i for (Σ x_i)² / 2, d = 10",
        "1",
        f.smoothness / f.coordinate_smoothness.max(),
    )


def basis_norm() -> Finding:
    basis, probabilities = np.array([[1, 1], [1, -1]]) / math.sqrt(2), np.array([0.1, 0.9])
    g = basis[:, 0]
    return Finding(
        BASIS_NORM,
        "E|⟨g, s⟩| / Σ p_i |g_i| for g = u₁, p = (0.1, 0.9), axes turned by 45°",
        "1",
        _mean_slope(OrthonormalBasis(basis, probabilities), g) / float(probabilities @ np.abs(g)),
    )


def decreasing_step_lemma() -> Finding:
    """The induction multiplies by 1 − γ α, which θ ≥ 2 / α does not keep from being negative."""
    alpha, theta, noise, start = 2.0, 1.0, 1.0, 0.0
    constant = 4 * noise / (alpha * theta)
    gamma = 2 / theta
    first = (1 - gamma * alpha) * start + gamma**2 * noise
    return Finding(
        BREAKS_LEMMA_C_1,
        "a₁ over its bound, for α = 2, θ = 1, N = 1, a₀ = 0",
        "at most 1",
        first / (constant / (alpha / theta + 1)),
    )


def solution_free_needs_unit_directions() -> Finding:
    f = Quadratic.balanced(np.ones(1))
    setting = Plain(function=f, sampling="N(0, I/d)", directions=ScaledNormal(1))
    return Finding(
        "Table 3 applies Theorem 3.5 to normal directions",
        "mean error over its bound after K iterations on x² / 2, d = 1",
        "at most 1",
        float(check_theorem(theorems.solution_free, setting, 1e-3, seeds=2000).ratios[-1]),
    )


def importance_sampling_can_have_the_worse_bound() -> Finding:
    f = Quadratic.balanced(np.ones(100))
    plain = Plain(function=f, sampling="N(0, I/d)", directions=ScaledNormal(100))
    with_it, without = (theorems.convex_constant(s, 0.01) for s in (Importance.proportional(f), plain))
    return Finding(
        WORSE_BOUND,
        "K of Theorem E.2 over K of Theorem 3.2 on ‖x‖² / 2, d = 100",
        "at most a constant",
        with_it.iterations / without.iterations,
    )


def table() -> pd.DataFrame:
    findings = [
        momentum_changes_nothing(),
        varying_step_violations(literal=True),
        varying_step_violations(literal=False),
        solution_dependent_excess(literal=True),
        solution_dependent_excess(literal=False),
        importance_sampling_violations(literal=True),
        importance_sampling_violations(literal=False),
        sphere_constant(),
        smoothness_exceeds_its_coordinates(),
        basis_norm(),
        decreasing_step_lemma(),
        solution_free_needs_unit_directions(),
        importance_sampling_can_have_the_worse_bound(),
    ]
    return pd.DataFrame(map(asdict, findings))


def _mean_slope(directions: Directions, g: Array) -> float:
    """E|⟨g, s⟩|, by sampling."""
    rng = np.random.default_rng(0)
    return float(np.mean([abs(g @ directions.sample(rng)) for _ in range(50_000)]))
