"""NumPy's elementwise functions, by name, in terms of the few operations that are compiled."""

import math
import operator
from collections.abc import Callable
from functools import partial, reduce
from typing import Any

from threepoint.tracer.python import Untraceable
from threepoint.tracer.python.expressions import Expression, apply, is_truth, where

_COMPILED = (
    *(
        "subtract",
        "multiply",
        "divide",
        "floor_divide",
        "remainder",
        "negative",
        "absolute",
        "floor",
        "clip",
        "sqrt",
    ),
    *("exp", "log", "sin", "cos", "tanh", "arctan2", "less", "less_equal", "equal"),
    *("logical_and", "logical_or", "logical_not"),
)
RULES: dict[str, Callable[..., Any]] = {name: partial(apply, name) for name in _COMPILED}
_floor, _sqrt, _exp, _log, _angle = (RULES[name] for name in ("floor", "sqrt", "exp", "log", "arctan2"))
_equal, _and, _or, _not = (RULES[name] for name in ("equal", "logical_and", "logical_or", "logical_not"))
_remainder = RULES["remainder"]


def _add(first: Any, second: Any) -> Any:
    if is_truth(first) and is_truth(second):
        raise Untraceable("it adds two truth values, which NumPy and Python do differently")
    return apply("add", first, second)


def _power(base: Any, exponent: Any) -> Any:
    if not isinstance(exponent, Expression) and float(exponent).is_integer() and abs(exponent) <= 16:
        product = reduce(operator.mul, [base] * abs(int(exponent))) if exponent else 1.0
        return product if exponent >= 0 else 1 / product
    if not isinstance(exponent, Expression) and exponent == 0.5:
        return _sqrt(base)
    size, parity = _exp(exponent * _log(abs(base))), _remainder(exponent, 2)
    signed = where(_equal(parity, 0), size, where(_equal(parity, 1), -size, math.nan))
    return where(_equal(exponent, 0), 1.0, where(base < 0, signed, size))


def _rint(value: Any) -> Any:
    """A tie goes to the even number."""
    below = _floor(value)
    tie = _and(_equal(value - below, 0.5), _remainder(below, 2))
    return where(_or(value - below > 0.5, tie), below + 1, below)


def _is_nan(value: Any) -> Any:
    return _not(_equal(value, value))


def _of_truths(rule: Callable[..., Any]) -> Callable[..., Any]:
    def checked(*terms: Any) -> Any:
        if not all(map(is_truth, terms)):
            raise Untraceable("it works on the bits of a number")
        return rule(*terms)

    return checked


RULES |= {
    "add": _add,
    "fmod": lambda x, y: where(x < 0, -_remainder(-x, abs(y)), _remainder(x, abs(y))),
    "logaddexp": lambda x, y: where(x > y, x, y) + _log(1 + _exp(-abs(x - y))),
    "copysign": lambda x, y: where(y + apply("divide", 1.0, y) < 0, -abs(x), abs(x)),
    "power": _power,
    "float_power": _power,
    "rint": _rint,
    "isnan": _is_nan,
    "positive": lambda x: x,
    "conjugate": lambda x: x,
    "fabs": abs,
    "square": lambda x: x * x,
    "reciprocal": lambda x: 1 / x,
    "ceil": lambda x: -_floor(-x),
    "trunc": lambda x: where(x < 0, -_floor(-x), _floor(x)),
    "sign": lambda x: where(x > 0, 1.0, where(x < 0, -1.0, x)),
    "minimum": lambda x, y: where(_or(x < y, _is_nan(x)), x, y),
    "maximum": lambda x, y: where(_or(x > y, _is_nan(x)), x, y),
    "hypot": lambda x, y: _sqrt(x * x + y * y),
    "tan": lambda x: apply("sin", x) / apply("cos", x),
    "arctan": lambda x: _angle(x, 1.0),
    "arcsin": lambda x: _angle(x, _sqrt((1 - x) * (1 + x))),
    "arccos": lambda x: _angle(_sqrt((1 - x) * (1 + x)), x),
    "sinh": lambda x: (_exp(x) - _exp(-x)) / 2,
    "cosh": lambda x: (_exp(x) + _exp(-x)) / 2,
    "expm1": lambda x: _exp(x) - 1,
    "log1p": lambda x: _log(1 + x),
    "log2": lambda x: _log(x) / math.log(2),
    "log10": lambda x: _log(x) / math.log(10),
    **dict.fromkeys(["degrees", "rad2deg"], lambda x: x * (180 / math.pi)),
    **dict.fromkeys(["radians", "deg2rad"], lambda x: x * (math.pi / 180)),
    "greater": lambda x, y: y < x,
    "greater_equal": lambda x, y: apply("less_equal", y, x),
    "not_equal": lambda x, y: _not(_equal(x, y)),
    "isfinite": lambda x: abs(x) < math.inf,
    "isinf": lambda x: _equal(abs(x), math.inf),
    "logical_xor": lambda x, y: where(x, _not(y), _not(_not(y))),
    "bitwise_and": _of_truths(_and),
    "bitwise_or": _of_truths(_or),
    "invert": _of_truths(_not),
}
