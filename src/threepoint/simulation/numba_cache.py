"""Keeps a Numba function's machine code in threepoint's cache, as one whole file for each signature.

Numba's own cache has an index that racing processes can point at another's code, and it refuses to
import where it finds no folder to write in.
"""

import hashlib
import inspect
import pickle
import sys
from pathlib import Path
from typing import Any, TypeVar

import numba
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.serialize import dumps

from threepoint import cache

Dispatcher = TypeVar("Dispatcher")


def cached(dispatcher: Dispatcher) -> Dispatcher:
    """For a jitted function. What it calls is cached with it, and must stand in the same folder."""
    dispatcher._cache = _Cache(dispatcher)  # type: ignore[attr-defined]
    return dispatcher


class _Cache(NullCache):
    def __init__(self, dispatcher: Any) -> None:
        self._function, self._options = dispatcher.py_func, dispatcher.targetoptions
        self._folder = Path(inspect.getfile(self._function)).parent

    def load_overload(self, signature: Any, context: Any) -> Any:
        context.refresh()
        made = []

        def make() -> bytes:
            uncached = numba.jit(**self._options)(self._function)
            uncached.compile(signature)
            made.extend(uncached.overloads.values())
            return bytes(dumps(made[0]._reduce()))  # type: ignore[no-untyped-call]

        fields = [getattr(kind, "fields", None) for kind in signature]  # which a type's text leaves out
        source = [file.read_bytes() for file in sorted(self._folder.glob("*.py"))]
        key = source, signature, fields, context.codegen().magic_tuple(), numba.__version__, sys.version
        name = f"{self._function.__name__}-{hashlib.sha256(repr(key).encode()).hexdigest()[:16]}.numba"
        content = cache.remembered(name, make)
        if made:
            return made[0]._replace(metadata=None)  # as a loaded one has it
        return CompileResult._rebuild(context, *pickle.loads(content))  # type: ignore[no-untyped-call]
