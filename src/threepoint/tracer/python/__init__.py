"""Runs ordinary Python and NumPy code on symbols, and turns it into expressions that the tracer can compile.

`symbols` stand in for numbers and arrays, and `ufuncs` say what NumPy's operations make of them. `paths`
follows both ways of each `if`, and `sandbox` keeps the code from reaching anything else.
"""

import functools
import sys
import threading
from collections.abc import Callable
from typing import Any, NoReturn, TypeVar, cast

Function = TypeVar("Function", bound=Callable[..., Any])
THREAD = "threepoint-tracer"  # in any other, a stand-in is its original


def is_tracing() -> bool:
    return threading.current_thread().name == THREAD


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


def unwatched(function: Function) -> Function:
    """For the tracer's own work, which calls no traced code, and which the sandbox's hooks would slow."""

    @functools.wraps(function)
    def call(*arguments: Any, **options: Any) -> Any:
        profile, trace = sys.getprofile(), sys.gettrace()
        if not is_tracing() or profile is None:
            return function(*arguments, **options)
        sys.setprofile(None)
        sys.settrace(None)
        try:
            return function(*arguments, **options)
        finally:
            sys.settrace(trace)
            sys.setprofile(profile)

    return cast("Function", call)
