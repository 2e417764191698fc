"""`btp`: block three-point search on a linear policy. docs/btp.md explains each part."""

import math
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, model_validator

from threepoint.methods.base import LinearSearch, SearchSettings
from threepoint.optim.btp import BTP, LARGEST_DEFAULT_BLOCK, block_for
from threepoint.simulation.episode import Batch, Episode
from threepoint.simulation.policy import Array, Policy
from threepoint.values import Count, NoneFromText, Number, Positive

_LARGEST_BLOCK = 256
_PARTS = 5  # of a stint. The first is not scored: the robot still moves as the trial before left it.
_SURVIVAL = 0.75  # stints end once the mean episode is shorter than this share of the time limit
_UNSEEN_SCALE = 0.5  # of the first trials, whose inputs are not normalised yet


class BtpSettings(SearchSettings):
    clip: bool = True
    bias: bool = True
    step: Annotated[Positive | None, NoneFromText] = None
    step_scale: Positive = 2.0
    block: Annotated[Annotated[Count, Field(le=_LARGEST_BLOCK)] | None, NoneFromText] = None
    block_scale: Positive = 2.0
    candidates: Annotated[Annotated[Count, Field(le=256)] | None, NoneFromText] = 24
    kept: Annotated[Count | None, NoneFromText] = None
    pull: Annotated[Positive | None, NoneFromText] = None
    settling: Annotated[Positive | None, NoneFromText] = None
    stint: Annotated[Annotated[Count, Field(ge=_PARTS)] | None, NoneFromText] = None
    slowness: Annotated[Number, Field(ge=0, le=2)] = 0.0

    @model_validator(mode="after")
    def _keep_no_more_than_there_are(self) -> Self:
        if (self.kept or 1) > (self.block or 1):
            raise ValueError(f"kept ({self.kept}) needs a block of at least that many")
        return self


class Btp(LinearSearch):
    label = "BTP"
    revision = 1
    Settings = BtpSettings

    @classmethod
    def width(cls, settings: BtpSettings, repeats: int) -> int:
        return (settings.block or round(6 * settings.block_scale)) + 1  # with the dimension of Hopper

    def start(self) -> None:
        settings = self.settings
        action_deviation = settings.step or settings.step_scale / math.sqrt(self.dimension)
        if settings.adapt_to_task and not settings.step:  # a tiny policy's trials would span the whole range
            action_deviation = min(action_deviation, 0.5)
        # An action sums its weights over normalised inputs, each of variance 1.
        step = action_deviation / math.sqrt(self.terms)
        pull = None if settings.kept else settings.pull
        # The usual limit is for the screening, whose cost grows with the square of the block.
        largest = _LARGEST_BLOCK if pull and settings.candidates in (None, 1) else LARGEST_DEFAULT_BLOCK
        block = settings.block or block_for(self.dimension, settings.block_scale, largest)
        horizon = self.shape.max_steps
        self._stints = max(1, min(horizon // (settings.stint or horizon), block + 1))
        block += -(block + 1) % self._stints  # with the centre, it fills its last episode
        self.optimiser = BTP(
            np.zeros(self.dimension),
            step,
            block,
            settings.candidates,
            settings.kept,
            # Most trials lose to a good policy, and a step that shrank for that would end the search.
            step_range=(step, step),
            seed=self.random,
            reevaluate=True,
            pull=pull,
        )
        self._changes = np.zeros(self.shape.observations)  # each input's squared changes from step to step
        self._watched_steps = 0

    def iterate(self) -> None:
        shrunk = (1 + self.optimiser.iteration / (self.settings.settling or math.inf)) ** (-1 / 3)
        scales = self._scales() if self._prefers_slow_inputs else np.ones(self.dimension)
        self.optimiser.scales = shrunk * scales
        if self.optimiser.pull:
            self.optimiser.pull = shrunk * self.settings.pull
        self.optimiser.tell(-self._returns(self.optimiser.ask()))

    @property
    def _prefers_slow_inputs(self) -> bool:
        return bool(self.settings.slowness) and not self.settings.hidden

    def _scales(self) -> Array:
        """Larger for the weights of inputs that change slowly. An action's deviation stays the same."""
        variance = self.counter.moments.deviation() ** 2
        roughness = self._changes / max(self._watched_steps, 1) / variance
        if not (varies := roughness > 0).any():
            return np.full(self.dimension, _UNSEEN_SCALE)
        scales = np.power(roughness, -self.settings.slowness / 2, out=np.zeros_like(roughness), where=varies)
        weights = np.tile(scales / np.sqrt(np.mean(scales**2)), self.shape.actions)
        return np.append(weights, np.ones(self.dimension - len(weights)))

    def _returns(self, points: Array) -> Array:
        """Each point's shifted return: that of an episode, or that of a stint, scaled to an episode."""
        counter = self.counter
        survives = counter.env_steps >= _SURVIVAL * self.shape.max_steps * counter.episodes
        stints = self._stints if survives else 1
        parts, count = _PARTS if stints > 1 else 1, len(points) // stints
        drivers = [policy for policy in map(self.policy_at, points) for _ in range(parts)]
        batch = Batch(
            drivers, counter.seeds(count), record_first=int(self._prefers_slow_inputs), stints=stints * parts
        )
        episodes = counter.run(batch, unperturbed=int(stints == 1))
        self._watch(episodes[0])
        if stints == 1:
            shift = self.settings.shift
            return np.array([-np.inf if e.unstable else e.total - shift * e.length for e in episodes])
        returns = np.concatenate([self._stint_returns(each, batch) for each in episodes])
        # A trial whose turn never came is neither good nor bad.
        return np.where(np.isnan(returns), np.nanmedian(returns), returns)

    def _stint_returns(self, episode: Episode, batch: Batch) -> Array:
        """NaN for a stint that never began. To the simulator each part is a stint of its own."""
        horizon, begun = self.shape.max_steps, len(episode.handovers) + 1
        edges = np.append(np.arange(batch.stints) * batch.stint_steps(horizon), horizon)
        earned = np.concatenate([[0], episode.handovers, np.full(len(edges) - begun, episode.total)])
        earned = earned - self.settings.shift * np.minimum(edges, episode.length)
        starts, ends = slice(1, None, _PARTS), slice(_PARTS, None, _PARTS)
        returns: Array = (earned[ends] - earned[starts]) * horizon / (edges[ends] - edges[starts])
        last = (begun - 1) // _PARTS
        returns[last + 1 :] = np.nan
        if episode.terminated or episode.unstable:  # it would have cost the rest of an episode
            returns[last] = -np.inf
        return returns

    def _watch(self, episode: Episode) -> None:
        if episode.trajectory and not (episode.unstable or episode.had_gaps):
            changes = np.diff(episode.trajectory.observations[:-1], axis=0)
            self._changes = self._changes + np.sum(changes**2, axis=0)
            self._watched_steps += len(changes)

    def policy(self) -> Policy:
        return self.policy_at(self.optimiser.x)

    def state(self) -> dict[str, Any]:
        return self.optimiser.state() | {"changes": self._changes, "watched_steps": self._watched_steps}

    def restore(self, state: dict[str, Any]) -> None:
        self.optimiser.restore(state)
        self._changes, self._watched_steps = np.asarray(state["changes"]), state["watched_steps"]
