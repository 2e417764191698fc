"""Makes a method of any optimiser that has `ask` and `tell`."""

import contextlib
import random
from abc import abstractmethod
from collections.abc import Sequence
from typing import Any

import numpy as np

from threepoint.errors import UserError
from threepoint.methods.base import LinearSearch
from threepoint.simulation.policy import Array, Policy


class AskTellSearch(LinearSearch):
    """Define `create`; and `ask`, `point`, `tell` and `recommend` where your optimiser's ways differ.

    The optimiser need not be able to save itself. A checkpoint holds the losses that it was told, and a
    resumed run tells them to a new one, which retraces its path since it has the same seed.
    """

    @abstractmethod
    def create(self, start: Array, seed: int) -> Any:
        """A new optimiser, which minimises from `start`. It becomes `self.optimiser`."""

    def ask(self) -> Sequence[Any]:
        """The candidates of one iteration, which are simulated side by side."""
        candidates: Sequence[Any] = self.optimiser.ask()
        return candidates

    def point(self, candidate: Any) -> Any:
        """The `self.dimension` numbers of a candidate."""
        return candidate

    def tell(self, candidates: Sequence[Any], losses: list[float]) -> None:
        """A loss is minus the mean return of K episodes. It is finite, and the worst if one was unstable."""
        self.optimiser.tell(candidates, losses)

    def recommend(self) -> Any:
        """The candidate to evaluate. Unless you know better, it is the one with the least loss so far."""
        return self._best

    def start(self) -> None:
        self._seed = int(self.random.integers(2**31))
        self._losses, self._told = np.empty(1024), 0
        self._current: Array = np.zeros(self.dimension)
        self._best: Any = None
        self._least, self._worst = np.inf, 0.0
        self._seed_globals(0)
        self.optimiser = self.create(self._current.copy(), self._seed)

    def iterate(self) -> None:
        candidates = self._ask()
        self._tell(candidates, -self.values([self._point(candidate) for candidate in candidates]))

    def _ask(self) -> Sequence[Any]:
        self._seed_globals(1)
        candidates = self.ask()
        if not hasattr(candidates, "__len__") or len(candidates) == 0:
            raise UserError(f"ask() of {self.label} must give a list of candidates, not {candidates!r:.80}.")
        return candidates

    def _point(self, candidate: Any) -> Array:
        point = self.point(candidate)
        with contextlib.suppress(TypeError, ValueError):
            return np.array(point, dtype=np.float64).reshape(self.dimension)
        raise UserError(
            f"a candidate of {self.label} must be {self.dimension} numbers, not {point!r:.80}. Let ask() "
            "give a list of candidates, and point() the numbers of one."
        )

    def _tell(self, candidates: Sequence[Any], losses: Array) -> None:
        told = self._told + len(losses)
        if told > len(self._losses):
            self._losses = np.resize(self._losses, 2 * told)
        self._losses[self._told : told], self._told = losses, told
        if losses.min() < self._least:
            self._least, self._best = losses.min(), _kept(candidates[int(losses.argmin())])
        stable = np.isfinite(losses)
        self._worst = max(self._worst, np.abs(losses[stable]).max(initial=0))
        self._seed_globals(2)
        self.tell(candidates, np.where(stable, losses, 2 * self._worst + 1).tolist())
        # Once in each iteration, since recommending may itself draw random numbers.
        if (candidate := self.recommend()) is not None:
            self._current = self._point(candidate)

    def _seed_globals(self, stage: int) -> None:
        """Many optimisers draw from the global generators, and a task may draw from those in between."""
        np.random.seed([self._seed, self._told % 2**32, stage])  # noqa: NPY002
        random.seed(f"{self._seed} {self._told} {stage}")

    def policy(self) -> Policy:
        return self.policy_at(self._current)

    def state(self) -> dict[str, Any]:
        return {"losses": self._losses[: self._told], "point": self._current}

    def restore(self, state: dict[str, Any]) -> None:
        losses = state["losses"]
        while self._told < len(losses):
            candidates = self._ask()
            if self._told + len(candidates) > len(losses):
                break
            self._tell(candidates, losses[self._told : self._told + len(candidates)])
        if self._told != len(losses) or not np.allclose(self._current, state["point"], equal_nan=True):
            raise UserError(
                f"{self.label} does not retrace the run's checkpoint. Its optimiser must take all its "
                "randomness from the seed of create(), and be of the version that the run began with."
            )


def _kept(candidate: Any) -> Any:
    """Some optimisers write each generation into the same array."""
    return candidate.copy() if isinstance(candidate, np.ndarray | list) else candidate
