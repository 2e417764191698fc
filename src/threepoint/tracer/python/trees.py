"""Takes nested Python data apart into its structure and its numbers, and puts it together with others."""

import sys
from collections import OrderedDict, defaultdict, deque
from collections.abc import Callable, Iterable
from enum import Enum
from functools import partial
from pathlib import PurePath
from types import BuiltinFunctionType, FunctionType, MethodType, ModuleType, SimpleNamespace
from typing import Any, NamedTuple

import numpy as np

from threepoint.tracer.python import Forbidden, Untraceable, libraries
from threepoint.tracer.python.aliases import Aliases, root_of
from threepoint.tracer.python.expressions import Key, is_truth
from threepoint.tracer.python.symbols import (
    NUMBERS,
    Symbol,
    Symbols,
    is_symbolic,
    lift,
    objects,
    unwrap,
)

ABSENT = object()
_LARGEST_ARRAY = 4096  # a larger one is a table, which can only be read
_VALUES = str, bytes, type(None), range, frozenset, PurePath, np.dtype, Enum
_CODE = type, FunctionType, BuiltinFunctionType, MethodType, ModuleType, np.ufunc, slice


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


class Trees:
    def __init__(self, *harmless: type) -> None:
        """Objects of the `harmless` types are handed over as they are."""
        self._harmless = (*_CODE, *harmless)
        self.aliases: Aliases | None = None  # if set, it hears of each object that can change
        self.reach: Callable[[Any], Any] = lambda code: code  # hears of each function, class and module
        self._stand_ins: dict[int, Any] = {id(ABSENT): ABSENT}
        self._originals: dict[int, Any] = {}
        self._alive: list[Any] = []

    def stand_in(self, original: Any, replacement: Any) -> None:
        self._stand_ins.setdefault(id(original), replacement)
        self._originals[id(replacement)] = original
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
        if (opened := self._open(value)) is None:
            return Structure("other", _Same(value))
        if len(key) > 32:
            raise Untraceable("its objects refer to one another in a circle")
        kind, detail, items = opened
        if self.aliases:
            self.aliases.found(key, value)
        parts = tuple((name, self._split(item, (*key, name), numbers)) for name, item in items)
        return Structure(kind, detail, parts)

    def _open(self, value: Any) -> tuple[Any, Any, Iterable[tuple[Any, Any]]] | None:
        kind: Any = type(value)
        if isinstance(value, np.ndarray):
            dtype = value.stored_as if isinstance(value, Symbols) else value.dtype
            is_plain = value.size <= _LARGEST_ARRAY and dtype.kind in "fbiuO" and root_of(value).base is None
            return ("array", (value.shape, dtype), enumerate(objects(value).flat)) if is_plain else None
        if kind in (dict, OrderedDict, defaultdict):
            return kind, getattr(value, "default_factory", None), value.items()
        if kind in (list, tuple, deque) or (isinstance(value, tuple) and hasattr(value, "_make")):
            return kind, getattr(value, "maxlen", None), enumerate(value)
        if kind is set:
            return kind, frozenset(value), ()
        if kind is partial:
            return kind, None, enumerate([value.func, value.args, value.keywords])
        if kind is MethodType and not isinstance(value.__self__, self._harmless):
            return kind, None, enumerate([value.__func__, value.__self__])
        return (kind, None, vars(value).items()) if self._is_record(value) else None

    def _is_record(self, value: Any) -> bool:
        """An object of a class that is written in Python, whose attributes are all its state."""
        homes = (base.__module__.partition(".")[0] for base in type(value).__mro__[:-1])
        foreign = (sys.stdlib_module_names - {"abc", "typing"}) | {"numpy", "mujoco", "torch"}
        is_python = (
            hasattr(value, "__dict__") and not hasattr(value, "__slots__") and foreign.isdisjoint(homes)
        )
        return type(value) is SimpleNamespace or (is_python and not isinstance(value, self._harmless))

    def join(self, structure: Structure, number: Callable[[Key, bool], Any], key: Key = ()) -> Any:
        """A copy that traced code may change. `number` takes a key, and whether it is a lone boolean's."""
        kind, detail, parts = structure
        if kind == "number":
            return number(key, detail)
        if kind == "other":
            return self._other(detail.value) if isinstance(detail, _Same) else detail
        if kind == "array":
            made = _array([number((*key, name), False) for name, _ in parts], *detail)
        else:
            made = self._close(
                kind, detail, {name: self.join(part, number, (*key, name)) for name, part in parts}
            )
        if self.aliases:
            self.aliases.lent(key, made)
        return made

    def _close(self, kind: Any, detail: Any, items: dict[Any, Any]) -> Any:
        if kind in (dict, OrderedDict, defaultdict):
            return defaultdict(detail, items) if kind is defaultdict else kind(items)
        if kind in (deque, set):
            return deque(items.values(), detail) if kind is deque else set(detail)
        if kind in (partial, MethodType):
            return partial(items[0], *items[1], **items[2]) if kind is partial else kind(*items.values())
        if issubclass(kind, list | tuple):
            return getattr(kind, "_make", kind)(items.values())
        vars(record := self.reach(kind).__new__(kind)).update(items)
        return record

    def _other(self, value: Any) -> Any:
        if id(value) not in self._stand_ins:
            replacement = libraries.substitute(value)
            if replacement is value and isinstance(value, self._harmless):
                if (replacement := self.reach(value)) is value:
                    return value
            elif isinstance(value, np.ndarray) and root_of(value).base is None:
                replacement = read_only(value)
            elif replacement is value:
                kind, is_random = type(value).__name__, "random" in type(value).__module__
                what = "view of memory that changes" if isinstance(value, np.ndarray) else kind
                replacement = Forbidden(libraries.RANDOM if is_random else f"it uses a {what}")
            self.stand_in(value, replacement)
        return self._stand_ins[id(value)]


def _array(entries: list[Any], shape: tuple[int, ...], dtype: np.dtype[Any]) -> Any:
    array = lift(objects(entries).reshape(shape))
    array = (array > 0) if dtype.kind == "b" and is_symbolic(array) else array
    array.stored_as = dtype
    return array


def read_only(array: Any) -> Any:
    view = (lift(array) if array.size <= _LARGEST_ARRAY else array).view()
    view.flags.writeable = False
    return view
