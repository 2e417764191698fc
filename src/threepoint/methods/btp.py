"""`btp`: block three-point search on a linear policy. docs/btp.md explains each part."""

import math
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, model_validator

from threepoint.methods.base import LinearSearch, SearchSettings
from threepoint.methods.components import Components
from threepoint.methods.slow_inputs import SlowInputs
from threepoint.methods.stints import PARTS, stint_returns
from threepoint.methods.survival import Survival
from threepoint.optim.btp import BTP, LARGEST_DEFAULT_BLOCK, block_for
from threepoint.simulation.episode import Batch, Episode
from threepoint.simulation.policy import Array, Policy
from threepoint.values import Count, NoneFromText, Number, Positive, Whole

_LARGEST_BLOCK = 256
# Of the time limit. Stints reward speed over staying up, so they wait until the mean episode is this long.
_LASTING = 0.75
_PROBE_ACTIONS, _PROBE_DEVIATION = 8, 0.3  # constant actions in a probe, one after another
_FALLING_STEP, _SURVIVING_STEP = 0.45, 2.5  # the second is divided by the cube root of the dimension
_UNSEEN_SCALE = 0.5  # of the steps, until an input has varied
_PULL = 0.02  # on a large policy
_WATCHED_STEPS, _MOST_WATCHED = 500, 4  # in an iteration, for the components
_RENEWAL = 10  # iterations that a set of components lasts, after the first so many


