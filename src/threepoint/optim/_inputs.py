"""Turn what a caller passes into floats and arrays, or say why it cannot be used."""

import math
from collections.abc import Sequence
from numbers import Integral, Real
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array: TypeAlias = NDArray[np.float64]
Seed: TypeAlias = (
    "int | Sequence[int] | np.random.SeedSequence | np.random.BitGenerator | np.random.Generator | None"
)


def positive(name: str, number: Any) -> float:
    if not isinstance(number, Real) or not 0 < float(number) < math.inf:
        raise ValueError(f"{name} must be a positive, finite number, not {number!r}")
    return float(number)


def count(name: str, number: Any) -> int:
    """A whole number from 1 up; 1e4 is as good as 10_000."""
    is_whole = isinstance(number, Integral) or (isinstance(number, float) and number.is_integer())
    if not is_whole or int(number) < 1:
        raise ValueError(f"{name} must be a whole number of at least 1, not {number!r}")
    return int(number)


def limit(name: str, number: Any, least: int = 1) -> float:
    """A count, or infinity for none."""
    if isinstance(number, Real) and number in (math.inf, least):
        return math.inf if number == math.inf else least
    return count(name, number)


def momentum_factor(momentum: Any) -> float:
    if not isinstance(momentum, Real) or not 0 <= float(momentum) < 1:
        raise ValueError(f"momentum must be at least 0 and below 1, not {momentum!r}")
    return float(momentum)


def vector(name: str, numbers: ArrayLike, size: int | None = None) -> Array:
    """A finite, one-dimensional copy."""
    try:
        array = np.array(numbers, ndmin=1).astype(np.float64, casting="same_kind", copy=False)
    except (TypeError, ValueError):
        raise ValueError(f"{name} must be a sequence of real numbers") from None
    if array.ndim != 1 or array.size == 0:
        raise ValueError(f"{name} must be one-dimensional and not empty, but has shape {array.shape}")
    if size is not None and array.size != size:
        raise ValueError(f"{name} must have {size} entries, not {array.size}")
    if not np.isfinite(array).all():
        raise ValueError(f"{name} must be finite, but holds NaN or infinity")
    return array


def positive_vector(name: str, numbers: ArrayLike, size: int | None = None) -> Array:
    array = vector(name, numbers, size)
    if array.min() <= 0:
        raise ValueError(f"{name} must be positive, but entry {array.argmin()} is {array.min()}")
    return array


def comparable(values: ArrayLike, expected: int) -> list[float]:
    """The values told to an optimiser, with NaN and ±infinity as +infinity, so that they never win."""
    try:
        numbers = np.asarray(values).astype(np.float64, casting="same_kind", copy=False).ravel().tolist()
    except (TypeError, ValueError):
        raise ValueError(f"tell() needs one real number for each point, not {values!r}") from None
    if len(numbers) != expected:
        raise ValueError(f"tell() needs {expected} values, one for each point of ask(), not {len(numbers)}")
    return [number if math.isfinite(number) else math.inf for number in numbers]


def box(bounds: Any, size: int) -> tuple[Array, Array]:
    """Lower and upper limits, from SciPy's `Bounds` or from (low, high) pairs with None for no limit."""
    try:
        if hasattr(bounds, "lb"):
            limits = [bounds.lb, bounds.ub]
        else:
            bounds = list(bounds)  # a zip can be read only once
            limits = [
                [-math.inf if low is None else low for low, _ in bounds],
                [math.inf if high is None else high for _, high in bounds],
            ]
        lower, upper = (np.broadcast_to(np.asarray(side, dtype=np.float64), size) for side in limits)
    except (TypeError, ValueError):
        raise ValueError(f"bounds must be a Bounds object or {size} pairs (low, high)") from None
    empty = ~(lower <= upper) | (lower == math.inf) | (upper == -math.inf)
    if empty.any():
        i = empty.argmax()
        raise ValueError(f"bounds leave no room for entry {i}: low is {lower[i]} and high is {upper[i]}")
    return lower, upper
