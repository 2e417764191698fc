"""Plays a task on the lanes and in Gymnasium, from the same starts and with the same actions."""

import contextlib
import ctypes
import itertools
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import Any, NamedTuple

import mujoco
import numpy as np

from threepoint.simulation.episode import Ending
from threepoint.simulation.lanes import probes
from threepoint.simulation.lanes.layout import TaskCode
from threepoint.simulation.lanes.probes import Step
from threepoint.simulation.lanes.rules import Rules
from threepoint.simulation.policy import Array
from threepoint.tasks.task import Task
from threepoint.tracer.machine import allocate
from threepoint.tracer.python.expressions import inputs

# A wrong term shows far above this. MuJoCo's rounding in a violent state, and float32's, stay below it.
_TOLERANCE = 1e-6
# What a model's own solver may leave undone in a typical step. Humanoid's leaves a tenth of it.
_SOLVER_TOLERANCE = 1e-3
_STEPS, _LONGEST_EPISODE = 240, 80


class Difference(NamedTuple):
    size: float  # relative to the scale of the value, which is at least one
    what: str


def disagreement(task: Task, rules: Rules, code: TaskCode) -> str | None:
    """What differs in whole episodes, when the robot flails and falls, or when two of its geoms touch."""
    pair, env = SideBySide(task, rules, code), task.env.unwrapped
    with converged(task):
        worst = max(pair.episodes(), default=Difference(np.inf, "stability"))
        if worst.size <= _TOLERANCE:
            worst = max([worst, *pair.steps([*probes.flailing(env), *probes.touching(env)])])
    return None if worst.size <= _TOLERANCE else f"{worst.what}, by {worst.size:.1g}"


def solver_shortfall(task: Task) -> float | None:
    """How far the model's own solver options stop from the solution, which the lanes find. None if near."""
    env: Any = task.env.unwrapped
    with converged(task):
        steps = [*probes.flailing(env)]
        exact = [probes.outcome(env, step) for step in steps]
    errors = [
        _difference("", probes.outcome(env, step), end).size for step, end in zip(steps, exact, strict=True)
    ]
    return (
        typical if (typical := float(np.quantile(errors, 0.9, method="higher"))) > _SOLVER_TOLERANCE else None
    )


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


class SideBySide:
    """Gives the largest difference of each step. Steps on which MuJoCo itself breaks down are left out."""

    def __init__(self, task: Task, rules: Rules, code: TaskCode) -> None:
        self._task, self._rules, self._code = task, rules, code
        self._env: Any = task.env.unwrapped
        self._memory = allocate(code.layout.policy, code.target.lanes)
        self._starts = rules.starts.seeded(range(_STEPS // 4))  # before any step, which must not matter

    def episodes(self) -> Iterator[Difference]:
        random = np.random.default_rng(0)
        plays = (
            self.episode(
                seed, partial(random.normal, 0, 0.5 ** (seed % 3), self._task.actions), _LONGEST_EPISODE
            )
            for seed in range(len(self._starts))
        )
        return itertools.islice(itertools.chain.from_iterable(plays), _STEPS)

    def episode(
        self, seed: int, act: Callable[[], Any], steps: int, ends: bool = True
    ) -> Iterator[Difference]:
        """Each step starts from the real state, since chaos would magnify the rounding."""
        observation, info = self._task.reset(seed)
        self._begin(seed)
        yield max(self._compare("after a reset", observation, info))
        for _ in range(steps):
            self._put("state", self._env.state_vector())
            self._step(action := act())
            observation, reward, terminated, truncated, info = self._env.step(action)
            if self._env.data.warning.number.any():
                return
            ours, ending = self._get("reward", 2), self._get("outcome", 3)[2]
            yield max(
                *self._compare("after a step", observation, info),
                _difference("the reward", ours[0], reward),
                _difference("truncation", ours[1], truncated),
                _difference("termination", ending == Ending.TERMINATED, terminated),
                _difference("stability", ending == Ending.UNSTABLE, False),
            )
            if ends and (terminated or truncated):
                return

    def steps(self, steps: Iterable[Step]) -> Iterator[Difference]:
        """From states that no episode has led to, so that what the task keeps may not fit them."""
        outputs = self._rules.step
        keeps = {
            name: any(key[0] == "kept" for key in inputs(outputs[name])) for name in ("ctrl", "observation")
        }
        for qpos, qvel, controls in steps:
            action = np.resize(controls, self._task.actions)
            self._task.reset(0)
            self._begin(0)
            self._put("state", np.concatenate([qpos, qvel]))
            self._step(action)
            if keeps["ctrl"] or keeps["observation"]:
                ctrl = self._memory[self._code.layout.ctrl :][: self._env.model.nu, 0]
                reached = probes.outcome(self._env, Step(qpos, qvel, ctrl), self._rules.substeps)
                found = [_difference("the state", self._state(), reached)]
            else:
                self._env.set_state(qpos, qvel)
                found = self._compare("in a contact", self._env.step(action)[0], None)
            if not self._env.data.warning.number.any():
                yield max(found)

    def _compare(self, when: str, observation: Any, info: Any) -> list[Difference]:
        found = [
            _difference(f"the state {when}", self._state(), self._env.state_vector()),
            _difference(
                f"the observation {when}", self._get("observation", self._task.observations), observation
            ),
        ]
        for key, ours in zip(
            self._rules.info_keys, self._get("info", len(self._rules.info_keys)), strict=True
        ):
            theirs = info
            for name in key[1 : len(key) - (key[0] == "info")]:
                theirs = theirs.get(name) if theirs else None
            if info is not None and (key[0] == "has" or theirs is not None):
                real = theirs is not None if key[0] == "has" else np.ravel(theirs)[key[-1]]
                found.append(_difference(f"info[{key[1]!r}] {when}", ours, real))
        return found

    def _begin(self, seed: int) -> None:
        self._memory[: self._code.layout.scratch] = 0
        self._put("start", self._starts[seed])
        self._put("limit", [np.inf])
        self._call("begin")

    def _step(self, action: Array) -> None:
        self._put("action", action)
        self._call("step")

    def _state(self) -> Array:
        return self._get("state", self._env.model.nq + self._env.model.nv)

    def _get(self, name: str, size: int) -> Array:
        return self._memory[getattr(self._code.layout, name) :][:size, 0]

    def _put(self, name: str, values: Any) -> None:
        self._memory[getattr(self._code.layout, name) :][: len(values)] = np.reshape(values, (-1, 1))

    def _call(self, function: str) -> None:
        address = self._code.library.address(function)
        ctypes.CFUNCTYPE(None, ctypes.c_void_p)(address)(self._memory.ctypes.data)


def _difference(what: str, ours: Any, theirs: Any) -> Difference:
    ours, theirs = np.ravel(ours).astype(float), np.ravel(theirs).astype(float)
    relative = abs(ours - theirs) / np.maximum(abs(theirs), 1)
    return Difference(float(np.nan_to_num(relative, nan=np.inf).max()), what)
