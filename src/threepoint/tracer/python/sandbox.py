"""Runs code with stand-ins for the globals that it names, and stops it at any effect on the world outside."""

import builtins
import dis
import functools
import random
import sys
import threading
import traceback
from collections.abc import Callable
from concurrent.futures import Future
from types import CodeType, FrameType
from typing import Any, NamedTuple, TypeVar

from threepoint.tracer.python import Untraceable, libraries
from threepoint.tracer.python.expressions import same
from threepoint.tracer.python.symbols import unwrap
from threepoint.tracer.python.trees import Trees

Result = TypeVar("Result")
_ABSENT = object()
_TRACER = "threepoint.tracer.", "threepoint.simulation."
_OUTSIDE = {"time", "datetime", "posix", "os", "io", "_io", "pathlib", "logging", "subprocess", "socket"}
_ONE_AT_A_TIME = threading.RLock()


class _Borrowed(NamedTuple):
    owner: Any  # a module's globals, or a class
    name: str
    original: Any
    content: Any  # as `Trees.split` gives it
    place: str

    def current(self) -> Any:
        return (self.owner if isinstance(self.owner, dict) else vars(self.owner)).get(self.name, _ABSENT)

    def put(self, value: Any) -> None:
        if isinstance(self.owner, dict):
            self.owner.pop(self.name, None) if value is _ABSENT else self.owner.update({self.name: value})
        else:
            delattr(self.owner, self.name) if value is _ABSENT else setattr(self.owner, self.name, value)


class Sandbox:
    def __init__(self, trees: Trees, classes: tuple[type, ...]) -> None:
        """The data attributes of `classes` count as globals."""
        self._trees, self._classes = trees, classes
        self._borrowed: dict[tuple[int, str], _Borrowed] = {}
        self._lent: set[tuple[int, str]] = set()
        self._entered: set[CodeType] = set()

    def run(self, function: Callable[[], Result]) -> Result:
        """In a thread of its own, whose profile hook displaces nobody's."""
        outcome: Future[Result] = Future()

        def work() -> None:
            try:
                outcome.set_result(self._run_here(function))
            except BaseException as error:
                outcome.set_exception(error)

        with _ONE_AT_A_TIME:
            (thread := threading.Thread(target=work, name=libraries.THREAD, daemon=True)).start()
            thread.join()
        return outcome.result()

    def watch(self, call: Callable[..., Result], *arguments: Any, **options: Any) -> Result:
        """Call the traced code, from within `run`."""
        sys.setprofile(self._hear)
        try:
            result = call(*arguments, **options)
        finally:
            sys.setprofile(None)
        for each in self._borrowed.values():
            if not self._is_unchanged(each):
                raise Untraceable(f"it changes {each.name}, which all copies of the task share", each.place)
        return result

    def still_holds(self) -> bool:
        """Whether every global that the code named, and every member of its classes, is as it was."""
        return all(
            each.current() is each.original and self._is_unchanged(each) for each in self._borrowed.values()
        ) and self._members == [[*vars(owner)] for owner in self._classes]

    def place_of_attribute(self, name: str) -> str | None:
        """A line of the classes that names it, outside `__init__` if there is one."""
        members = (member for owner in self._classes for member in vars(owner).values())
        codes = [member.__code__ for member in members if hasattr(member, "__code__")]
        for code in sorted(codes, key=lambda code: code.co_name == "__init__"):
            for step in dis.get_instructions(code):
                if step.argval == name and step.positions:
                    return f"{code.co_filename}, line {step.positions.lineno}"
        return None

    def _run_here(self, function: Callable[[], Result]) -> Result:
        self._members = [[*vars(owner)] for owner in self._classes]
        try:
            for owner, names in zip(self._classes, self._members, strict=True):
                for name in (name for name in names if not name.startswith(("__", "_abc_"))):
                    self._borrow(owner, name, place_of(owner))
            return function()
        finally:
            for each in self._borrowed.values():
                if each.current() is not each.original:
                    each.put(each.original)
            self._lent.clear()
            self._entered.clear()

    def _hear(self, frame: FrameType, event: str, argument: Any) -> None:
        if event == "call" and frame.f_code not in self._entered:
            if is_traced(frame):
                self._enter(frame)
            elif frame.f_back and is_traced(frame.f_back):
                _refuse_effect(frame.f_globals.get("__name__", ""), frame.f_code.co_name)
        elif event == "c_call" and frame.f_code in self._entered:
            owner = getattr(argument, "__self__", None)
            home = argument.__module__ or (owner if isinstance(owner, type) else type(owner)).__module__
            _refuse_effect("random" if isinstance(owner, random.Random) else home, argument.__name__)

    def _enter(self, frame: FrameType) -> None:
        code, module = frame.f_code, frame.f_globals.get("__name__", "")
        if code.co_name == "sample" and module.startswith("gymnasium.spaces"):
            raise Untraceable(libraries.RANDOM, _place(frame.f_back or frame))
        self._entered.add(code)
        for name, line in _globals_of(code).items():
            self._borrow(frame.f_globals, name, f"{code.co_filename}, line {line}")

    def _borrow(self, owner: Any, name: str, place: str) -> None:
        if (key := (id(owner), name)) in self._lent:
            return
        self._lent.add(key)
        entry = _Borrowed(owner, name, None, None, place)
        original = entry.current()
        structure, numbers = content = self._trees.split(original)
        self._borrowed[key] = entry._replace(original=original, content=content)
        if original is _ABSENT:
            builtin = vars(builtins).get(name)
            if (stand_in := libraries.substitute(builtin)) is not builtin:
                self._trees.stand_in(_ABSENT, stand_in)
                entry.put(stand_in)
        elif isinstance(owner, dict) or not hasattr(original, "__get__"):
            entry.put(self._trees.join(structure, lambda key, _: numbers[key]))

    def _is_unchanged(self, borrowed: _Borrowed) -> bool:
        (structure, numbers), (was, before) = self._trees.split(borrowed.current()), borrowed.content
        return structure == was and all(same(unwrap(numbers[key]), unwrap(before[key])) for key in before)


