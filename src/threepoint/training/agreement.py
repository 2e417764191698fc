"""Whether a policy earns the same on the lanes as in MuJoCo itself."""

from typing import NamedTuple

import numpy as np

from threepoint.simulation import LANES, MUJOCO
from threepoint.simulation.engine import Engine
from threepoint.simulation.episode import Batch
from threepoint.simulation.policy import Array, Policy
from threepoint.tasks.task import Task

EPISODES = 30
LEVEL = 0.001
_ROUNDING = 1e-6  # of a return, for a task whose episodes are all alike


class Agreement(NamedTuple):
    """Gaits are chaotic, so two exact engines part within an episode, and only the distributions agree."""

    on_lanes: Array
    in_mujoco: Array

    @classmethod
    def of(cls, task: Task, policy: Policy, seeds: list[int], threads: int = 1) -> "Agreement":
        return cls(*(returns_on(name, task, policy, seeds, threads) for name in (LANES, MUJOCO)))

    @property
    def holds(self) -> bool:
        """By Mann and Whitney's test of ranks. One wild return would blind a test of means."""
        from scipy.stats import mannwhitneyu

        return bool(np.allclose(*self, rtol=_ROUNDING) or mannwhitneyu(*self).pvalue >= LEVEL)

    def __str__(self) -> str:
        lanes, mujoco = (
            f"median {np.median(each):,.2f}, from {each.min():,.2f} to {each.max():,.2f}" for each in self
        )
        verdict = "agrees with the lanes" if self.holds else "differs from the lanes"
        return f"{verdict} over {len(self.on_lanes)} episodes ({mujoco}; on the lanes {lanes})"


def returns_on(name: str, task: Task, policy: Policy, seeds: list[int], threads: int) -> Array:
    with Engine(task, threads, name) as engine:
        return np.array([episode.total for episode in engine.run(Batch([policy] * len(seeds), seeds))])


def standard_error(returns: Array) -> float:
    return float(returns.std(ddof=1) / np.sqrt(len(returns)))
