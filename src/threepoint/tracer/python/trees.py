"""Takes nested Python data apart into its structure and its numbers, and puts it together with others."""

import sys
from collections import OrderedDict, deque
from collections.abc import Callable, Iterable
from enum import Enum
from functools import partial
from pathlib import PurePath
from types import BuiltinFunctionType, FunctionType, MethodType, ModuleType, SimpleNamespace
from typing import Any, NamedTuple, NoReturn

import numpy as np

from threepoint.tracer.python import Untraceable, libraries
from threepoint.tracer.python.expressions import Key, is_truth
from threepoint.tracer.python.symbols import NUMBERS, Symbol, concrete, is_symbolic, lift, objects, unwrap

_LARGEST_ARRAY = 4096  # a larger one is a table, which can only be read
_VALUES = str, bytes, type(None), range, frozenset, PurePath, np.dtype, Enum
_CODE = type, FunctionType, BuiltinFunctionType, MethodType, ModuleType, np.ufunc, partial, slice


class Structure(NamedTuple):
    kind: Any  # a type, or "number", "array" or "other"
    detail: Any = None
    parts: tuple[tuple[Any, "Structure"], ...] = ()


class _Same:
    """Equal only for the same object."""

    def __init__(self, value: Any) -> None:
        self.value = value

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Same) and self.value is other.value


class Forbidden:
    """Stands in for an object whose state tracing cannot follow. Any use of it is refused."""

    def __init__(self, reason: str) -> None:
        vars(self)["_reason"] = reason

    def __getattr__(self, *_: Any, **__: Any) -> NoReturn:
        raise Untraceable(self._reason)

    __call__ = __getitem__ = __setitem__ = __setattr__ = __iter__ = __next__ = __getattr__
    __bool__ = __eq__ = __len__ = __index__ = __contains__ = __getattr__


class Trees:
    def __init__(self, *harmless: type) -> None:
        """Objects of the `harmless` types are handed over as they are."""
        self._harmless = (*_CODE, *harmless)
        self._stand_ins: dict[int, Any] = {}
        self._originals: dict[int, Any] = {}
        self._alive: list[Any] = []

    def stand_in(self, original: Any, replacement: Any) -> None:
        self._stand_ins[id(original)], self._originals[id(replacement)] = replacement, original
        self._alive.append(replacement)  # so that no other object gets its id

    def split(self, value: Any, key: Key = ()) -> tuple[Structure, dict[Key, Any]]:
        numbers: dict[Key, Any] = {}
        return self._split(value, key, numbers), numbers

    def _split(self, value: Any, key: Key, numbers: dict[Key, Any]) -> Structure:
        if id(value) in self._originals or id(value) in self._stand_ins:
            return Structure("other", _Same(self._originals.get(id(value), value)))
        if isinstance(value, _VALUES):
            return Structure("other", value)
        if isinstance(value, (Symbol, *NUMBERS)):
            numbers[key] = value
            return Structure("number", is_truth(unwrap(value)))
        kind: Any = type(value)
        items: Iterable[tuple[Any, Any]]
        detail = None
        if isinstance(value, np.ndarray) and _is_plain(value):
            kind, items = "array", enumerate(objects(value).flat)
            detail = value.shape, value.dtype if value.dtype.kind in "biu" else np.dtype(float)
        elif kind in (dict, OrderedDict):
            items = value.items()
        elif kind in (list, tuple, deque) or (isinstance(value, tuple) and hasattr(value, "_make")):
            detail, items = getattr(value, "maxlen", None), enumerate(value)
        elif _is_record(value) and not isinstance(value, self._harmless):
            items = vars(value).items()
        else:
            return Structure("other", _Same(value))
        parts = tuple((name, self._split(item, (*key, name), numbers)) for name, item in items)
        return Structure(kind, detail, parts)

    def join(
        self, structure: Structure, number: Callable[[Key, bool], Any], key: Key = (), real: bool = False
    ) -> Any:
        """A copy for traced code, or for `real` code. `number` takes a key, and whether it is boolean."""
        kind, detail, parts = structure
        if kind == "number":
            return number(key, detail)
        if kind == "other":
            if not isinstance(detail, _Same):
                return detail
            return detail.value if real else self._other(detail.value)
        items = {name: self.join(part, number, (*key, name), real) for name, part in parts}
        if kind == "array":
            array = lift(objects([*items.values()]).reshape(detail[0]))
            lifted = is_symbolic(array) or (detail[1].kind == "f" and not real)
            return array if lifted else concrete(array).astype(detail[1])
        if kind in (dict, OrderedDict):
            return kind(items)
        if kind is deque:
            return deque(items.values(), detail)
        if issubclass(kind, list | tuple):
            return getattr(kind, "_make", kind)(items.values())
        vars(record := kind.__new__(kind)).update(items)
        return record

    def _other(self, value: Any) -> Any:
        if id(value) not in self._stand_ins:
            if (replacement := libraries.substitute(value)) is value and isinstance(value, self._harmless):
                return value
            if isinstance(value, np.ndarray) and _owns_its_memory(value):
                replacement = read_only(value)
            elif replacement is value:
                kind, is_random = type(value).__name__, "random" in type(value).__module__
                what = "view of memory that changes" if isinstance(value, np.ndarray) else kind
                replacement = Forbidden(libraries.RANDOM if is_random else f"it uses a {what}")
            self.stand_in(value, replacement)
        return self._stand_ins[id(value)]


def read_only(array: Any) -> Any:
    view = (lift(array) if array.size <= _LARGEST_ARRAY else array).view()
    view.flags.writeable = False
    return view


def _is_plain(array: Any) -> bool:
    return array.size <= _LARGEST_ARRAY and array.dtype.kind in "fbiuO" and _owns_its_memory(array)


def _owns_its_memory(array: Any) -> bool:
    """Itself, or through another array. One of MuJoCo's does not."""
    return array.base is None or (isinstance(array.base, np.ndarray) and _owns_its_memory(array.base))


def _is_record(value: Any) -> bool:
    """An object of a class that is written in Python, whose attributes are all its state."""
    homes = (base.__module__.partition(".")[0] for base in type(value).__mro__[:-1])
    foreign = (sys.stdlib_module_names - {"abc", "typing"}) | {"numpy", "mujoco", "torch"}
    return type(value) is SimpleNamespace or (hasattr(value, "__dict__") and foreign.isdisjoint(homes))
