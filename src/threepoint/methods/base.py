"""What a method must provide, and what the methods share."""

import itertools
import re
from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cached_property
from typing import Annotated, Any, ClassVar

import numpy as np
from pydantic import BeforeValidator

from threepoint.simulation.counter import Counter
from threepoint.simulation.episode import Batch
from threepoint.simulation.policy import Array, Layer, Policy
from threepoint.values import Count, NoneFromText, Number, Strict

_MOST_LAYERS, _MOST_UNITS = 4, 512


class RunSettings(Strict):
    """The settings of every method. config/README.md describes them all."""

    shift: Number = 0.0
    clip: bool = False
    adapt_to_task: bool = False  # the loop sees to it: a method then finds every action in [−1, 1]
    # These three steer the evaluation, and no method may read them.
    threshold: Annotated[Number | None, NoneFromText] = None
    curve_episodes: Count = 5
    curve_every: Annotated[Count | None, NoneFromText] = None


class Method(ABC):
    """Trains one policy, an iteration at a time, from the counter's episodes and from `random` alone."""

    label: ClassVar[str]  # in tables and figures; by default the class's name
    revision: ClassVar[int] = 1  # raise it when one of our methods gives other results
    Settings: ClassVar[type[RunSettings]] = RunSettings
    least_settings: ClassVar[type[RunSettings]] = RunSettings  # what `Settings` must extend
    libraries: ClassVar[tuple[str, ...]] = ()  # whose versions its records should name
    cost_factor: ClassVar[float] = 1.0  # its time, over that of the simulation alone
    memory_mb: ClassVar[int] = 400
    has_repeats: ClassVar[bool] = False
    normalises: ClassVar[bool] = True

    def __init_subclass__(cls) -> None:
        if "label" not in vars(cls):  # or a changed SMTP would pass for SMTP
            cls.label = cls.__name__

    def __init__(self, settings: Any, repeats: int, counter: Counter, random: np.random.Generator) -> None:
        self.settings, self.repeats, self.counter, self.random = settings, repeats, counter, random
        self.shape = counter.shape
        self.start()

    @classmethod
    def width(cls, settings: Any, repeats: int) -> int:
        """About how many episodes it asks for at once: more threads than that would idle."""
        return 8 * repeats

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
        """Numbers, text and arrays, in lists, tuples and dicts. `random` is saved for you."""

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


def _hidden_layers(value: object) -> str | None:
    """`32`, `32x32`, `32, 32` and `[32, 32]`, in the one spelling that a table's cell can hold."""
    text = "x".join(map(str, value)) if isinstance(value, list | tuple) else str(value).strip(" []()").lower()
    if text in ("", "none", "null", "~"):
        return None
    widths = re.split(r"\s*[x×,]\s*|\s+", text)
    if len(widths) > _MOST_LAYERS or not all(
        re.fullmatch(r"[1-9][0-9]*", width) and int(width) <= _MOST_UNITS for width in widths
    ):
        raise ValueError(
            f"write up to {_MOST_LAYERS} widths from 1 to {_MOST_UNITS}, such as 16 or 32x32, not {value!r}"
        )
    return "x".join(widths)


class SearchSettings(RunSettings):
    bias: bool = False
    hidden: Annotated[str | None, BeforeValidator(_hidden_layers)] = None


class LinearSearch(Method):
    """A method that sees a policy as a point, and the task as a noisy function of that point.

    The policy is linear unless `hidden` is set. Either way, its output is zero at the point zero.
    """

    Settings: ClassVar[type[RunSettings]] = SearchSettings
    least_settings = SearchSettings

    def __init__(self, settings: Any, repeats: int, counter: Counter, random: np.random.Generator) -> None:
        hidden = [int(width) for width in settings.hidden.split("x")] if settings.hidden else []
        widths = itertools.pairwise([counter.shape.observations, *hidden])
        # A point holds a hidden layer's distance from these. From zeros, no single weight would matter.
        self._first_weights = [random.normal(0, inputs**-0.5, (units, inputs)) for inputs, units in widths]
        self._last_inputs = hidden[-1] if hidden else counter.shape.observations
        super().__init__(settings, repeats, counter, random)

    @property
    def terms(self) -> int:
        """How many parameters each action sums directly."""
        return self._last_inputs + bool(self.settings.bias)

    @cached_property
    def dimension(self) -> int:
        hidden = sum(weights.size + len(weights) for weights in self._first_weights)
        return hidden + self.shape.actions * self.terms

    def policy_at(self, point: Array) -> Policy:
        layers = []
        for first in self._first_weights:
            weights, bias, point = np.split(point, [first.size, first.size + len(first)])
            layers.append((first + weights.reshape(first.shape), bias))
        actions = self.shape.actions
        weights, bias = point[: actions * self._last_inputs], point[actions * self._last_inputs :]
        last = weights.reshape(actions, -1), bias if len(bias) else np.zeros(actions)
        return self.make_policy(*layers, last)

    def values(
        self, points: Sequence[Array] | Array, common_seeds: bool = False, incumbents: int = 0
    ) -> Array:
        """Each point's mean shifted return over K episodes; minus infinity if one was unstable."""
        repeats, count = self.repeats, len(points)
        seeds = self.counter.seeds(repeats) * count if common_seeds else self.counter.seeds(repeats * count)
        policies = [policy for policy in map(self.policy_at, points) for _ in range(repeats)]
        episodes = self.counter.run(Batch(policies, seeds), unperturbed=incumbents * repeats)
        returns = [episode.score(self.settings.shift) for episode in episodes]
        means: Array = np.reshape(returns, (count, repeats)).mean(axis=1)
        return means
