"""From expressions to the tracer's values, and so to vector code."""

import operator
from collections.abc import Callable
from typing import Any

from threepoint.tracer import functions, values
from threepoint.tracer.python.expressions import Evaluator, Expression, Key, Term, apply, is_truth
from threepoint.tracer.values import Mask, Real, Scalar


def single(value: Any) -> Any:
    """Rounded to the 24 bits of a float32, by Veltkamp's splitting."""
    scaled = value * (2.0**29 + 1)
    return values.where(values.less(abs(value), 1e38), scaled - (scaled - value), value)


def _quotient(dividend: Scalar, divisor: Scalar) -> Any:
    """A true division. The tracer's own multiplies by the inverse of a constant."""
    return dividend / Real(values.real_node(divisor))


def _divmod(dividend: Any, divisor: Any) -> tuple[Any, Any]:
    """As Python's. If the quotient was rounded up to a whole number, the exact, fused rest shows it."""
    whole = functions.floor(_quotient(dividend, divisor))
    rest: Any = values.unsigned_zero(values.unsigned_zero(dividend) - whole * divisor)
    over = values.less(values.where(values.less(divisor, 0.0), -rest, rest), 0.0)
    return values.where(over, whole - 1, whole), values.where(over, rest + divisor, rest)


_OF_NUMBERS: dict[str, Callable[..., Any]] = {
    "add": operator.add,
    "subtract": operator.sub,
    "multiply": operator.mul,
    "divide": lambda x, y: _quotient(x, y) if values.is_zero(y) else x / y,
    "floor_divide": lambda x, y: _divmod(x, y)[0],
    "remainder": lambda x, y: _divmod(x, y)[1],
    "negative": operator.neg,
    "absolute": abs,
    "floor": functions.floor,
    "clip": values.clip,
    "float32": single,
    "sqrt": values.sqrt,
    "exp": functions.exp,
    "log": functions.log,
    "sin": lambda x: functions.sincos(x)[0],
    "cos": lambda x: functions.sincos(x)[1],
    "tanh": functions.tanh,
    "arctan2": functions.atan2,
    "less": values.less,
    "less_equal": lambda x, y: values.less(x, y) | values.equals(x, y),
    "equal": values.equals,
}
_OF_TRUTHS: dict[str, Callable[..., Any]] = {
    "logical_and": operator.and_,
    "logical_or": operator.or_,
    "logical_not": operator.invert,
}


class Lowering:
    """What depends on the `exact` groups of inputs alone is rounded just as in NumPy.

    So a counter, a clock or a random draw passes a threshold at the same step as it does there.
    """

    def __init__(self, read: Callable[[Key], Scalar], exact: set[str]) -> None:
        self._evaluate = Evaluator(lambda leaf: read(leaf.key), self._combine)
        self._is_exact = Evaluator(lambda leaf: leaf.key[0] in exact, _stays_exact)

    def number(self, term: Term) -> Any:
        return _number(self._evaluate(term))

    def truth(self, term: Term) -> Mask:
        return _truth(self._evaluate(term))

    def _combine(self, expression: Expression, *terms: Any) -> Any:
        operation = expression.operation
        if not any(isinstance(term, Real | Mask) for term in terms):
            return apply(operation, *terms)
        if operation == "where":
            return values.where(_truth(terms[0]), *map(_number, terms[1:]))
        if operation in _OF_TRUTHS:
            return _OF_TRUTHS[operation](*map(_truth, terms))
        numbers = map(_number, terms)
        if operation == "divide" and self._is_exact(expression):
            return _quotient(*numbers)
        result = _OF_NUMBERS[operation](*numbers)
        unfused = operation == "multiply" and self._is_exact(expression)
        return values.unsigned_zero(result) if unfused else result


def _stays_exact(expression: Expression, *exact: Any) -> bool:
    """A truth value has no rounding, whatever it came from."""
    pairs = list(zip(expression.terms, exact, strict=True))[expression.operation == "where" :]
    return is_truth(expression) or all(flag for term, flag in pairs if isinstance(term, Expression))


def _number(value: Any) -> Scalar:
    if isinstance(value, Mask):
        return values.where(value, 1.0, 0.0)  # type: ignore[no-any-return]
    return value if isinstance(value, Real) else float(value)


def _truth(value: Any) -> Mask:
    return value if isinstance(value, Mask) else ~values.equals(_number(value), 0.0)
