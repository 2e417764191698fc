"""A number and an array that record what is done with them."""

import math
from collections.abc import Callable
from typing import Any, NoReturn

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin

from threepoint.tracer.python import Untraceable, unwatched
from threepoint.tracer.python.expressions import Expression, Term, apply, is_truth, where
from threepoint.tracer.python.paths import decide
from threepoint.tracer.python.ufuncs import RULES

NUMBERS = int, float, np.integer, np.floating, np.bool_


def wrap(term: Term) -> Any:
    return Symbol(term) if isinstance(term, Expression) else np.asarray(term)[()]


def unwrap(value: Any) -> Term:
    if isinstance(value, Symbol):
        return value.expression
    if isinstance(value, np.ndarray) and value.size == 1:
        return unwrap(value.item())
    if not isinstance(value, NUMBERS):
        raise Untraceable(f"it has a {type(value).__name__} where a number is needed")
    return bool(value) if isinstance(value, bool | np.bool_) else float(value)


def terms_of(value: Any) -> list[Term]:
    return [unwrap(entry) for entry in objects(value).flat]


def objects(value: Any) -> Any:
    return np.asarray(value, dtype=object)


def is_symbolic(value: Any) -> bool:
    if isinstance(value, np.ndarray):
        return value.dtype == object and any(isinstance(entry, Symbol) for entry in value.flat)
    return any(map(is_symbolic, value)) if isinstance(value, list | tuple) else isinstance(value, Symbol)


def lift(value: Any) -> Any:
    """An array of numbers becomes one into which symbols can be written."""
    if type(value) in (list, tuple):
        return type(value)(map(lift, value))
    if type(value) is np.ndarray and value.dtype.kind in "fbiuO":
        lifted = objects(value).view(Symbols)
        lifted.stored_as = np.dtype(float) if value.dtype == object else value.dtype
        return lifted
    return value


def concrete(value: Any) -> Any:
    """The reverse of `lift`, for a value without symbols."""
    if type(value) in (list, tuple):
        return type(value)(map(concrete, value))
    return np.array(value.tolist()).reshape(value.shape) if isinstance(value, Symbols) else value


def elementwise(rule: Callable[..., Term], count: int) -> Any:
    # An identity of None lets it reduce over several axes.
    return np.frompyfunc(lambda *values: wrap(rule(*map(unwrap, values))), count, 1, identity=None)


def select(condition: Any, chosen: Any, otherwise: Any) -> Any:
    return lift(elementwise(where, 3)(*map(objects, (condition, chosen, otherwise))))


def cast(value: Any, dtype: Any) -> Any:
    def convert(term: Term) -> Any:
        if dtype.kind == "b":
            return RULES["not_equal"](term, 0.0)
        if is_truth(term) or dtype.kind in "iu":
            return where(term, 1.0, 0.0) if is_truth(term) else RULES["trunc"](term)
        return apply("float32", term) if dtype == np.float32 else term

    if (dtype := np.dtype(dtype)).kind == "O":
        return value.copy()
    if not is_symbolic(value):
        return lift(concrete(value).astype(dtype))
    if dtype not in (np.bool_, np.int32, np.int64, np.float32, np.float64):
        raise Untraceable(f"it converts to {dtype}")
    if isinstance(result := lift(elementwise(convert, 1)(objects(value))), Symbols):
        result.stored_as = dtype
    return result


@unwatched
def _ufunc(_: Any, ufunc: np.ufunc, method: str, *values: Any, out: Any = None, **options: Any) -> Any:
    # A sum always runs from left to right, as in the published runs.
    of_floats = isinstance(values[0], Symbols) and values[0].stored_as.kind == "f"
    is_sum = of_floats and ufunc is np.add and method == "reduce"
    if not is_symbolic(values) and not is_sum:
        options.pop("dtype", None)
        result = lift(getattr(ufunc, method)(*concrete(values), **options))
    elif ufunc is np.matmul and not all(map(_is_mask, values)):
        result = lift(np.matmul(*map(objects, values)))
    elif ufunc.__name__ not in RULES or method == "at" or options.get("where", True) is not True:
        raise Untraceable(f"the lanes have no np.{ufunc.__name__} of this form")
    else:
        kept = {name: options[name] for name in options.keys() & {"axis", "keepdims", "initial"}}
        if method == "reduce" and ufunc.identity is not None:
            kept.setdefault("initial", ufunc.identity)
        traced = elementwise(RULES[ufunc.__name__], ufunc.nin)
        result = lift(getattr(traced, method)(*map(objects, values), **kept))
    if not out or isinstance(out[0], Symbol):  # += gives a number a new value, and changes none
        return result
    out[0][...] = result
    return out[0]


