"""Rolls out episodes, on the fast path where a task has one, and over threads."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from queue import SimpleQueue
from typing import Self

from threepoint.errors import UserError
from threepoint.simulation import MUJOCO
from threepoint.simulation.episode import Batch, Episode
from threepoint.simulation.on_gymnasium import GymnasiumSimulator
from threepoint.simulation.on_mujoco import MujocoSimulator
from threepoint.simulation.policy import Policy
from threepoint.tasks.locomotion import LOCOMOTION
from threepoint.tasks.task import Task

# A thread takes this much at a time: enough to hide Python's cost, too little to delay a checkpoint.
_STEPS_AT_A_TIME = 4000
_EPISODES_AT_A_TIME = 32


class Engine:
    """Gives the same episodes whatever the number of threads."""

    def __init__(self, task: Task, threads: int = 1, name: str = MUJOCO) -> None:
        """`name` is the engine to use if it can be. If not, `self.name` differs, and `obstacle` says why."""
        self.task, self.name = task, MUJOCO
        self.obstacle = None if name == MUJOCO else f"the lanes do not know the rules of {task.id}"
        self._idle: SimpleQueue[MujocoSimulator | GymnasiumSimulator] = SimpleQueue()
        self._compiled = task.id in LOCOMOTION
        self._threads = threads if self._compiled else 1  # Python's lock would leave the others waiting
        for _ in range(self._threads):
            self._idle.put(MujocoSimulator(task) if self._compiled else GymnasiumSimulator(task))
        self._pool = ThreadPoolExecutor(self._threads) if self._threads > 1 else None
        self._recent_length = task.max_steps

    def run(self, batch: Batch) -> Iterator[Episode]:
        """Yield the episodes in order, as they finish."""
        for policy in set(batch.policies):
            _check_shape(policy, self.task)
        for episodes in (self._pool.map if self._pool else map)(self._run_part, self._parts(batch)):
            self._recent_length = max(episode.length for episode in episodes)
            yield from episodes

    def _parts(self, batch: Batch) -> Iterator[Batch]:
        start = 0
        while remaining := len(batch.seeds) - start:
            size = min(_STEPS_AT_A_TIME // self._recent_length, _EPISODES_AT_A_TIME, remaining)
            if self._pool:  # ever smaller parts, so that the threads finish together
                size = min(size, remaining // (2 * self._threads))
            size = max(size, 1) if self._compiled else 1
            yield batch.part(start, start + size)
            start += size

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
        self.task.close()


def _check_shape(policy: Policy, task: Task) -> None:
    """The compiled loops check no bounds."""
    if policy.shape != (task.actions, task.observations):
        raise UserError(
            f"the policy has the wrong shape: {policy.shape[0]} actions from {policy.shape[1]} "
            f"observations, where {task.id} takes {task.actions} from {task.observations}."
        )
