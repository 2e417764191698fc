"""Counts a method's episodes and steps, and enforces its budget. A method simulates only through this."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from threepoint.simulation.episode import Batch, Episode
from threepoint.simulation.moments import Moments

# Runs a batch. The text names the batch within its run, so that a resumed run can recognise it.
Simulate = Callable[[str, Batch], list[Episode]]


class BudgetSpent(BaseException):
    """The episodes that were asked for do not fit in the budget. None of them was simulated.

    It is no Exception, so that a method's `except Exception` lets it through.
    """


class Shape(NamedTuple):
    """All that a method knows of its task."""

    env: str
    observations: int
    actions: int
    max_steps: int  # of a long episode


class Counter:
    """It also draws the training seeds, and keeps the statistics that normalise observations."""

    _TALLIES = ("episodes", "env_steps", "perturbed_steps", "unstable", "unstable_streak", "with_gaps")

    def __init__(self, shape: Shape, simulate: Simulate, random: np.random.Generator, budget: float) -> None:
        self.shape = shape
        self.moments = Moments.empty(shape.observations)
        self.episodes = self.env_steps = self.perturbed_steps = self.unstable = self.unstable_streak = 0
        self.with_gaps = 0
        self.observe_every = 1  # of a batch's episodes, one in so many adds to the moments
        self._simulate, self._random, self._budget = simulate, random, budget

    def spent(self) -> dict[str, Any]:
        """In the units of the curve."""
        steps = {"env_steps": self.env_steps, "paper_episodes": self.perturbed_steps / 1000}
        return {"episodes": self.episodes, **steps}

    def seeds(self, count: int) -> list[int]:
        """Fresh seeds for training episodes."""
        return [int(seed) for seed in self._random.integers(2**63, size=count)]

    def run(self, batch: Batch, unperturbed: int = 0) -> list[Episode]:
        """The first `unperturbed` episodes are the incumbent's, which `paper_episodes` leaves out."""
        if self.episodes + len(batch.seeds) > self._budget:
            raise BudgetSpent
        episodes = self._simulate(f"training {self.episodes}", batch)
        self.episodes += len(episodes)
        self.env_steps += sum(episode.length for episode in episodes)
        self.perturbed_steps += sum(episode.length for episode in episodes[unperturbed:])
        for episode in episodes:
            self.unstable += episode.unstable
            self.with_gaps += episode.had_gaps
            self.unstable_streak = self.unstable_streak + 1 if episode.unstable else 0
        for episode in episodes[:: self.observe_every]:
            if not episode.unstable:
                self.moments = self.moments.merge(episode.moments)
        return episodes

    def state(self) -> dict[str, Any]:
        tallies = {name: getattr(self, name) for name in self._TALLIES}
        return tallies | {"moments": [*self.moments], "random": self._random.bit_generator.state}

    def restore(self, state: dict[str, Any]) -> None:
        for name in self._TALLIES:
            setattr(self, name, state[name])
        self.moments = Moments(*state["moments"])
        self._random.bit_generator.state = state["random"]
