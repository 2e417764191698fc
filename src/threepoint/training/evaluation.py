"""The reward curve and the confirmation of a threshold. Nothing here feeds back into training."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from threepoint.runs.curve import Row
from threepoint.simulation.counter import Counter, Simulate
from threepoint.simulation.episode import Batch
from threepoint.simulation.policy import Policy
from threepoint.training.seeds import evaluation_seeds

CONFIRMATION_EPISODES = 100
_CONFIRMATION_ROUND = 10
_CLEARLY_FAILING = 3  # standard errors below the threshold


def is_due(iteration: int, episodes: int, last: Row, every: int | None) -> bool:
    """After `every` so many iterations, or else on a grid that grows by 5 % of the episodes spent."""
    on_the_grid = iteration >= last.iteration + every if every else 20 * episodes >= 21 * last.episodes
    return on_the_grid and episodes > last.episodes


class Evaluator:
    def __init__(
        self, simulate: Simulate, stream: np.random.SeedSequence, threshold: float | None, curve_episodes: int
    ) -> None:
        self._simulate, self._stream, self._threshold = simulate, stream, threshold
        self._curve_seeds = evaluation_seeds(stream, curve_episodes)
        self.rows: list[Row] = []
        self._stored_rows: list[list[float]] = []
        self.episodes = 0
        self.episodes_to_threshold: int | None = None
        self.confirmed_return: float | None = None
        self.kept: Policy | None = None  # the one confirmed, or else the best so far
        self.kept_return = -math.inf
        self._last: Policy | None = None

    def evaluate(self, policy: Policy, iteration: int, counter: Counter) -> None:
        if self._last is not None and policy.acts_like(self._last):
            mean = self.rows[-1].eval_return
        else:
            mean = float(np.mean(self._returns(f"curve {counter.episodes}", policy, self._curve_seeds)))
            self._last = policy
            if self.episodes_to_threshold is None:
                self._consider(policy, mean, counter.episodes)
        self.rows.append(Row(iteration, **counter.spent(), eval_return=mean))
        self._stored_rows.append([*self.rows[-1]])

    def _consider(self, policy: Policy, mean: float, spent: int) -> None:
        if self._threshold is not None and mean >= self._threshold:
            self.confirmed_return = self._confirm(policy, self._threshold, spent)
        if self.confirmed_return is not None:
            self.episodes_to_threshold = spent
        if self.confirmed_return is not None or mean > self.kept_return or self.kept is None:
            self.kept, self.kept_return = policy, -math.inf if math.isnan(mean) else mean

    def _confirm(self, policy: Policy, threshold: float, spent: int) -> float | None:
        seeds = evaluation_seeds(self._stream, CONFIRMATION_EPISODES, spent)
        returns: list[float] = []
        for start in range(0, len(seeds), _CONFIRMATION_ROUND):
            round_seeds = seeds[start : start + _CONFIRMATION_ROUND]
            returns += self._returns(f"confirmation {spent} {start}", policy, round_seeds)
            error = np.std(returns, ddof=1) / math.sqrt(len(returns))
            if not np.mean(returns) + _CLEARLY_FAILING * error >= threshold:
                return None
        return float(np.mean(returns)) if np.mean(returns) >= threshold else None

    def _returns(self, name: str, policy: Policy, seeds: Sequence[int]) -> list[float]:
        episodes = self._simulate(name, Batch([policy] * len(seeds), seeds))
        self.episodes += len(episodes)
        return [math.nan if episode.unstable else episode.total for episode in episodes]

    def state(self) -> dict[str, Any]:
        return {
            "rows": list(self._stored_rows),
            "episodes": self.episodes,
            "episodes_to_threshold": self.episodes_to_threshold,
            "confirmed_return": self.confirmed_return,
            "kept": self.kept.arrays() if self.kept else None,
            "kept_return": self.kept_return,
            "last": self._last.arrays() if self._last else None,
        }

    def restore(self, state: dict[str, Any]) -> None:
        self.rows, self._stored_rows = [Row(*row) for row in state["rows"]], state["rows"]
        self.episodes, self.kept_return = state["episodes"], state["kept_return"]
        self.episodes_to_threshold = state["episodes_to_threshold"]
        self.confirmed_return = state["confirmed_return"]
        self.kept, self._last = (state[key] and Policy.from_arrays(state[key]) for key in ("kept", "last"))
