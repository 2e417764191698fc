"""Plays a batch of episodes on the lanes."""

import ctypes
import inspect
import math
import threading
from collections.abc import Callable, Iterator
from functools import partial
from typing import ClassVar

import numpy as np

from threepoint.simulation.arrays import Outcomes
from threepoint.simulation.episode import Batch, Episode, noise_source
from threepoint.simulation.lanes import build, episode_loop, policy_code
from threepoint.simulation.lanes.layout import Layout, TaskCode
from threepoint.simulation.lanes.rules import Rules, time_limit
from threepoint.simulation.policy import Array
from threepoint.tasks.task import Task
from threepoint.tracer.machine import allocate

# Lanes stand idle while a portion's last episodes finish, so portions are large. Trajectories need room.
_EPISODES_AT_A_TIME, _RECORDED_AT_A_TIME = 256, 64
_NARROW = 4  # lanes; a batch that fits in so few takes two thirds of the time there
# NumPy lets go of Python's lock at every call, and two threads would spend their time handing it over.
_IN_TURN = threading.Lock()
# NumPy's C interface, through which the loop draws only as much noise as an episode lasts for.
_NUMPY = ctypes.CDLL(inspect.getfile(np.random.Generator))
_NORMAL = ctypes.cast(_NUMPY.random_standard_normal, ctypes.c_void_p).value or 0
_address = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object, ctypes.c_char_p)(
    ("PyCapsule_GetPointer", ctypes.pythonapi)
)


class LanesSimulator:
    runs_in_parallel: ClassVar = True

    def __init__(self, task: Task, rules: Rules, code: TaskCode) -> None:
        self._task, self._rules, self._code = task, rules, code
        self._max_steps = int(min(task.max_steps, time_limit(task)))
        self._rounds = task.action(np.zeros(task.actions), clip=False).dtype == np.float32
        self._noise: list[np.random.Generator] = []  # kept alive while the loop draws from them
        self._prepared: dict[
            tuple[tuple[int, ...], bool, int], tuple[episode_loop.Functions, Layout, Array]
        ] = {}

    def portions(self, batch: Batch, threads: int) -> Iterator[int]:
        most, count = _RECORDED_AT_A_TIME if batch.record else _EPISODES_AT_A_TIME, len(batch.seeds)
        lanes = self._code.target.lanes
        parts = min(threads * math.ceil(count / (threads * most)), math.ceil(count / lanes))
        for size in ((count + part) // parts for part in range(parts)):
            # Where all episodes are equally long, the last few can go to the narrow code.
            rest = size % lanes
            apart = rest if self._lanes_for(rest) < lanes and not self._rules.ends_early else 0
            yield from filter(None, (size - apart, apart))

    def _lanes_for(self, episodes: int) -> int:
        return self._code.target.lanes if episodes > _NARROW else min(self._code.target.lanes, _NARROW)

    def run(self, batch: Batch) -> list[Episode]:
        with _IN_TURN:
            play, outcomes = self._load(batch)
        play()
        with _IN_TURN:
            return outcomes.episodes()

    def _load(self, batch: Batch) -> tuple[Callable[[], None], Outcomes]:
        task, (policies, numbers) = self._task, batch.distinct_policies()
        widths = policies[0].widths
        shared = len(policies) == 1 and len(widths) > 2
        lanes = self._lanes_for(len(numbers))
        functions, layout, memory = self._prepare(widths, shared, lanes)
        parameters = np.array([policy_code.parameters(policy) for policy in policies])
        if shared:
            memory[layout.policy :].reshape(-1)[: parameters.size] = parameters[0]
        self._noise = [] if batch.exploration is None else [*map(noise_source, batch.seeds)]
        inputs = episode_loop.Inputs(
            starts=self._rules.starts.seeded(batch.seeds),
            noise=np.array(
                [_address(each.bit_generator.capsule, b"BitGenerator") for each in self._noise], np.int64
            ),
            exploration=np.array(batch.exploration if self._noise else (), np.float64),
            policies=numbers,
            parameters=np.empty((1, 0)) if shared else parameters,
            clips=np.array([policy.clip for policy in policies]),
            stint_steps=batch.stint_steps(task.horizon),
            max_steps=self._max_steps,
            rounds=self._rounds,
        )
        outcomes, playing = Outcomes.room_for(batch, task), np.empty(lanes, np.int64)
        return partial(episode_loop.play, functions, layout, memory, inputs, outcomes, playing), outcomes

    def _prepare(
        self, widths: tuple[int, ...], shared: bool, lanes: int
    ) -> tuple[episode_loop.Functions, Layout, Array]:
        if (key := (widths, shared, lanes)) not in self._prepared:
            task, layout, target = self._code
            if lanes != target.lanes:
                task, layout, target = build.task_code(self._task, self._rules, target._replace(lanes=lanes))
            policy, slots = build.policy_code(layout, widths, shared, target)
            functions = episode_loop.Functions(
                task.address("begin"),
                policy.address("act"),
                task.address("tally"),
                task.address("step"),
                _NORMAL,
            )
            self._prepared[key] = functions, layout, allocate(slots, lanes)
        return self._prepared[key]
