"""Calls a task's own `reset` and `step` on symbols, down every path."""

import contextlib
import inspect
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import Any

import gymnasium
import mujoco
import numpy as np
from gymnasium.envs.mujoco import MujocoEnv
from gymnasium.envs.mujoco.mujoco_rendering import MujocoRenderer
from gymnasium.envs.registration import EnvSpec

from threepoint.simulation.lanes.attributes import Attributes
from threepoint.simulation.lanes.draws import Draw, Draws
from threepoint.simulation.lanes.stand_ins import Physics, ReadOnly
from threepoint.tracer.python import Forbidden, Untraceable, libraries
from threepoint.tracer.python.aliases import Aliases
from threepoint.tracer.python.expressions import Key, digest, is_truth, variable
from threepoint.tracer.python.paths import CUT, Outputs, every_path
from threepoint.tracer.python.places import place_of
from threepoint.tracer.python.sandbox import Sandbox
from threepoint.tracer.python.shared import Shared
from threepoint.tracer.python.symbols import NUMBERS, Symbol, lift, objects, terms_of, unwrap, wrap
from threepoint.tracer.python.trees import ABSENT, Trees

_DECISIONS_IN_A_STEP, _DECISIONS_IN_A_RESET = 128, 12  # on one path; more are taken for a loop
_SEEDING = "_np_random", "_np_random_seed"


class _Unseeded(gymnasium.Env[Any, Any]):
    """It comes just before Gymnasium's class among the bases."""

    draws: Draws
    np_random = property(lambda self: self.draws)

    def reset(self, **_: Any) -> Any:
        pass


