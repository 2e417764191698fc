"""Runs ordinary Python and NumPy code on symbols, and turns it into expressions that the tracer can compile.

`symbols` stand in for numbers and arrays, and `ufuncs` say what NumPy's operations make of them. `paths`
follows both ways of each `if`, and `sandbox` keeps the code from reaching anything else.
"""

from typing import Any, NoReturn


class Untraceable(BaseException):
    """The code does what no expression can. It is no Exception, so that the code cannot catch it."""

    def __init__(self, reason: str, place: str | None = None) -> None:
        super().__init__(reason)
        self.place = place  # a file and a line, where the traceback does not lead there


class Forbidden:
    """Stands in for an object whose state tracing cannot follow. Any use of it is refused."""

    def __init__(self, reason: str) -> None:
        vars(self)["_reason"] = reason

    def __getattr__(self, *_: Any, **__: Any) -> NoReturn:
        raise Untraceable(self._reason)

    __call__ = __getitem__ = __setitem__ = __setattr__ = __iter__ = __next__ = __getattr__
    __bool__ = __eq__ = __len__ = __index__ = __contains__ = __getattr__
