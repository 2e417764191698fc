"""Chooses a task's simulator, and shares a batch of episodes among threads."""

import itertools
import logging
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from queue import SimpleQueue
from typing import TYPE_CHECKING, Self

from threepoint.errors import UserError
from threepoint.simulation import LANES, MUJOCO
from threepoint.simulation.episode import Batch, Episode, Simulator
from threepoint.simulation.on_gymnasium import GymnasiumSimulator
from threepoint.simulation.policy import Policy
from threepoint.tasks.task import Task

if TYPE_CHECKING:
    from threepoint.simulation.lanes.rules import Rules

log = logging.getLogger(__name__)


class Engine:
    """Gives the same episodes whatever the number of threads."""

    def __init__(self, task: Task, threads: int = 1, name: str = MUJOCO) -> None:
        """`name` is the engine to use if it can be. If not, `self.name` differs, and `obstacle` says why."""
        self.task, self.name = task, MUJOCO
        self.obstacle: str | None = None
        self.rules: Rules | None = None  # on the lanes
        self._told_of_cut = False
        make = self._choose(name)
        self._first = make()
        self._threads = threads if self._first.runs_in_parallel else 1
        self._idle: SimpleQueue[Simulator] = SimpleQueue()
        for simulator in (self._first, *(make() for _ in range(1, self._threads))):
            self._idle.put(simulator)
        self._pool = ThreadPoolExecutor(self._threads) if self._threads > 1 else None

    def _choose(self, name: str) -> Callable[[], Simulator]:
        task = self.task
        if name == LANES and hasattr(task.env.unwrapped, "frame_skip"):
            # Numba and LLVM are slow to import, and only MuJoCo's tasks need them.
            from threepoint.simulation.lanes.build import task_code, task_rules
            from threepoint.simulation.lanes.rules import Unsupported
            from threepoint.simulation.on_lanes import LanesSimulator
            from threepoint.tracer.machine import Target

            try:
                rules = task_rules(task)
                make = partial(LanesSimulator, task, rules, task_code(task, rules, Target.here()))
            except Unsupported as obstacle:
                self.obstacle = str(obstacle)
            else:
                self.name, self.rules = LANES, rules
                return make
        return partial(GymnasiumSimulator, task)

    def announce_fallback(self) -> None:
        if self.obstacle is not None:
            announce_fallback(self.task, self.obstacle)

    def run(self, batch: Batch) -> Iterator[Episode]:
        """Yield the episodes in order, as they finish."""
        for policy in set(batch.policies):
            _check_shape(policy, self.task)
        edges = itertools.accumulate(self._first.portions(batch, self._threads), initial=0)
        parts = itertools.starmap(batch.part, itertools.pairwise(edges))
        for episodes in (self._pool.map if self._pool else map)(self._run_part, parts):
            if not (self.task.time_limit or self._told_of_cut):
                self._tell_of_cut(episodes)
            yield from episodes

    def _tell_of_cut(self, episodes: list[Episode]) -> None:
        if any(each.length == self.task.max_steps and not each.terminated for each in episodes):
            self._told_of_cut = True
            log.warning(
                "An episode of %s did not end, so such episodes are cut at %s steps. For another limit, "
                "give the task max_episode_steps.",
                self.task.id,
                f"{self.task.max_steps:,}",
            )

    def _run_part(self, part: Batch) -> list[Episode]:
        simulator = self._idle.get()
        try:
            return simulator.run(part)
        finally:
            self._idle.put(simulator)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        if self._pool:
            self._pool.shutdown(cancel_futures=True)


def announce_fallback(task: Task, obstacle: str) -> None:
    log.warning("%s runs on MuJoCo, which is slower: %s.", task.id, obstacle.rstrip("."))


def _check_shape(policy: Policy, task: Task) -> None:
    """The compiled loops check no bounds."""
    if policy.shape != (task.actions, task.observations):
        raise UserError(
            f"the policy has the wrong shape: {policy.shape[0]} actions from {policy.shape[1]} "
            f"observations, where {task.id} takes {task.actions} from {task.observations}."
        )
