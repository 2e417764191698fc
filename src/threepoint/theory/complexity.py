"""How the number of iterations grows, measured beside the paper's Table 1."""

from collections.abc import Iterator
from itertools import islice

import numpy as np
import pandas as pd

from threepoint.theory import theorems
from threepoint.theory.bounds import CONVEX, NON_CONVEX
from threepoint.theory.checks import initial_error
from threepoint.theory.functions import Quadratic
from threepoint.theory.setting import Importance, Plain, Setting

GAIN = "importance sampling"
_Row = tuple[str, str, float, float, float]


def iterations_needed(
    theorem: theorems.Theorem, setting: Setting, accuracy: float, seeds: int
) -> tuple[float, int]:
    """The first k at which the mean error is down to ε, with the theorem's step for that ε; and its K.

    The first is NaN if the promised K iterations were not enough.
    """
    epsilon = accuracy * initial_error(theorem, setting)
    promise = theorem(setting, epsilon)
    errors = enumerate(islice(promise.errors(setting, seeds), promise.iterations), start=1)
    return next((k for k, error in errors if error.mean() <= epsilon), np.nan), promise.iterations


def table(seeds: int = 10) -> pd.DataFrame:
    """Iterations for each value of each variable; for the gain, a ratio of iterations."""
    return pd.DataFrame(_rows(seeds), columns=["sweep", "variable", "value", "measured", "predicted"])


def exponents(complexity: pd.DataFrame) -> pd.DataFrame:
    """For each sweep, the slopes of measured and predicted on a log–log plot, and how far apart they lie."""
    rows = []
    for (sweep, variable), points in complexity.groupby(["sweep", "variable"], sort=False):
        slopes = np.polyfit(np.log(points["value"]), np.log(points[["measured", "predicted"]]), 1)[0]
        ratios = points["measured"] / points["predicted"]
        rows.append((sweep, variable, *slopes, ratios.min(), ratios.max()))
    columns = [
        "sweep",
        "variable",
        "measured_exponent",
        "predicted_exponent",
        "lowest_ratio",
        "highest_ratio",
    ]
    return pd.DataFrame(rows, columns=columns)


def _rows(seeds: int) -> Iterator[_Row]:
    def strongly_convex(dimension: int, condition: float, accuracy: float) -> tuple[float, int]:
        f = Quadratic.balanced(np.repeat([1.0, condition], dimension // 2))
        return iterations_needed(theorems.solution_free, Plain.on_sphere(f), accuracy, seeds)

    for d in (4, 8, 16, 32, 64):
        yield "strongly convex", "d", d, *strongly_convex(d, 8, 1e-3)
    for condition in (4, 8, 16, 32, 64):
        yield "strongly convex", "κ", condition, *strongly_convex(8, condition, 1e-3)
    for inverse in (1e2, 1e4, 1e6, 1e8, 1e10):
        yield "strongly convex", "ln(1/ε)", np.log(inverse), *strongly_convex(8, 8, 1 / inverse)
    for inverse in (4, 8, 16, 32, 64):
        needed = iterations_needed(theorems.convex_constant, Plain.on_sphere(CONVEX), 1 / inverse, seeds)
        yield "convex", "1/ε", inverse, *needed
    for inverse in (2, 3, 5, 8, 12):
        needed = iterations_needed(theorems.non_convex, Plain.on_sphere(NON_CONVEX), 1 / inverse, seeds)
        yield "non-convex", "1/ε", inverse, *needed
    # A coordinate that is rarely drawn makes these runs differ more, so they get twice the seeds.
    for stiffness in (1, 3, 9, 27, 81):
        f = Quadratic.balanced(np.append(np.ones(15), stiffness))
        plain, _ = iterations_needed(theorems.solution_free, Plain.on_sphere(f), 0.02, 2 * seeds)
        weighted, _ = iterations_needed(theorems.solution_free, Importance.proportional(f), 0.02, 2 * seeds)
        predicted = f.x0.size * f.smoothness / f.coordinate_smoothness.sum()
        yield GAIN, "d L / Σ L_i", predicted, plain / weighted, predicted
