"""Traced code gets a copy for each name. That would be wrong for an object that has two names and changes."""

import itertools
import operator
from collections import defaultdict
from collections.abc import Collection, Mapping
from typing import Any

import numpy as np

from threepoint.tracer.python.expressions import Key


class Aliases:
    def __init__(self) -> None:
        self._found: dict[int, dict[Key, Any]] = defaultdict(dict)  # by the object that owns the memory
        self._lent: list[tuple[Key, Any, list[Any]]] = []

    def found(self, key: Key, value: Any) -> None:
        self._found[id(root_of(value))][key] = value

    def lent(self, key: Key, value: Any) -> None:
        self._lent.append((key, value, _content(value)))

    def fault(self) -> Any:
        """Of an object that had two names at some time, and was changed in place at some time."""
        changed = {key for key, value, before in self._lent if not _alike(_content(value), before)}
        for names in self._found.values():
            for key, (other, value) in itertools.product(changed & names.keys(), names.items()):
                if other != key and (
                    not isinstance(value, np.ndarray) or np.shares_memory(value, names[key])
                ):
                    return key if key[0] == "self" else other
        return None


def root_of(value: Any) -> Any:
    """For a view, the array that it is a view of."""
    is_view = isinstance(value, np.ndarray) and isinstance(value.base, np.ndarray)
    return root_of(value.base) if is_view else value


def _content(value: Any) -> list[Any]:
    if isinstance(value, np.ndarray):
        return [*value.flat] if value.dtype == object else [value.tobytes()]
    parts = value if isinstance(value, Collection) else getattr(value, "__dict__", {})
    return [*parts.values()] if isinstance(parts, Mapping) else [*parts]


def _alike(now: list[Any], before: list[Any]) -> bool:
    same = operator.eq if before and isinstance(before[0], bytes) else operator.is_
    return len(now) == len(before) and all(map(same, now, before))
