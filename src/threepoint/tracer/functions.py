"""Elementary functions from sums and products, since the results of a system's library vary."""

import functools
import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from threepoint.tracer.values import Scalar, clip

_ROUNDER = 1.5 * 2.0**52  # adding it leaves no room for a fraction
_TURN_REST = 2.4492935982947064e-16  # 2π less the nearest double
_DOUBLINGS = 6


def sincos(angle: Scalar) -> tuple[Any, Any]:
    """Within 1e-14, by way of the half angle."""
    turns = (angle * (1 / math.tau) + _ROUNDER) - _ROUNDER
    half = (angle * 0.5 - turns * math.pi) - turns * (_TURN_REST / 2)
    square = half * half
    sine = _polynomial(_economised(15)[1::2], square) * half
    twice = sine + sine
    return twice * _polynomial(_economised(14)[::2], square), 1 - twice * sine


def tanh(value: Scalar) -> Any:
    """From exp(2x) - 1, which is found for a small x and then doubled."""
    small = clip(value, -20.0, 20.0) * (2 / 2**_DOUBLINGS)
    grown = _polynomial([1 / math.factorial(power) for power in range(1, 13)], small) * small
    for _ in range(_DOUBLINGS):
        grown = grown * (grown + 2)
    return grown / (grown + 2)


def _polynomial(coefficients: Sequence[Any], argument: Scalar) -> Any:
    """Estrin's scheme, whose terms do not wait for one another."""
    if len(coefficients) == 1:
        return coefficients[0]
    pairs = zip(coefficients[::2], [*coefficients[1::2], 0.0], strict=False)
    return _polynomial([low + high * argument for low, high in pairs], argument * argument)


@functools.cache
def _economised(degree: int) -> list[float]:
    """The series of the sine (odd degree) or cosine on ±π/2, shortened with Chebyshev's polynomials."""
    length, reach = degree + 9, Fraction(158, 100)
    series = [
        Fraction((-1) ** (power // 2), math.factorial(power)) * reach**power * (power % 2 == degree % 2)
        for power in range(length)
    ]
    chebyshev = [[1], [0, 1]]
    while len(chebyshev) < length:
        terms = zip([0, *chebyshev[-1]], [*chebyshev[-2], 0, 0], strict=True)
        chebyshev.append([2 * raised - older for raised, older in terms])
    for polynomial in reversed(chebyshev[degree + 1 :]):
        share = series[-1] / polynomial[-1]
        series = [ours - share * theirs for ours, theirs in zip(series, polynomial, strict=True)][:-1]
    return [float(term / reach**power) for power, term in enumerate(series)]