class Twin:
    def __init__(self, env: Any, with_info: bool) -> None:
        """`env` has never been reset."""
        self.env, self._with_info = env, with_info
        self._trees = Trees(EnvSpec, gymnasium.Space, MujocoRenderer)
        self._trees.aliases = Aliases()
        self.physics = Physics(env.data)
        functions = self.physics.functions()
        fake = libraries.Module(
            mujoco,
            lambda member: (inspect.isbuiltin(member) and functions.get(member)) or _unless_function(member),
        )
        stand_ins = (env.model, ReadOnly(env.model)), (env.data, self.physics.data()), (mujoco, fake)
        for original, replacement in (*stand_ins, *functions.items(), (env, env)):
            self._trees.stand_in(original, replacement)
        members = {"__getattribute__": self._getter(), "__setattr__": self._setter()}
        self._class: Any = type(type(env).__name__, (type(env), _Unseeded), members)
        self.shared = Shared(self._trees)
        self._sandbox = Sandbox(self.shared)
        self.attributes = Attributes(self._trees, type(env), self.own())
        self.infos: dict[Key, tuple[tuple[int, ...], bool]] = {}  # the shape, and whether it is boolean
        self.plan: list[Draw] | None = None  # the reset's draws, unless the real reset must run
        self._plans: list[list[Draw] | None] = []  # of each path
        self._untouched: set[str] = set()
        self._resetting = self._reads_options = False

    def trace(self) -> tuple[Outputs, Outputs]:
        """The outputs of `reset` and of `step`."""
        return self._sandbox.run(self._trace)

    def _trace(self) -> tuple[Outputs, Outputs]:
        self.shared.reach(type(self.env))
        reset, step = self._until_settled()
        if not self._resets_alike(reset, seed=Forbidden("it uses its seed for more than np_random")):
            raise Untraceable("its reset does more with a seed than without", place_of(type(self.env).reset))
        try:
            self._reads_options = not self._resets_alike(reset, options=Forbidden(""))
        except (Untraceable, Exception):
            self._reads_options = True
        if self._reads_options:
            reset, step = self._until_settled()
        elif len(set(map(repr, self._plans))) == 1 and CUT not in reset:
            self.plan = self._plans[0]
        aliases, self._trees.aliases = self._trees.aliases, None
        if aliases and (key := aliases.fault()):
            raise self.attributes.refusal(str(key[1]), "is changed in place, and has another name too")
        return reset, step

    def _until_settled(self) -> tuple[Outputs, Outputs]:
        while True:
            before = self.attributes.knowledge()
            reset, between = self._every_reset(), self.attributes.knowledge()
            step = every_path(partial(self._play, self._step, False), _DECISIONS_IN_A_STEP)
            if self.attributes.knowledge() == between and before[:2] == between[:2]:
                return reset, step

    def _every_reset(self, seed: Any = None, options: Any = None) -> Outputs:
        play = partial(self._play, partial(self._reset, seed, options), True)
        return every_path(play, _DECISIONS_IN_A_RESET, may_cut=True)

    def _resets_alike(self, plain: Outputs, **arguments: Any) -> bool:
        if type(self.env).reset is MujocoEnv.reset and MujocoEnv.reset.__module__ == MujocoEnv.__module__:
            return True  # it only seeds np_random
        other = self._every_reset(**arguments)
        return plain.keys() == other.keys() and digest(plain.values()) == digest(other[key] for key in plain)

    def own(self) -> dict[str, Any]:
        values = object.__getattribute__(self.env, "__dict__")
        return {name: value for name, value in values.items() if name not in _SEEDING}

    def _step(self) -> Outputs:
        action = [wrap(variable("action", index)) for index in range(self.env.action_space.shape[0])]
        observation, *scalars, info = self._sandbox.watch(self.env.step, lift(objects(action)))
        named = zip(("reward", "terminated", "truncated"), scalars, strict=True)
        outputs = {(name, 0): unwrap(value) for name, value in named}
        return outputs | {("substeps", 0): self.physics.substeps} | self.describe(observation, info)

    def _reset(self, seed: Any, options: Any) -> Outputs:
        return self.describe(*self._sandbox.watch(self.env.reset, seed=seed, options=options))

    def _play(self, call: Callable[[], Outputs], resetting: bool) -> Outputs:
        physics, attributes = self.physics, self.attributes
        physics.start(resetting)
        self._resetting, self._class.draws, self._assigned = resetting, Draws(allowed=resetting), set[str]()
        with self._as_twin():
            outputs, own = call(), self.own()
        touched = sorted((own.keys() | attributes.forms.keys()) - self._untouched)
        outputs |= attributes.unchanged(self._untouched, resetting) | attributes.note(own, touched)
        if resetting and self._reads_options:  # which may give other values to all that it sets
            attributes.note(own, sorted(self._assigned & set(touched)), vary=True)
        for name, value in own.items():
            if isinstance(value, np.ndarray) and physics.is_viewed_by(value):
                raise attributes.refusal(name, "is a view of data, and no copy")
        for name, terms in (physics.finish() | {"given": physics.given, "time": [physics.time]}).items():
            outputs |= {(name, index): term for index, term in enumerate(terms)}
        if resetting:
            self._plans.append(self._class.draws.plan if physics.is_plain else None)
        return outputs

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
                if (value := self.attributes.symbolic(each, self._resetting)) is not ABSENT:
                    object.__getattribute__(env, "__dict__")[each] = value
            return super(self._class, env).__getattribute__(name)

        return get

    def _setter(self) -> Callable[[Any, str, Any], None]:
        def put(env: Any, name: str, value: Any) -> None:
            self._untouched.discard(name)
            self._assigned.add(name)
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
            if not all(isinstance(entry, (Symbol, *NUMBERS)) for entry in objects(value).flat):
                raise Untraceable(f"info[{name!r}] is no number, and no array of numbers")
            terms, shape = terms_of(value), objects(value).shape
            known_shape, is_boolean = self.infos.get(key, (shape, True))
            if shape != known_shape:
                raise Untraceable(f"info[{name!r}] changes its shape")
            self.infos[key] = shape, is_boolean and all(map(is_truth, terms))
            outputs |= {("info", *key, index): term for index, term in enumerate(terms)}
        return outputs


def _unless_function(member: Any) -> Any:
    return Forbidden(f"the lanes have no mujoco.{member.__name__}") if inspect.isbuiltin(member) else member
