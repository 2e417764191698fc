"""Stand-ins for NumPy, `math` and the builtins, where the originals would refuse a symbol."""

import builtins
import math
from collections.abc import Callable
from functools import partial, reduce
from itertools import pairwise
from types import ModuleType
from typing import Any

import numpy as np

from threepoint.tracer.python import Forbidden, Untraceable, is_tracing
from threepoint.tracer.python.symbols import (
    Symbol,
    Symbols,
    cast,
    concrete,
    is_symbolic,
    lift,
    objects,
    select,
)

RANDOM = "it draws a random number"
TYPE = "it asks for the type of a number"


class Module:
    def __init__(self, module: ModuleType, substitute: Callable[[Any], Any]) -> None:
        self._module, self._substitute = module, substitute

    def __getattr__(self, name: str) -> Any:
        member = getattr(self._module, name)
        return self._substitute(member) if is_tracing() else member


def substitute(value: Any) -> Any:
    """The value itself, if it needs no stand-in."""
    if isinstance(value, ModuleType):
        is_library = value.__name__.partition(".")[0] in ("numpy", "math")
        return Module(value, substitute) if is_library else value
    if not callable(value) or isinstance(value, np.ufunc):
        return value
    home = getattr(value, "__module__", None) or type(getattr(value, "__self__", None)).__module__
    if home.startswith("numpy.random"):
        return _while_tracing(value, _draw)
    if value is type:
        return _while_tracing(value, _type_of)
    if isinstance(value, type):
        return _CASTS.get(value, value)
    if value in (builtins.min, builtins.max):
        return _while_tracing(value, _extreme)
    if value is builtins.isinstance:
        return _while_tracing(value, _is_instance)
    traced = {"numpy": _numpy, "math": _math}.get(home.partition(".")[0])
    return _while_tracing(value, traced) if traced else value


def _while_tracing(original: Callable[..., Any], traced: Callable[..., Any]) -> Callable[..., Any]:
    def call(*arguments: Any, **options: Any) -> Any:
        function = partial(traced, original) if is_tracing() else original
        return function(*arguments, **options)

    return call


def _type_of(function: Any, *arguments: Any) -> Any:
    if isinstance(arguments[0], Symbol | Symbols):
        raise Untraceable(TYPE)
    return function(*arguments)


def _is_instance(function: Any, value: Any, kinds: Any) -> bool:
    """A symbol may stand for any of several types."""
    if not isinstance(value, Symbol):
        return bool(value if isinstance(value, Forbidden) else function(value, kinds))
    examples = (True, np.True_) if value.expression.is_truth else (1, 1.0, np.float32(1), np.float64(1))
    if len(answers := {function(example, kinds) for example in examples}) > 1:
        raise Untraceable(TYPE)
    return bool(answers.pop())


def _draw(*_: Any, **__: Any) -> None:
    raise Untraceable(RANDOM)


def _numpy(function: Any, *arguments: Any, **options: Any) -> Any:
    name, symbolic = function.__name__, is_symbolic(arguments)
    if name in ("can_cast", "issubdtype") and np.dtype(object) == getattr(
        arguments[0], "dtype", arguments[0]
    ):
        raise Untraceable(TYPE)
    if symbolic and name not in ("concatenate", "stack", "hstack", "vstack", "column_stack", "block"):
        arguments = tuple(
            lift(objects(each)) if isinstance(each, list | tuple) and is_symbolic(each) else each
            for each in arguments
        )
    if name in ("array", "asarray") and len(arguments) == 2:
        arguments, options = arguments[:1], options | {"dtype": arguments[-1]}
    if not symbolic:
        try:
            return lift(function(*arguments, **options))
        except (TypeError, AttributeError, IndexError):  # it takes no array of objects
            return lift(function(*concrete(arguments), **options))
    dtype = options.pop("dtype", None)
    if name in _OWN_FORMS:
        function = _OWN_FORMS[name]
    result = lift(function(*arguments, **options))
    return result if dtype is None else cast(result, dtype)


def _norm(values: Any, ord: float | None = None, axis: int | None = None, keepdims: Any = False) -> Any:
    if ord not in (None, 1, 2, math.inf) or (ord and axis is None and np.ndim(values) > 1):
        raise Untraceable("the lanes have no norm of this order")
    values = lift(objects(values))
    if ord in (None, 2):
        return np.sqrt(np.add.reduce(values * values, axis, keepdims=keepdims))
    return (np.add if ord == 1 else np.maximum).reduce(abs(values), axis, keepdims=keepdims)


def _close(first: Any, second: Any, rtol: float = 1e-5, atol: float = 1e-8) -> Any:
    return abs(first - second) <= atol + rtol * abs(second)


def _finite(values: Any, nan: float = 0.0, posinf: float | None = None, neginf: float | None = None) -> Any:
    largest = np.finfo(float).max
    ends = select(values > 0, largest if posinf is None else posinf, -largest if neginf is None else neginf)
    return select(np.isnan(values), nan, select(np.isinf(values), ends, values))


def _interpolate(values: Any, places: Any, heights: Any) -> Any:
    result = heights[0]
    for (start, end), (low, high) in zip(pairwise(places), pairwise(heights), strict=True):
        result = select(values >= start, low + (high - low) / (end - start) * (values - start), result)
    return select(values >= places[-1], heights[-1], result)


_OWN_FORMS: dict[str, Callable[..., Any]] = {
    "norm": _norm,
    "where": select,
    "isclose": _close,
    "allclose": lambda *arguments, **options: np.all(_close(*arguments, **options)),
    "nan_to_num": _finite,
    "round": lambda values, decimals=0: np.rint(values * 10**decimals) / 10**decimals,
    "count_nonzero": lambda values, axis=None: np.sum(values != 0, axis),
    "nansum": lambda values, axis=None: np.sum(select(np.isnan(values), 0.0, values), axis),
    "interp": _interpolate,
    "isscalar": lambda value: isinstance(value, Symbol),
}


def _math(function: Any, *arguments: Any, **options: Any) -> Any:
    if not is_symbolic(arguments):
        return function(*arguments, **options)
    ufunc = getattr(np, function.__name__, None)
    if not isinstance(ufunc, np.ufunc) or ufunc.nin != len(arguments) or ufunc is np.remainder:
        raise Untraceable(f"the lanes have no math.{function.__name__} of this form")
    return ufunc(*arguments)


def _extreme(function: Any, *arguments: Any, **options: Any) -> Any:
    """As `min` or `max`, without an `if`."""
    values = list(arguments[0] if len(arguments) == 1 else arguments)
    if options or not any(isinstance(value, Symbol) for value in values):
        return function(values, **options)
    return reduce(lambda old, new: select(new < old if function is min else new > old, new, old), values)


class _Cast(type):
    """The class of the stand-ins for `float` and its like, which also serve as a dtype and in isinstance."""

    original: Any

    def __call__(cls, *values: Any) -> Any:
        return cast(values[0], cls.original) if is_symbolic(values) else cls.original(*concrete(values))

    def __instancecheck__(cls, value: Any) -> bool:
        return isinstance(value, cls.original)


_CASTS: dict[type, type] = {
    kind: _Cast(kind.__name__, (), {"original": kind, "dtype": np.dtype(kind)})
    for kind in (float, int, np.float32, np.float64, np.int32, np.int64)
}
