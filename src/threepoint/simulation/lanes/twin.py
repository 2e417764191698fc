"""Calls a task's own `reset` and `step` on symbols, down every path."""

import contextlib
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import Any

import gymnasium
import mujoco
import numpy as np
from gymnasium.envs.mujoco.mujoco_rendering import MujocoRenderer
from gymnasium.envs.registration import EnvSpec

from threepoint.simulation.lanes.attributes import ABSENT, Attributes
from threepoint.simulation.lanes.stand_ins import Draws, Physics, ReadOnly
from threepoint.tracer.python import Untraceable, libraries
from threepoint.tracer.python.expressions import Key, is_truth, variable
from threepoint.tracer.python.paths import Outputs, every_path
from threepoint.tracer.python.sandbox import Sandbox
from threepoint.tracer.python.symbols import lift, objects, terms_of, unwrap, wrap
from threepoint.tracer.python.trees import Forbidden, Trees

_DECISIONS_IN_A_STEP, _DECISIONS_IN_A_RESET = 128, 16  # on one path; more are taken for an endless loop
_SEEDING = "_np_random", "_np_random_seed"


class _Unseeded(gymnasium.Env[Any, Any]):
    """It comes just before Gymnasium's class among the bases."""

    draws: Draws
    np_random = property(lambda self: self.draws)

    def reset(self, **_: Any) -> Any:
        pass


class Twin:
    def __init__(self, env: Any, with_info: bool) -> None:
        self.env, self._with_info = env, with_info
        self._trees = Trees(EnvSpec, gymnasium.Space, MujocoRenderer)
        self.physics = Physics(env.data)
        functions = self.physics.functions()
        fake = libraries.Module(mujoco, lambda member: functions.get(member, member))
        stand_ins = (env.model, ReadOnly(env.model)), (env.data, self.physics.data()), (mujoco, fake)
        for original, replacement in (*stand_ins, *functions.items(), (env, env)):
            self._trees.stand_in(original, replacement)
        own = tuple(base for base in type(env).__mro__ if base not in gymnasium.Env.__mro__)
        self.sandbox = Sandbox(self._trees, own)
        members = {"__getattribute__": self._getter(), "__setattr__": self._setter()}
        self._class: Any = type(type(env).__name__, (type(env), _Unseeded), members)
        self._trees.stand_in(ABSENT, ABSENT)
        self.attributes = Attributes(self._trees, self.sandbox, self.own())
        self._untouched: set[str] = set()
        self.plans: set[tuple[str, ...]] = set()  # the draws of each path through the reset
        self.infos: dict[Key, tuple[tuple[int, ...], bool]] = {}  # the shape, and whether it is boolean

    def own(self) -> dict[str, Any]:
        values = object.__getattribute__(self.env, "__dict__")
        return {name: value for name, value in values.items() if name not in _SEEDING}

    def step(self) -> Outputs:
        return every_path(partial(self._play, self._step, False), _DECISIONS_IN_A_STEP)

    def reset(self, argument: Any) -> Outputs:
        """`argument` is both the seed and the options."""
        return every_path(partial(self._play, partial(self._reset, argument), True), _DECISIONS_IN_A_RESET)

    def _step(self) -> Outputs:
        action = [wrap(variable("action", index)) for index in range(self.env.action_space.shape[0])]
        observation, *scalars, info = self.sandbox.watch(self.env.step, lift(objects(action)))
        named = zip(("reward", "terminated", "truncated"), scalars, strict=True)
        outputs = {(name, 0): unwrap(value) for name, value in named}
        return outputs | {("substeps", 0): self.physics.substeps} | self.describe(observation, info)

    def _reset(self, argument: Any) -> Outputs:
        outputs = self.describe(*self.sandbox.watch(self.env.reset, seed=argument, options=argument))
        self.plans.add(tuple(self._class.draws.plan))
        return outputs

    def _play(self, call: Callable[[], Outputs], resetting: bool) -> Outputs:
        self.physics.start(resetting)
        self._class.draws = Draws(allowed=resetting)
        with self._as_twin():
            outputs, own = call(), self.own()
        touched = sorted((own.keys() | self.attributes.forms.keys()) - self._untouched)
        outputs |= self.attributes.unchanged(self._untouched) | self.attributes.note(own, touched)
        for name, value in own.items():
            if isinstance(value, np.ndarray) and self.physics.is_viewed_by(value):
                raise self.attributes.refusal(name, "is a view of data, and no copy")
        for name, terms in self.physics.finish().items():
            outputs |= {(name, index): term for index, term in enumerate(terms)}
        return outputs | {("time", 0): self.physics.time}

    @contextlib.contextmanager
    def _as_twin(self) -> Iterator[None]:
        """The task itself is traced, and not a copy, since its closures and helpers may refer to it."""
        real_class, real_values = type(self.env), vars(self.env)
        self.env.__dict__ = dict.fromkeys(_SEEDING, Forbidden(libraries.RANDOM))
        self.env.__class__, self._untouched = self._class, set(self.attributes.forms)
        try:
            yield
        finally:
            object.__setattr__(self.env, "__class__", real_class)
            self.env.__dict__ = real_values

    def _getter(self) -> Callable[[Any, str], Any]:
        """An attribute is made when it is first read, so the forms of the others make no paths."""

        def get(env: Any, name: str) -> Any:
            for each in sorted(self._untouched) if name == "__dict__" else self._untouched & {name}:
                self._untouched.remove(each)
                if (value := self.attributes.symbolic(each)) is not ABSENT:
                    object.__getattribute__(env, "__dict__")[each] = value
            return super(self._class, env).__getattribute__(name)

        return get

    def _setter(self) -> Callable[[Any, str, Any], None]:
        def put(env: Any, name: str, value: Any) -> None:
            self._untouched.discard(name)
            super(self._class, env).__setattr__(name, value)

        return put

    def describe(self, observation: Any, info: Mapping[str, Any]) -> Outputs:
        if np.shape(observation) != self.env.observation_space.shape:
            raise Untraceable("its observation does not have the shape of its space")
        outputs = {("observation", index): term for index, term in enumerate(terms_of(observation))}
        return outputs | self._describe_info(info, ()) if self._with_info else outputs

    def _describe_info(self, info: Mapping[str, Any], within: Key) -> Outputs:
        outputs: Outputs = {}
        for name, value in info.items():
            outputs["has", *(key := (*within, name))] = True
            if isinstance(value, Mapping):
                outputs |= self._describe_info(value, key)
                continue
            terms, shape = terms_of(value), objects(value).shape
            known_shape, is_boolean = self.infos.get(key, (shape, True))
            if shape != known_shape:
                raise Untraceable(f"info[{name!r}] changes its shape")
            self.infos[key] = shape, is_boolean and all(map(is_truth, terms))
            outputs |= {("info", *key, index): term for index, term in enumerate(terms)}
        return outputs
