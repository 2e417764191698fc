"""Takes the same step on the lanes and in Gymnasium, from the same state."""

import contextlib
import ctypes
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import mujoco
import numpy as np

from threepoint.simulation.episode import Ending
from threepoint.simulation.lanes.layout import TASK_FUNCTIONS, TaskCode
from threepoint.simulation.policy import Array
from threepoint.tasks.task import Task
from threepoint.tracer.machine import allocate

# A wrong term shows far above this, and MuJoCo's rounding in a violent state stays below it.
_TOLERANCE = 1e-6
_PROBES, _STEPS_BETWEEN_RESETS = 240, 80


class Step(NamedTuple):
    qpos: Array
    qvel: Array
    action: Array


class Difference(NamedTuple):
    size: float  # relative to the scale of the value, which is at least one
    what: str


def disagreement(task: Task, code: TaskCode) -> str | None:
    """What differs when the robot flails and falls, if anything does."""
    with converged(task):
        worst = max(differences(task, code, _flailing(task)), default=Difference(np.inf, "stability"))
    return None if worst.size <= _TOLERANCE else f"{worst.what}, by {worst.size:.1g}"


@contextlib.contextmanager
def converged(task: Task) -> Iterator[None]:
    """Makes MuJoCo solve to the end. A model may name a solver or a tolerance that stops short of it."""
    env: Any = task.env.unwrapped
    options = env.model.opt
    exact = {
        "solver": mujoco.mjtSolver.mjSOL_NEWTON,
        "tolerance": 0.0,
        "iterations": 100,
        "ls_iterations": 50,
    }
    before = {name: getattr(options, name) for name in exact}
    try:
        for name, value in exact.items():
            setattr(options, name, value)
        yield
    finally:
        for name, value in before.items():
            setattr(options, name, value)


def differences(task: Task, code: TaskCode, steps: Iterable[Step]) -> Iterator[Difference]:
    """The largest of each step. Steps on which MuJoCo itself breaks down are left out."""
    env: Any = task.env.unwrapped
    library, layout, target = code
    memory = allocate(layout.policy, target.lanes)
    begin, step = (ctypes.CFUNCTYPE(None, ctypes.c_void_p)(library.address(name)) for name in TASK_FUNCTIONS)
    observed = memory[layout.observation : layout.observation + task.observations, 0]
    for qpos, qvel, action in steps:
        memory[: layout.scratch] = 0
        for start, values in ((layout.state, np.concatenate([qpos, qvel])), (layout.action, action)):
            memory[start : start + len(values)] = values[:, None]
        mujoco.mj_resetData(env.model, env.data)
        env.set_state(qpos, qvel)
        begin(memory.ctypes.data)
        found = [_difference("the first observation", observed, env._get_obs())]
        observation, reward, terminated, _, _ = env.step(action)
        step(memory.ctypes.data)
        ending = memory[layout.outcome + 2, 0]
        found += [
            _difference("the state", memory[layout.state :][: len(qpos) + len(qvel), 0], env.state_vector()),
            _difference("the observation", observed, observation),
            _difference("the reward", memory[layout.reward, 0], reward),
            _difference("termination", ending == Ending.TERMINATED, terminated),
            _difference("stability", ending == Ending.UNSTABLE, False),
        ]
        if not env.data.warning.number.any():
            yield max(found)


def _difference(what: str, ours: Any, theirs: Any) -> Difference:
    ours, theirs = np.asarray(ours, dtype=float), np.asarray(theirs, dtype=float)
    relative = abs(ours - theirs) / np.maximum(abs(theirs), 1)
    return Difference(float(np.nan_to_num(relative, nan=np.inf).max()), what)


def _flailing(task: Task) -> Iterator[Step]:
    """Each step starts where the comparison of the last one left the environment."""
    env: Any = task.env.unwrapped
    random = np.random.default_rng(0)
    for count in range(_PROBES):
        if count % _STEPS_BETWEEN_RESETS == 0 or env.data.warning.number.any():
            env.reset(seed=count)
        if count % 5 == 0:
            action = random.normal(0, 1, task.actions)
        yield Step(env.data.qpos.copy(), env.data.qvel.copy(), action)
