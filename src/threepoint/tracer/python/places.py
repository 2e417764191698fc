"""Which code is traced, and the file and line that a message names."""

import dis
import functools
import sys
import traceback
from types import CodeType, FrameType
from typing import Any

_TRACER = "threepoint.tracer.", "threepoint.simulation."


def is_traced(module: str) -> bool:
    """Any but Python's own, NumPy's and the tracer's."""
    home = module.partition(".")[0]
    return not (home in sys.stdlib_module_names or home == "numpy" or module.startswith(_TRACER))


def module_of(frame: FrameType) -> str:
    return str(frame.f_globals.get("__name__", ""))


@functools.cache
def globals_of(code: CodeType) -> dict[str, int | None]:
    """Each with the last line that names it."""
    named = (step for step in dis.get_instructions(code) if step.opname.endswith("_GLOBAL"))
    return {step.argval: step.positions and step.positions.lineno for step in named}


def place_of(definition: Any) -> str:
    """Of a function, or of a class's first method."""
    members = vars(definition).values() if isinstance(definition, type) else [definition]
    code = next((each.__code__ for each in members if hasattr(each, "__code__")), None)
    return f"{code.co_filename}, line {code.co_firstlineno}" if code else definition.__module__


def place_of_attribute(kind: type, name: str) -> str | None:
    """A line of the class that names it, outside `__init__` if there is one."""
    members = (member for base in kind.__mro__ for member in vars(base).values())
    codes = [member.__code__ for member in members if hasattr(type(member), "__code__")]
    for code in sorted(codes, key=lambda code: code.co_name == "__init__"):
        for step in dis.get_instructions(code):
            if step.argval == name and step.positions:
                return f"{code.co_filename}, line {step.positions.lineno}"
    return None


def caller() -> str | None:
    """The line of the traced code that is running."""
    return _innermost([*traceback.walk_stack(sys._getframe())][::-1])


def origin(error: BaseException) -> str | None:
    return getattr(error, "place", None) or _innermost([*traceback.walk_tb(error.__traceback__)])


def _innermost(frames: list[tuple[FrameType, int]]) -> str | None:
    """A line of the user's says more than one of an installed library that it called."""
    places = [
        f"{frame.f_code.co_filename}, line {line}"
        for frame, line in frames
        if is_traced(module_of(frame)) and frame.f_code.co_filename[-4:] != ".pyx"
    ]
    return next(reversed([place for place in places if "-packages/" not in place] or places), None)