class BtpSettings(SearchSettings):
    bias: bool = True
    adapt_to_task: bool = True
    step: Annotated[Positive | None, NoneFromText] = None
    step_scale: Annotated[Positive | None, NoneFromText] = None
    block: Annotated[Annotated[Count, Field(le=_LARGEST_BLOCK)] | None, NoneFromText] = None
    block_scale: Positive = 3.0
    candidates: Annotated[Annotated[Count, Field(le=256)] | None, NoneFromText] = 24
    kept: Annotated[Count | None, NoneFromText] = None
    pull: Annotated[Positive | None, NoneFromText] = None
    settling: Annotated[Positive | None, NoneFromText] = 100.0
    stint: Annotated[Annotated[Count, Field(ge=PARTS)] | None, NoneFromText] = 250
    slowness: Annotated[Number, Field(ge=0, le=2)] = 0.7
    probes: Whole = 2
    bias_scale: Positive = 0.6
    bias_lead: Whole = 3
    bias_delay: Whole = 30
    large: Annotated[Count | None, NoneFromText] = 250
    lookahead: Annotated[Whole | None, NoneFromText] = 5
    bonus: Annotated[Number, Field(ge=0, le=1)] = 0.3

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
        settings, shape = self.settings, self.shape
        capped_dimension = min(self.dimension, settings.large or self.dimension)
        large = self._large = self.dimension > capped_dimension
        self._survival, self._slow = Survival(), SlowInputs(np.zeros(shape.observations))
        self._components, searched = None, self.dimension
        if large and settings.lookahead is not None and not settings.hidden:
            self._components = Components.empty(shape.observations, self.dimension)
            searched = shape.actions * len(self._components.rows)

        self._pull = None if settings.kept else settings.pull or (_PULL if large else None)
        candidates = None if large else settings.candidates
        # The usual limit is for the screening, whose cost grows with the square of the block.
        largest = _LARGEST_BLOCK if self._pull and candidates in (None, 1) else LARGEST_DEFAULT_BLOCK
        block = settings.block or block_for(capped_dimension, settings.block_scale, largest)
        self._stints = max(1, min(shape.max_steps // (settings.stint or shape.max_steps), block + 1))
        block += -(block + 1) % self._stints  # with the centre, it fills its last episode
        # An action sums its weights over normalised inputs, each of variance 1.
        step = (self._given_step() or 1) / (1 if self._components else math.sqrt(self.terms))
        self.optimiser = BTP(
            np.zeros(searched),
            step,
            block,
            candidates,
            settings.kept,
            # Most trials lose to a good policy, and a step that shrank for that would end the search.
            step_range=(step, step),
            seed=self.random,
            reevaluate=True,
            pull=self._pull,
        )

    def _given_step(self) -> float | None:
        """The deviation of a trial's actions, if a setting fixes it."""
        settings = self.settings
        widest = 0.5 if settings.adapt_to_task else math.inf  # a tiny policy's trials would span the range
        scaled = settings.step_scale and min(settings.step_scale / math.sqrt(self.dimension), widest)
        return settings.step or scaled or None

    def iterate(self) -> None:
        optimiser = self.optimiser
        if self.counter.episodes < self.settings.probes:
            self._probe()
        settled = optimiser.iteration - self._survival.falling_iterations
        scale = (1 + settled / (self.settings.settling or math.inf)) ** (-1 / 3)
        optimiser.pull = self._pull and scale * self._pull
        if not self._given_step():
            falls = self._survival.falls_easily
            scale *= _FALLING_STEP if falls else _SURVIVING_STEP / math.cbrt(optimiser.x.size)
        if self._components:
            self._iterate_in(self._components, scale)
        else:
            optimiser.scales = scale * self._scales()
            optimiser.tell(-self._returns(optimiser.ask(), watched=int(self._prefers_slow_inputs)))

    def _iterate_in(self, components: Components, scale: float) -> None:
        """The optimiser holds only this iteration's move, since the components change."""
        optimiser, counter = self.optimiser, self.counter
        if optimiser.iteration < _RENEWAL or optimiser.iteration % _RENEWAL == 0:
            components.renew(counter.moments, *self._shares(), optimiser.iteration)
        optimiser.scales = np.full(optimiser.x.size, scale)
        enough = math.ceil(_WATCHED_STEPS * counter.episodes / max(counter.env_steps, 1))
        optimiser.tell(-self._returns(components.points(optimiser.ask()), min(enough, _MOST_WATCHED) or 1))
        components.centre = components.points(optimiser.x[np.newaxis])[0]
        optimiser.x = np.zeros_like(optimiser.x)

    def _probe(self) -> None:
        """Random actions give the first statistics, and show whether the robot falls."""
        count, shape = self.settings.probes, self.shape
        actions = self.random.normal(0, _PROBE_DEVIATION, (count * _PROBE_ACTIONS, shape.actions))
        policies = [self.make_policy((np.zeros((shape.actions, shape.observations)), a)) for a in actions]
        batch = Batch(policies, self.counter.seeds(count), record=True, stints=_PROBE_ACTIONS)
        self._watch(episodes := self.counter.run(batch))
        self._survival = Survival.after_probes(max(each.length for each in episodes) / shape.max_steps)

    @property
    def _prefers_slow_inputs(self) -> bool:
        return bool(self.settings.slowness) and not self.settings.hidden

    def _shares(self) -> tuple[float, float]:
        """Of the step, for weights and biases. A robot that falls needs a posture first, others a gait."""
        settings, iteration = self.settings, self.optimiser.iteration
        if not settings.bias:
            return 1, 0
        if self._survival.falls_easily:
            return iteration >= settings.bias_lead, settings.bias_scale
        return 1, settings.bias_scale * (iteration >= settings.bias_delay)

    def _scales(self) -> Array:
        """A factor of the step for each parameter."""
        weight_share, bias_share = self._shares()
        biases = self.shape.actions if self.settings.bias else 0
        weights = np.ones(self.dimension - biases)
        if self._prefers_slow_inputs:
            if (inputs := self._slow.scales(self.counter.moments, self.settings.slowness)) is None:
                return np.full(self.dimension, _UNSEEN_SCALE)
            weights = np.tile(inputs, self.shape.actions)
        return np.append(weight_share * weights, np.full(biases, bias_share))

    def _returns(self, points: Array, watched: int) -> Array:
        """Each point's shifted return: that of an episode, or that of a stint, scaled to an episode."""
        counter, horizon, shift = self.counter, self.shape.max_steps, self.settings.shift
        stints = self._stints if counter.env_steps >= _LASTING * horizon * counter.episodes else 1
        if self._large and self._survival.falling:
            shift *= 1 - self.settings.bonus
        parts = PARTS if stints > 1 else 1
        drivers = [policy for policy in map(self.policy_at, points) for _ in range(parts)]
        seeds = counter.seeds(len(points) // stints)
        batch = Batch(drivers, seeds, record_first=watched, stints=stints * parts)
        episodes = counter.run(batch, unperturbed=int(stints == 1))
        self._watch(episodes[:watched])
        if self._large:
            self._survival.add_iteration(sum(each.length for each in episodes) / (horizon * len(episodes)))
        if stints > 1:
            return stint_returns(episodes, batch, horizon, shift)
        return np.array([episode.score(shift) for episode in episodes])

    def _watch(self, episodes: list[Episode]) -> None:
        sound = (each.trajectory for each in episodes if not (each.unstable or each.had_gaps))
        paths = [path.observations[:-1] for path in sound if path]
        if self._components:
            self._components.watch(paths, self.settings.lookahead)
        else:
            self._slow.watch(paths)

    def policy(self) -> Policy:
        return self.policy_at(self._components.centre if self._components else self.optimiser.x)

    def state(self) -> dict[str, Any]:
        return self.optimiser.state() | vars(self._components or self._slow) | vars(self._survival)

    def restore(self, state: dict[str, Any]) -> None:
        self.optimiser.restore(state)
        for learnt in vars(self._components or self._slow), vars(self._survival):
            learnt.update({name: state[name] for name in learnt})
