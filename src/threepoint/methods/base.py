"""What a method must provide, and what the methods share."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Annotated, Any, ClassVar

import numpy as np

from threepoint.simulation.counter import Counter
from threepoint.simulation.episode import Batch
from threepoint.simulation.policy import Array, Layer, Policy
from threepoint.values import Count, NoneFromText, Number, Strict


class RunSettings(Strict):
    """The settings of every method. config/README.md describes them all."""

    shift: Number = 0.0
    clip: bool = False
    # These two steer the evaluation, and no method may read them.
    threshold: Annotated[Number | None, NoneFromText] = None
    curve_episodes: Count = 5


class Method(ABC):
    """Trains one policy, an iteration at a time, from the counter's episodes and from `random` alone."""

    label: ClassVar[str]
    revision: ClassVar[int]  # raise it when the method gives other results
    Settings: ClassVar[type[RunSettings]]
    libraries: ClassVar[tuple[str, ...]] = ()  # whose versions its records should name
    cost_factor: ClassVar[float] = 1.0  # its time, over that of the simulation alone
    memory_mb: ClassVar[int] = 400
    has_repeats: ClassVar[bool] = False
    normalises: ClassVar[bool] = True

    def __init__(self, settings: Any, repeats: int, counter: Counter, random: np.random.Generator) -> None:
        self.settings, self.repeats, self.counter, self.random = settings, repeats, counter, random
        self.shape = counter.shape
        self.start()

    @classmethod
    @abstractmethod
    def width(cls, settings: Any, repeats: int) -> int:
        """About how many episodes it asks for at once: more threads than that would idle."""

    @classmethod
    def check_installed(cls) -> None:
        """Raise a UserError if an optional package is missing."""
        return

    @abstractmethod
    def start(self) -> None:
        """Set up the first iteration, without simulating."""

    @abstractmethod
    def iterate(self) -> None:
        """One iteration. The counter may cut it short by raising; `policy` must still work then."""

    @abstractmethod
    def policy(self) -> Policy:
        """The policy to evaluate now."""

    @abstractmethod
    def state(self) -> dict[str, Any]:
        """JSON values and arrays that later iterations leave unchanged. `random` is saved for you."""

    @abstractmethod
    def restore(self, state: dict[str, Any]) -> None: ...

    def notes(self) -> dict[str, Any]:
        """What the run's record should say beyond the usual."""
        return {}

    def make_policy(self, *layers: Layer) -> Policy:
        """A policy on the observation statistics as they are now."""
        moments, size = self.counter.moments, self.shape.observations
        mean, std = (
            (moments.mean, moments.deviation()) if self.normalises else (np.zeros(size), np.ones(size))
        )
        return Policy(self.shape.env, layers, mean, std, self.settings.clip)


class SearchSettings(RunSettings):
    bias: bool = False


class LinearSearch(Method):
    """A method that sees a linear policy as a point, and the task as a noisy function of that point."""

    @property
    def dimension(self) -> int:
        return self.shape.actions * (self.shape.observations + bool(self.settings.bias))

    def policy_at(self, point: Array) -> Policy:
        actions, observations = self.shape.actions, self.shape.observations
        weights, bias = point[: actions * observations], point[actions * observations :]
        return self.make_policy((weights.reshape(actions, -1), bias if len(bias) else np.zeros(actions)))

    def values(
        self, points: Sequence[Array] | Array, common_seeds: bool = False, incumbents: int = 0
    ) -> Array:
        """Each point's mean shifted return over K episodes; minus infinity if one was unstable."""
        repeats, count = self.repeats, len(points)
        seeds = self.counter.seeds(repeats) * count if common_seeds else self.counter.seeds(repeats * count)
        policies = [policy for policy in map(self.policy_at, points) for _ in range(repeats)]
        episodes = self.counter.run(Batch(policies, seeds), unperturbed=incumbents * repeats)
        shift = self.settings.shift
        returns = [-np.inf if e.unstable else e.total - shift * e.length for e in episodes]
        means: Array = np.reshape(returns, (count, repeats)).mean(axis=1)
        return means
