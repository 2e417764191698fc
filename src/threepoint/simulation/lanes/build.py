"""Compiles a task for this processor, checks it against MuJoCo, and remembers both."""

import functools
import hashlib
import json
import threading
from collections.abc import Callable
from importlib.metadata import version
from pathlib import Path
from typing import Any

import mujoco
import numpy as np

import threepoint
from threepoint import cache
from threepoint.physics.support import unsupported
from threepoint.simulation.lanes.comparison import disagreement
from threepoint.simulation.lanes.layout import TASK_FUNCTIONS, Layout, TaskCode
from threepoint.simulation.lanes.policy_code import trace_policy
from threepoint.simulation.lanes.task_code import trace_task
from threepoint.tasks.locomotion import Locomotion
from threepoint.tasks.task import Task
from threepoint.tracer.machine import Library, Target, compile_program


class Unsupported(Exception):
    """The lanes cannot play this task. The text says why."""


_loaded: dict[str, tuple[Library, dict[str, Any]]] = {}
_building = threading.RLock()  # the check borrows the task's environment


def task_code(task: Task, rules: Locomotion, target: Target) -> TaskCode:
    """Raises Unsupported."""
    env: Any = task.env.unwrapped

    def build() -> tuple[bytes, dict[str, Any]]:
        if parts := unsupported(env.model):
            raise Unsupported(f"the lanes do not support {', '.join(parts)}")
        program, layout = trace_task(task, rules)
        code = compile_program(program, target)
        if found := disagreement(task, TaskCode(Library(code, *TASK_FUNCTIONS), layout, target)):
            return code, {"obstacle": f"the lanes disagree with MuJoCo {mujoco.__version__} on {found}"}
        return code, {"layout": layout}

    model = np.zeros(mujoco.mj_sizeModel(env.model), np.uint8)
    limits = env.frame_skip, task.max_steps, task.low.tolist(), task.high.tolist()
    with _building:
        mujoco.mj_saveModel(env.model, None, model)
        library, facts = _code(
            (hashlib.sha256(model.data).hexdigest(), rules, limits, target), build, *TASK_FUNCTIONS
        )
    if "obstacle" in facts:
        raise Unsupported(facts["obstacle"])
    return TaskCode(library, Layout(*facts["layout"]), target)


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
    sources = [
        path for part in ("tracer", "physics", "simulation", "tasks") for path in root.glob(f"{part}/**/*.py")
    ]
    digest = hashlib.sha256(b"".join(path.read_bytes() for path in sorted(sources))).hexdigest()
    return digest, *map(version, ("mujoco", "gymnasium", "llvmlite"))
