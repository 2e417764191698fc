"""A user's method, named `my_module:MyMethod`, and the digest of its source."""

import ast
import contextlib
import hashlib
import importlib.util
import inspect
import re
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import NamedTuple

from threepoint.errors import UserError, unknown
from threepoint.methods.base import Method
from threepoint.user_code import import_module, is_users


class OwnMethod(NamedTuple):
    name: str  # as it should be spelt
    kind: type[Method]
    digest: str


def is_own(name: object) -> bool:
    return ":" in str(name)


@cache  # so the digest stays that of the code which was loaded
def load(name: str) -> OwnMethod:
    parts = re.fullmatch(r"\s*(\w+(?:\.\w+)*)\s*:\s*(\w+)\s*", name)
    if parts is None:
        raise UserError(f"{name!r} is not a method's name. Write your own like my_module:MyMethod.")
    module = import_module(parts[1], "method")
    kind = getattr(module, parts[2], None)
    if kind is None:
        offered = [key for key, value in vars(module).items() if _is_method(value)]
        offered = [key for key in offered if not inspect.isabstract(getattr(module, key))]
        raise UserError(unknown("method", name, [f"{parts[1]}:{key}" for key in offered]))
    if not _is_method(kind):
        raise UserError(
            f"{name} is not a method. It must be a subclass of AskTellSearch, LinearSearch or Method, "
            "from threepoint.methods."
        )
    if inspect.isabstract(kind):
        raise UserError(f"the method {name} must also define {', '.join(sorted(kind.__abstractmethods__))}.")
    if not (isinstance(kind.Settings, type) and issubclass(kind.Settings, kind.least_settings)):
        raise UserError(f"the Settings of {name} must be a subclass of {kind.least_settings.__name__}.")
    return OwnMethod(f"{parts[1]}:{parts[2]}", kind, _source_digest(module))


def _is_method(value: object) -> bool:
    return isinstance(value, type) and issubclass(value, Method)


def _source_digest(start: ModuleType) -> str:
    """Of the module and of what it imports, directly or not, from its package and the user's other files."""
    package = start.__name__.partition(".")[0]
    sources: dict[str, bytes] = {}
    waiting = [start.__name__]
    while waiting:
        name = waiting.pop()
        file = _file_of(name, package)
        if name in sources or file is None:
            continue
        sources[name] = file.read_bytes()
        if file.suffix == ".py":
            sources[name] = sources[name].replace(b"\r\n", b"\n")
            waiting += _imports(sources[name], name if file.stem == "__init__" else name.rpartition(".")[0])
    return hashlib.sha256(repr(sorted(sources.items())).encode()).hexdigest()[:16]


def _file_of(name: str, package: str) -> Path | None:
    """Found without importing, since a function may import its helper only when it is called."""
    top, *inner = name.split(".")
    try:
        spec = importlib.util.find_spec(top)
    except (ImportError, ValueError):
        return None
    if spec is None or top == "threepoint":
        return None
    candidates = [Path(spec.origin)] if spec.origin and not inner else []
    for folder in spec.submodule_search_locations or () if inner else ():
        candidates += [Path(folder, *inner, "__init__.py"), Path(folder, *inner).with_suffix(".py")]
    return next((file for file in candidates if file.is_file() and (top == package or is_users(file))), None)


def _imports(source: bytes, package: str) -> Iterator[str]:
    with contextlib.suppress(SyntaxError, ImportError):
        for node in ast.walk(ast.parse(source)):
            if isinstance(node, ast.Import):
                yield from (alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                origin = importlib.util.resolve_name("." * node.level + (node.module or ""), package)
                yield from (origin, *(f"{origin}.{alias.name}" for alias in node.names))