def _refuse_effect(module: str, name: str) -> None:
    if (home := module.partition(".")[0]) in ("random", "secrets", "uuid"):
        raise Untraceable(libraries.RANDOM)
    if home in _OUTSIDE or (home == "builtins" and name in ("print", "input")):
        raise Untraceable(f"it calls {name}, which reaches outside the task")


@functools.cache
def _globals_of(code: CodeType) -> dict[str, int | None]:
    """Each with the last line that names it."""
    named = (step for step in dis.get_instructions(code) if step.opname.endswith("_GLOBAL"))
    return {step.argval: step.positions and step.positions.lineno for step in named}


def is_traced(frame: FrameType) -> bool:
    """Whether a frame is of the code that is traced, and not of Python, NumPy or the tracer."""
    module = frame.f_globals.get("__name__", "")
    home = module.partition(".")[0]
    return not (home in sys.stdlib_module_names or home == "numpy" or module.startswith(_TRACER))


def _place(frame: FrameType, line: int | None = None) -> str:
    return f"{frame.f_code.co_filename}, line {line or frame.f_lineno}"


def place_of(definition: Any) -> str:
    """Of a function, or of a class's first method."""
    members = vars(definition).values() if isinstance(definition, type) else [definition]
    code = next((each.__code__ for each in members if hasattr(each, "__code__")), None)
    return f"{code.co_filename}, line {code.co_firstlineno}" if code else definition.__module__


def caller() -> str | None:
    """The line of the traced code that is running."""
    return _innermost([*traceback.walk_stack(sys._getframe())][::-1])


def origin(error: BaseException) -> str | None:
    return getattr(error, "place", None) or _innermost([*traceback.walk_tb(error.__traceback__)])


def _innermost(frames: list[tuple[FrameType, int]]) -> str | None:
    """A line of the user's says more than one of an installed library that it called."""
    places = [_place(frame, line) for frame, line in frames if is_traced(frame)]
    return next(reversed([place for place in places if "-packages/" not in place] or places), None)
