"""What the engine is asked for, and what it returns."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from threepoint.simulation.moments import Moments
from threepoint.simulation.policy import Array, Policy


class Batch(NamedTuple):
    """Everything that some episodes depend on. The policies have layers of the same sizes."""

    policies: Sequence[Policy]
    seeds: Sequence[int]  # episode i runs policy i, and starts as env.reset(seed=seeds[i]) does
    exploration: Array | None = None  # the deviation of Gaussian noise on each action
    record: bool = False

    def part(self, start: int, stop: int | None = None) -> "Batch":
        return self._replace(policies=self.policies[start:stop], seeds=self.seeds[start:stop])

    def noise(self, seed: int, steps: int) -> Array:
        """One row for each step, or no rows without exploration."""
        if self.exploration is None:
            return np.empty((0, 0))
        stream = np.random.default_rng([seed, 1])  # apart from the reset's stream
        return stream.standard_normal((steps, len(self.exploration))) * self.exploration


class Trajectory(NamedTuple):
    observations: Array  # one more than there are steps
    actions: Array  # before clipping
    rewards: Array


class Episode(NamedTuple):
    total: float
    length: int
    terminated: bool  # ended by the task, not by the time limit
    unstable: bool  # the simulation broke down on the last step, which earns nothing
    moments: Moments  # of the observations that were acted on
    trajectory: Trajectory | None
    had_gaps: bool = False  # it acted on a reading that was NaN or infinite