class Symbol(NDArrayOperatorsMixin):
    """It behaves like one of NumPy's scalars."""

    shape, ndim, size = (), 0, 1
    __array_ufunc__ = _ufunc
    astype = cast

    def __init__(self, expression: Expression) -> None:
        self.expression = expression

    def __bool__(self) -> bool:
        return decide(self.expression)

    def __round__(self, digits: int = 0) -> Any:
        return np.rint(self * 10**digits) / 10**digits

    def __float__(self, *_: Any) -> NoReturn:
        raise Untraceable("it needs a value that is known only when it runs, as for an index or a library")

    def item(self, *_: Any) -> "Symbol":
        return self

    def clip(self, low: Any, high: Any) -> Any:
        return lift(objects([self])).clip(low, high)[0]

    __int__ = __index__ = __hash__ = __format__ = __str__ = __float__
    copy = sum = mean = squeeze = all = any = __deepcopy__ = item


class Symbols(np.ndarray[Any, Any]):
    """An array of symbols and plain numbers."""

    __array_ufunc__ = _ufunc

    stored_as: np.dtype[Any]  # the type of the array that it stands for, to which a new entry is converted

    def __array_finalize__(self, source: Any) -> None:
        self.stored_as = getattr(source, "stored_as", np.dtype(float))

    def astype(self, dtype: Any, *_: Any, **__: Any) -> Any:
        return cast(self, dtype)

    def __getitem__(self, key: Any) -> Any:
        if (rest := _after_a_symbol(key)) is None:
            return super().__getitem__(_decided(key))
        chosen = math.nan  # for an index that is out of range
        for place in range(len(self)):
            chosen = select(_names(key, place, len(self)), self[place, *rest], chosen)
        if isinstance(chosen, Symbols):
            chosen.flags.writeable = False  # a change would not reach this array
        return chosen

    def __setitem__(self, key: Any, value: Any) -> None:
        if (rest := _after_a_symbol(key)) is not None:
            for place in range(len(self)):
                self[place, *rest] = select(_names(key, place, len(self)), value, self[place, *rest])
            return
        if _is_mask(key) and key.shape == self.shape and not np.ndim(value):
            key, value = ..., select(key, value, self)
        if self.stored_as != np.float64:
            value = cast(lift(objects([value])), self.stored_as)[0]
        if isinstance(value, np.ndarray) and value.size == 1:
            value = value.item()  # or a cell would hold the whole array
        super().__setitem__(_decided(key), value)


def _after_a_symbol(key: Any) -> tuple[Any, ...] | None:
    """The other indices, if the first is known only when the code runs."""
    first, *rest = key if isinstance(key, tuple) and key else (key,)
    return tuple(rest) if isinstance(first, Symbol) else None


def _names(key: Any, place: int, count: int) -> Any:
    index = key[0] if isinstance(key, tuple) else key
    return (index == place) | (index == place - count)


def _is_mask(key: Any) -> bool:
    return isinstance(key, Symbols) and all(map(is_truth, terms_of(key)))


def _decided(key: Any) -> Any:
    """The size of a selection depends on its mask, so each entry of that is an `if`."""
    if isinstance(key, tuple):
        return tuple(map(_decided, key))
    if isinstance(key, Symbols) and not is_symbolic(key):
        return concrete(key).astype(bool if key.size and _is_mask(key) else int)
    return np.reshape([bool(entry) for entry in key.flat], key.shape) if _is_mask(key) else key
