"""What a simulator is asked for, and what it returns."""

from collections.abc import Iterator, Sequence
from enum import IntEnum
from typing import ClassVar, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from threepoint.simulation.moments import Moments
from threepoint.simulation.policy import Array, Policy


class Batch(NamedTuple):
    """Everything that some episodes depend on. The policies have layers of the same sizes.

    An episode may be cut into equal stints. Each then has a policy of its own, which takes over the robot
    as the one before left it, and `policies` lists them episode by episode.
    """

    policies: Sequence[Policy]
    seeds: Sequence[int]  # episode i runs policy i, and starts as env.reset(seed=seeds[i]) does
    exploration: Array | None = None  # the deviation of Gaussian noise on each action
    record: bool = False
    record_first: int = 0  # so many episodes are recorded even without `record`
    stints: int = 1

    @property
    def recorded(self) -> int:
        return len(self.seeds) if self.record else min(self.record_first, len(self.seeds))

    def stint_steps(self, horizon: int) -> int:
        """The last stint has what is left."""
        return max(1, horizon // self.stints)

    def part(self, start: int, stop: int | None = None) -> "Batch":
        seeds = self.seeds[start:stop]
        policies = self.policies[start * self.stints : (start + len(seeds)) * self.stints]
        return self._replace(policies=policies, seeds=seeds, record_first=max(0, self.record_first - start))

    def distinct_policies(self) -> tuple[list[Policy], NDArray[np.int64]]:
        """Each policy once, and for each episode and stint the place of its policy among them."""
        places: dict[Policy, int] = {}
        numbers = [places.setdefault(policy, len(places)) for policy in self.policies]
        return list(places), np.reshape(numbers, (len(self.seeds), self.stints))


def noise_source(seed: int) -> np.random.Generator:
    """Of an episode's exploration, apart from its reset's."""
    return np.random.default_rng([seed, 1])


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
    handovers: Sequence[float] = ()  # what it had earned whenever a further stint began
    qpos: Array | None = None  # at its end; empty for a task that is not MuJoCo's

    def score(self, shift: float) -> float:
        """What a search compares: the shifted return, or minus infinity if it was unstable."""
        return -np.inf if self.unstable else self.total - shift * self.length


class Ending(IntEnum):
    """How compiled code reports an episode's end."""

    NOT_YET, TRUNCATED, TERMINATED, UNSTABLE = range(4)


class Simulator(Protocol):
    """It serves one thread at a time, and an episode depends on its policies and seed alone."""

    runs_in_parallel: ClassVar[bool]  # it lets go of Python's lock, so a second one on another thread helps

    def portions(self, batch: Batch, threads: int) -> Iterator[int]:
        """The sizes into which to cut a batch: large enough to be fast, too small to delay a checkpoint."""

    def run(self, batch: Batch) -> list[Episode]: ...
