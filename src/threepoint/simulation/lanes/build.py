"""Compiles a task for this processor, checks it against MuJoCo, and remembers both."""

import functools
import hashlib
import json
import os
import pickle
import threading
from collections.abc import Callable
from importlib.metadata import version
from pathlib import Path
from typing import Any

import mujoco

import threepoint
from threepoint import cache
from threepoint.simulation.lanes.comparison import disagreement, solver_shortfall
from threepoint.simulation.lanes.layout import TASK_FUNCTIONS, Layout, TaskCode
from threepoint.simulation.lanes.policy_code import trace_policy
from threepoint.simulation.lanes.rules import Rules, Unsupported, refuse_what_is_not_traced, trace
from threepoint.simulation.lanes.starts import model_digest
from threepoint.simulation.lanes.task_code import trace_task
from threepoint.tasks.messages import without_mujoco_warnings
from threepoint.tasks.task import Task
from threepoint.tracer.machine import Library, Target, compile_program
from threepoint.tracer.python import Untraceable
from threepoint.user_code import describe, keeping_globals, prints_to_stderr, sources

_loaded: dict[str, tuple[Library, dict[str, Any]]] = {}
_traced: dict[object, Rules] = {}
_building = threading.RLock()  # tracing and the check borrow the task's environment


def task_rules(task: Task, with_info: bool = False) -> Rules:
    """Raises Unsupported. Those of a stock task are kept, so that a job's runs need not trace it again."""
    env: Any = task.env.unwrapped
    refuse_what_is_not_traced(task)
    with _building:
        if not task.is_stock:
            return trace(task, with_info)
        key = task.id, pickle.dumps(task.arguments), model_digest(env.model), with_info
        if key not in _traced or not _traced[key].still_holds():
            _traced[key] = trace(task, with_info)
        return _traced[key]


def task_code(task: Task, rules: Rules, target: Target) -> TaskCode:
    """Raises Unsupported."""
    env: Any = task.env.unwrapped

    def build() -> tuple[bytes, dict[str, Any]]:
        program, layout = trace_task(task, rules)
        code = compile_program(program, target)
        obstacle = None
        if shortfall := solver_shortfall(task):
            obstacle = (
                f"the model's solver options stop {shortfall:.1g} short of the solution, which the lanes find"
            )
        elif found := disagreement(task, rules, TaskCode(Library(code, *TASK_FUNCTIONS), layout, target)):
            obstacle = f"the lanes disagree with MuJoCo {mujoco.__version__} on {found}"
        return code, {"layout": layout, "obstacle": obstacle}

    # Code that tracing cannot see would give the same rules, so the check is made again for other sources.
    origin = None if task.is_stock else _sources_of(type(env))
    limits = task.is_stock, task.low.tolist(), task.high.tolist()
    try:
        with _building, prints_to_stderr(), keeping_globals(), without_mujoco_warnings():
            key = model_digest(env.model), rules.digest, limits, origin, target
            library, facts = _code(key, build, *TASK_FUNCTIONS)
    except (Untraceable, Exception) as error:
        raise Unsupported(f"compiling it raised {describe(error)}") from error
    if facts["obstacle"]:
        raise Unsupported(facts["obstacle"])
    return TaskCode(library, Layout(*facts["layout"]), target)


def _sources_of(task_class: type) -> object:
    """A class that has no file, as in a notebook, is checked in each process."""
    found = sources.of_modules(*(base.__module__ for base in task_class.__mro__))
    has_file = task_class.__module__ != "__main__" and "<locals>" not in task_class.__qualname__
    return (task_class.__qualname__, found) if has_file else (os.getpid(), id(task_class))


@functools.cache
def policy_code(layout: Layout, widths: tuple[int, ...], shared: bool, target: Target) -> tuple[Library, int]:
    """With the number of slots that the task and the policy need together."""

    def build() -> tuple[bytes, dict[str, Any]]:
        program = trace_policy(layout, widths, shared)
        return compile_program(program, target), {"slots": program.slots}

    library, facts = _code((layout, widths, shared, target), build, "act")
    return library, facts["slots"]


def _code(
    inputs: object, build: Callable[[], tuple[bytes, dict[str, Any]]], *functions: str
) -> tuple[Library, dict[str, Any]]:
    def packed() -> bytes:
        code, facts = build()
        return json.dumps(facts).encode() + b"\n" + code

    name = hashlib.sha256(repr((inputs, _makers())).encode()).hexdigest()[:32]
    with _building:
        if name not in _loaded:
            facts, _, code = cache.remembered(f"{name}.lanes", packed).partition(b"\n")
            _loaded[name] = Library(code, *functions), json.loads(facts)
    return _loaded[name]


@functools.cache
def _makers() -> tuple[str, ...]:
    """All that shapes the code or its check, so that no stale code is ever run."""
    root = Path(threepoint.__file__).parent
    files = [
        path for part in ("tracer", "physics", "simulation", "tasks") for path in root.glob(f"{part}/**/*.py")
    ]
    digest = hashlib.sha256(b"".join(path.read_bytes() for path in sorted(files))).hexdigest()
    return digest, *map(version, ("mujoco", "gymnasium", "llvmlite"))
