"""Every lemma and theorem, crossed with the distributions that it covers: the holds-or-fails table."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import product

import numpy as np
import pandas as pd

from threepoint.optim.directions import (
    Coordinates,
    OrthonormalBasis,
    ScaledNormal,
    Sphere,
    WeightedCoordinates,
)
from threepoint.optim.steps import Decreasing
from threepoint.theory import theorems
from threepoint.theory.checks import Outcome, check_lemma, check_theorem
from threepoint.theory.functions import Cosine, Function, PseudoHuber, Quadratic
from threepoint.theory.setting import Importance, Plain, Setting

DIMENSION = 4
_REPRESENTATIVE = "sphere", "p ∝ L"
_CURVATURES = np.geomspace(1, 4, DIMENSION)
_SIGNS = np.resize([1.0, -1.0], DIMENSION)
# Correlations of 0.3 couple the coordinates, so that L exceeds every L_i.
_COUPLED = np.sqrt(np.outer(_CURVATURES, _CURVATURES)) * (0.7 * np.eye(DIMENSION) + 0.3)

NON_CONVEX = Cosine(_CURVATURES, 2.0 * _SIGNS)  # starts where it is concave
CONVEX = PseudoHuber(_CURVATURES, 0.5 * _SIGNS)
STRONGLY_CONVEX = Quadratic(_COUPLED, _SIGNS)


@dataclass(frozen=True)
class Statement:
    """A result of Section 3, and its twin for SMTP_IS."""

    names: tuple[str, str]
    case: str
    function: Function
    check: Callable[..., Outcome]
    #: The field of `Setting` that is made wrong, to show that the check can fail.
    wrong_constant: str = "mu_d_overstated"
    needs_unit_directions: bool = False


def _lemma(case: str, pathwise: bool) -> Statement:
    check = partial(check_lemma, step=Decreasing(0.2, 8.0), iterations=100, pathwise=pathwise)
    return Statement(("Lemma 3.1", "Lemma 4.1"), case, NON_CONVEX, check, "smoothness_understated")


def _theorem(
    number: int, case: str, function: Function, theorem: theorems.Theorem, accuracy: float
) -> Statement:
    names = f"Theorem 3.{number}", f"Theorem E.{number}"
    check = partial(check_theorem, theorem, accuracy=accuracy)
    return Statement(names, case, function, check, needs_unit_directions=theorem is theorems.solution_free)


STATEMENTS = (
    _lemma("every step", pathwise=True),
    _lemma("in expectation", pathwise=False),
    _theorem(1, "non-convex", NON_CONVEX, theorems.non_convex, 0.2),
    _theorem(2, "convex, constant step", CONVEX, theorems.convex_constant, 0.2),
    _theorem(3, "convex, decreasing step", CONVEX, theorems.convex_decreasing, 0.2),
    _theorem(4, "solution-dependent step", STRONGLY_CONVEX, theorems.solution_dependent, 1e-3),
    _theorem(5, "solution-free step", STRONGLY_CONVEX, theorems.solution_free, 1e-3),
)


@dataclass(frozen=True)
class Check:
    statement: Statement
    setting: Setting
    outcome: Outcome

    @property
    def name(self) -> str:
        return self.statement.names[isinstance(self.setting, Importance)]

    @property
    def is_representative(self) -> bool:
        """Whether its distribution stands for the algorithm in the figure and with wrong constants."""
        return self.setting.sampling in _REPRESENTATIVE


def run(seeds: int = 50, convex_seeds: int = 20, only_representative: bool = False) -> list[Check]:
    """All checks, on seeds 0, 1, …; those of Algorithm 1 first. The convex runs are by far the longest."""
    if min(seeds, convex_seeds) < 2:
        raise ValueError("a standard error needs at least 2 seeds")
    checks = []
    for settings, statement in product((_plain_settings, _importance_settings), STATEMENTS):
        runs = convex_seeds if statement.function is CONVEX else seeds
        chosen = (s for s in settings(statement) if s.sampling in _REPRESENTATIVE or not only_representative)
        checks += [Check(statement, s, statement.check(s, seeds=runs)) for s in chosen]
    return checks


def table(checks: list[Check]) -> pd.DataFrame:
    """One row for each check. A ratio is the measured side over the bound, so below 1 is room to spare."""
    return pd.DataFrame(
        _identity(check)
        | {
            "form": "printed" if check.setting.literal else "anchored",
            "seeds": check.outcome.measured.shape[1],
            "iterations": len(check.outcome.measured),
            "worst_ratio": check.outcome.ratios.max(),
            "standard_error": check.outcome.standard_error,
            "final_ratio": check.outcome.ratios[-1],
            "verdict": "holds" if check.outcome.holds else "fails",
        }
        for check in checks
    )


def wrong_constants(checks: list[Check]) -> pd.DataFrame:
    """For each statement, the smallest factor of 2, 4, … 256 in one constant that makes its check fail."""
    rows = []
    for check in checks:
        if check.setting.literal or not check.is_representative:
            continue
        statement, seeds = check.statement, check.outcome.measured.shape[1]
        for factor in (2**power for power in range(1, 9)):
            wrong = replace(check.setting, **{statement.wrong_constant: factor})
            if not (holds := statement.check(wrong, seeds=seeds).holds):
                break
        error = "μ_D too large" if statement.wrong_constant == "mu_d_overstated" else "L too small"
        rows.append(
            _identity(check) | {"error": error, "factor": factor, "verdict": "holds" if holds else "fails"}
        )
    return pd.DataFrame(rows)


def _identity(check: Check) -> dict[str, object]:
    return {
        "statement": check.name,
        "case": check.statement.case,
        "function": check.setting.function.name,
        "directions": check.setting.sampling,
    }


def _plain_settings(statement: Statement) -> Iterator[Setting]:
    f = statement.function
    probabilities = np.linspace(1.5, 1, DIMENSION) / np.linspace(1.5, 1, DIMENSION).sum()
    rotation = np.linalg.qr(np.random.default_rng(0).standard_normal((DIMENSION, DIMENSION))).Q
    yield Plain(function=f, sampling="sphere", directions=Sphere(DIMENSION))
    yield Plain(function=f, sampling="sphere", directions=Sphere(DIMENSION), literal=True)
    if not statement.needs_unit_directions:
        yield Plain(function=f, sampling="N(0, I/d)", directions=ScaledNormal(DIMENSION))
    yield Plain(function=f, sampling="coordinates", directions=Coordinates(DIMENSION))
    yield Plain(function=f, sampling="weighted coordinates", directions=WeightedCoordinates(probabilities))
    # In a rotated basis, R₀ has a closed form for the quadratic alone.
    f = STRONGLY_CONVEX if f is CONVEX else f
    yield Plain(
        function=f, sampling="orthonormal basis", directions=OrthonormalBasis(rotation, probabilities)
    )


def _importance_settings(statement: Statement) -> Iterator[Setting]:
    proportional = Importance.proportional(statement.function)
    yield proportional
    yield replace(proportional, literal=True)
    yield replace(proportional, sampling="uniform p", probabilities=np.full(DIMENSION, 1 / DIMENSION))
