"""Runs code with stand-ins for the variables that it names, and stops it at any outside effect."""

import dis
import gc
import random
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Future
from types import CodeType, FrameType
from typing import Any, TypeVar

import numpy as np

from threepoint.tracer.python import THREAD, Untraceable, libraries
from threepoint.tracer.python.places import globals_of, is_traced, module_of
from threepoint.tracer.python.shared import Shared
from threepoint.tracer.python.symbols import Symbol

Result = TypeVar("Result")
_OUTSIDE = {"time", "datetime", "posix", "os", "io", "_io", "pathlib", "logging", "subprocess", "socket"}
_MOST_CALLS = 5_000_000  # far more than the most paths take
_ONE_AT_A_TIME = threading.RLock()


class Sandbox:
    def __init__(self, shared: Shared) -> None:
        self._shared, self._calls = shared, 0
        self._entered: set[CodeType] = set()
        self._caught: BaseException | None = None

    def run(self, function: Callable[[], Result]) -> Result:
        """In a thread of its own, whose hooks displace no debugger's or profiler's."""
        outcome: Future[Result] = Future()

        def work() -> None:
            try:
                try:
                    result = function()
                finally:
                    self._shared.give_back()
            except BaseException as error:
                outcome.set_exception(error)
            else:
                outcome.set_result(result)

        with _ONE_AT_A_TIME:
            collects = gc.isenabled()
            gc.disable()  # or another object's __del__ could pass for traced code
            try:
                (thread := threading.Thread(target=work, name=THREAD, daemon=True)).start()
                thread.join()
            finally:
                if collects:
                    gc.enable()
        return outcome.result()

    def watch(self, call: Callable[..., Result], *arguments: Any, **options: Any) -> Result:
        """Call the traced code, from within `run`."""
        self._caught, generator = None, _global_generator()
        sys.settrace(self._follow)
        sys.setprofile(self._hear)
        try:
            result = call(*arguments, **options)
        finally:
            sys.setprofile(None)
            sys.settrace(None)
        if self._caught:
            raise self._caught
        if _global_generator() != generator:
            raise Untraceable(libraries.RANDOM)
        self._shared.refuse_changes()
        return result

    def _follow(self, frame: FrameType, event: str, argument: Any) -> Any:
        """An `except` must not hide an error that real numbers would not have caused."""
        if event == "call":
            frame.f_trace_lines = False
            return self._follow if frame.f_code.co_exceptiontable and is_traced(module_of(frame)) else None
        if event == "exception" and not self._caught:
            error = argument[1]
            is_missing = isinstance(error, AttributeError) and not isinstance(error.obj, Symbol | np.ndarray)
            if not (is_missing or isinstance(error, KeyError | StopIteration | GeneratorExit)):
                self._caught = error.with_traceback(argument[2])
        return self._follow

    def _hear(self, frame: FrameType, event: str, argument: Any) -> None:
        self._calls += 1
        try:
            if self._calls > _MOST_CALLS:
                raise Untraceable("tracing it does not end")
            if event == "call" and frame.f_code not in self._entered:
                if is_traced(module_of(frame)):
                    self._enter(frame)
                elif frame.f_back and frame.f_back.f_code in self._entered:
                    _refuse_effect(module_of(frame), frame.f_code.co_name)
            elif event == "c_call" and frame.f_code in self._entered:
                owner = getattr(argument, "__self__", None)
                home = argument.__module__ or (owner if isinstance(owner, type) else type(owner)).__module__
                _refuse_effect("random" if isinstance(owner, random.Random) else home, argument.__name__)
        except Untraceable as error:
            self._caught = error
            raise

    def _enter(self, frame: FrameType) -> None:
        code = frame.f_code
        if code.co_name == "sample" and module_of(frame).startswith("gymnasium.spaces"):
            raise Untraceable(libraries.RANDOM)
        _refuse_tests_of_type(code)
        self._entered.add(code)
        for name, line in globals_of(code).items():
            self._shared.borrow(frame.f_globals, name, f"{code.co_filename}, line {line}")


def _refuse_tests_of_type(code: CodeType) -> None:
    """`x is True` and `x.dtype == ...` would get a symbol's answer. A flag on `self` is a real bool."""
    steps = [*dis.get_instructions(code)]
    for place, step in enumerate(steps):
        if step.opname == "IS_OP" and steps[place - 1].opname == "LOAD_CONST":
            is_test = isinstance(steps[place - 1].argval, bool) and steps[place - 2].opname != "LOAD_ATTR"
        else:
            is_test = step.argval == "dtype" and "COMPARE_OP" in (
                each.opname for each in steps[place : place + 4]
            )
        if is_test and step.positions:
            raise Untraceable(libraries.TYPE, f"{code.co_filename}, line {step.positions.lineno}")


def _global_generator() -> object:
    state: Any = np.random.get_state()  # noqa: NPY002
    return state[1].tobytes(), state[2:]


def _refuse_effect(module: str, name: str) -> None:
    if (home := module.partition(".")[0]) in ("random", "secrets", "uuid"):
        raise Untraceable(libraries.RANDOM)
    if home in _OUTSIDE or (home == "builtins" and name in ("print", "input")):
        raise Untraceable(f"it calls {name}, which reaches outside the task")
