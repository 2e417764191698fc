"""JSON that gives back what went in: tuples, keys that are not text, and NumPy's arrays and scalars."""

import json
from collections import OrderedDict
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

Arrays = dict[str, NDArray[Any]]


class Unstorable(TypeError):
    """A value that would not come back as it is."""


def dumps(value: Any, arrays: Arrays | None = None, **options: Any) -> str:
    """Arrays are added to `arrays`, and the text refers to them by name."""
    return json.dumps(_tagged(value, arrays), **options)


def loads(text: str | bytes, arrays: Mapping[str, NDArray[Any]] | None = None) -> Any:
    def untagged(node: dict[str, Any]) -> Any:
        match list(node.items()) if len(node) == 1 else None:
            case [("$tuple", items)]:
                return tuple(items)
            case [("$dict", pairs)]:
                return dict(pairs)
            case [("$ordered", pairs)]:
                return OrderedDict(pairs)
            case [("$array", name)]:
                return (arrays or {})[name]
            case [("$scalar", name)]:
                return (arrays or {})[name][()]
        return node

    return json.loads(text, object_hook=untagged)


def _tagged(value: Any, arrays: Arrays | None) -> Any:
    kind = type(value)  # a subclass, such as a defaultdict, would come back as its base
    if value is None or kind in (bool, int, float, str):
        return value
    if kind in (list, tuple):
        items = [_tagged(item, arrays) for item in value]
        return items if kind is list else {"$tuple": items}
    if kind is dict and all(type(key) is str and not key.startswith("$") for key in value):
        return {key: _tagged(item, arrays) for key, item in value.items()}
    if kind in (dict, OrderedDict):
        return {"$dict" if kind is dict else "$ordered": _tagged([*map(list, value.items())], arrays)}
    if arrays is not None and (kind is np.ndarray or isinstance(value, np.generic)):
        if value.dtype.hasobject:
            raise Unstorable("an array of objects")
        arrays[name := str(len(arrays))] = np.asarray(value)
        return {"$array" if kind is np.ndarray else "$scalar": name}
    raise Unstorable(f"a value of the type {kind.__name__}")
