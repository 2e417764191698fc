"""Elementary functions from sums and products, since the results of a system's library vary."""

import functools
import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from threepoint.tracer.values import Mask, Real, Scalar, clip, where

_ROUNDER = 1.5 * 2.0**52  # adding it leaves no room for a fraction
_TURN_REST = 2.4492935982947064e-16  # 2π less the nearest double
_DOUBLINGS = 6
_ALL_WHOLE = 2.0**52  # no double from here on has a fraction
_LOG_2 = 0.6931471805599453
_LOG_2_SHORT = round(_LOG_2 * 2**32) / 2**32  # so that its product with an exponent is exact
_LOG_2_REST = (_LOG_2 - _LOG_2_SHORT) + 2.3190468138462996e-17
_STRIDES = 512, 512, 256, 128, 64, 32, 16, 8, 4, 2, 1  # some of them add up to any double's exponent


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


def floor(value: Scalar) -> Any:
    value = _plain(value)
    shift = _choose(value < 0, -_ALL_WHOLE, _ALL_WHOLE)
    nearest = (value + shift) - shift
    return _choose(abs(value) < _ALL_WHOLE, _choose(value < nearest, nearest - 1, nearest), value)


def exp(value: Scalar) -> Any:
    """A power of two, times the series for what is left."""
    value = _plain(value)
    value = _choose(value < -746, -746.0, _choose(value > 710, 710.0, value))
    exponent = (value * (1 / _LOG_2) + _ROUNDER) - _ROUNDER
    rest = (value - exponent * _LOG_2_SHORT) - exponent * _LOG_2_REST
    result = 1 + _polynomial([1 / math.factorial(power) for power in range(1, 15)], rest) * rest
    remaining, factors = abs(exponent), []
    for stride in _STRIDES:
        fits = remaining > stride - 0.5
        factors.append(_choose(fits, _choose(exponent < 0, 2.0**-stride, 2.0**stride), 1.0))
        remaining = _choose(fits, remaining - stride, remaining)
    return math.prod(reversed(factors), start=result)  # only the last factor can overflow or round


def log(value: Scalar) -> Any:
    """Powers of two bring the value near 1, where log x = 2 artanh((x - 1) / (x + 1))."""
    value = _plain(value)
    near_one, exponent = abs(value), 0.0
    for stride in _STRIDES:
        bound = 2.0**stride * math.sqrt(0.5)
        large, small = near_one > bound, near_one < 1 / bound
        near_one = near_one * _choose(large, 2.0**-stride, _choose(small, 2.0**stride, 1.0))
        exponent = exponent + _choose(large, stride, _choose(small, -stride, 0.0))
    ratio = (near_one - 1) / (near_one + 1)
    result = exponent * _LOG_2_SHORT + (2 * _odd_series(ratio, 1, 11) + exponent * _LOG_2_REST)
    result = _choose(value < math.inf, result, value)
    return _choose(value > 0, result, _choose(value == 0, -math.inf, math.nan))


def atan2(y: Scalar, x: Scalar) -> Any:
    """From the angle to the nearest axis or diagonal."""
    y, x = _plain(y), _plain(x)
    steep = abs(x) < abs(y)
    short, long = _choose(steep, abs(x), abs(y)), _choose(steep, abs(y), abs(x))
    diagonal = _choose(long > 0, 1.0, 0.0)  # also for two infinities or two zeros, which have no quotient
    slope = _choose(short == long, diagonal, short / _choose(long == 0, 1.0, long))
    far = slope > math.sqrt(2) - 1
    angle = _odd_series(_choose(far, (slope - 1) / (slope + 1), slope), -1, 21)
    angle = _choose(far, angle + math.pi / 4, angle)
    angle = _choose(steep, math.pi / 2 - angle, angle)
    angle = _choose(_has_minus_sign(x), math.pi - angle, angle)
    return _choose(_has_minus_sign(y), -angle, angle)


def atan(value: Scalar) -> Any:
    return atan2(value, 1.0)


def _plain(value: Scalar) -> Any:
    """NumPy's scalars would try to turn a comparison with a symbol into a bool."""
    return value if isinstance(value, Real) else float(value)


def _choose(condition: Mask | bool, chosen: Any, otherwise: Any) -> Any:
    """As `where`, but plain floats need no program."""
    if isinstance(condition, Mask):
        return where(condition, chosen, otherwise)
    return chosen if condition else otherwise


def _has_minus_sign(value: Scalar) -> Any:
    """Also for -0, whose inverse is -inf."""
    return value + 1 / value < 0 if isinstance(value, Real) else math.copysign(1, value) < 0


def _odd_series(value: Scalar, sign: int, terms: int) -> Any:
    """x ± x³/3 + x⁵/5 ± ..., which is artanh x with the plus and arctan x with the minus."""
    square = value * value
    tail = _polynomial([sign**term / (2 * term + 1) for term in range(1, terms)], square)
    return value + value * square * tail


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
