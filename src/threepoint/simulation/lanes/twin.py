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

from threepoint.simulation.lanes.stand_ins import Draws, Physics, ReadOnly
from threepoint.tracer.python import Untraceable, libraries
from threepoint.tracer.python.expressions import Expression, Key, apply, is_truth, same, variable
from threepoint.tracer.python.paths import Outputs, decide, every_path
from threepoint.tracer.python.sandbox import Sandbox
from threepoint.tracer.python.symbols import lift, objects, terms_of, unwrap, wrap
from threepoint.tracer.python.trees import Forbidden, Structure, Trees

FORM: Key = ("self", None)  # which structure the attributes have, such as None or an array for a last action
_MOST_FORMS = 8
_DECISIONS_IN_A_STEP, _DECISIONS_IN_A_RESET = 128, 16  # on one path; more are taken for an endless loop
_SEEDING = "_np_random", "_np_random_seed"


class _Unseeded(gymnasium.Env[Any, Any]):
    """It comes just before Gymnasium's class among the bases."""

    draws: Draws
    np_random = property(lambda self: self.draws)  # type: ignore[assignment]

    def reset(self, **_: Any) -> Any:
        pass


class Twin:
    """A number on `self` is a constant until the code is seen to change it. Then it is an input, "self"."""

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
        self._class = type(type(env).__name__, (type(env), _Unseeded), {})
        self.forms: list[Structure] = []
        self.varying: dict[Key, None] = {}  # a set that keeps its order
        self.plans: set[tuple[str, ...]] = set()  # the draws of each path through the reset
        self.infos: dict[Key, tuple[tuple[int, ...], bool]] = {}  # the shape, and whether it is boolean
        self._constants: dict[Key, Any] = {}
        self.attributes()

    def knowledge(self) -> tuple[int, int]:
        """Tracing is complete once it leaves this as it was."""
        return len(self.forms), len(self.varying)

    def attributes(self) -> Outputs:
        """Those that the task has now. It notes which of them differ from before."""
        named = {name: value for name, value in vars(self.env).items() if name not in _SEEDING}
        structure, numbers = self._trees.split(dict(sorted(named.items())), ("self",))
        if structure not in self.forms:
            if len(self.forms) == _MOST_FORMS:
                name = next(part[0] for part in structure.parts if part not in self.forms[-1].parts)
                raise Untraceable(
                    f"self.{name} keeps changing in size or kind", self.sandbox.place_of_attribute(name)
                )
            self.forms.append(structure)
        outputs = {key: unwrap(value) for key, value in numbers.items()}
        for key, term in outputs.items():
            if isinstance(term, Expression) or not same(term, self._constants.setdefault(key, numbers[key])):
                self.varying[key] = None
        return {FORM: float(self.forms.index(structure)), **outputs}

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
        forms = range(len(self.forms) - 1)
        form = next((each for each in forms if decide(apply("equal", variable(*FORM), each))), len(forms))
        self.physics.start(resetting)
        self._class.draws = Draws(allowed=resetting)
        with self._as_twin(self._trees.join(self.forms[form], self._number, ("self",))):
            outputs = call() | self.attributes()
            for name, value in vars(self.env).items():
                if isinstance(value, np.ndarray) and self.physics.is_viewed_by(value):
                    raise Untraceable(
                        f"self.{name} is a view of data, and no copy", self.sandbox.place_of_attribute(name)
                    )
        for name, terms in self.physics.finish().items():
            outputs |= {(name, index): term for index, term in enumerate(terms)}
        return outputs | {("time", 0): self.physics.time}

    def _number(self, key: Key, truth: bool) -> Any:
        if key not in self.varying:
            return self._constants[key]
        return wrap(variable(*key) > 0 if truth else variable(*key))

    @contextlib.contextmanager
    def _as_twin(self, attributes: Mapping[str, Any]) -> Iterator[None]:
        """The task itself is traced, and not a copy, since its closures and helpers may refer to it."""
        real = self.env.__class__, self.env.__dict__
        seeding = dict.fromkeys(_SEEDING, Forbidden(libraries.RANDOM))
        self.env.__class__, self.env.__dict__ = self._class, {**attributes, **seeding}
        try:
            yield
        finally:
            self.env.__class__, self.env.__dict__ = real

    def perturb(self, form: Structure, keys: list[Key]) -> None:
        """Give the real task other values for these attributes, as an earlier episode might have."""

        def number(key: Key, truth: bool) -> Any:
            value = self._constants.get(key, 0.0)
            return value if key not in keys else (not value) if truth else value + 3

        for name, structure in form.parts:
            if name in {key[1] for key in keys}:
                vars(self.env)[name] = self._trees.join(structure, number, ("self", name), real=True)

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
