"""What the lanes start an episode from: a traced reset's random draws, or a real reset's results."""

import hashlib
import itertools
import threading
from collections.abc import Callable
from functools import partial
from typing import Any, Protocol

import mujoco
import numpy as np

from threepoint.errors import UserError
from threepoint.simulation.lanes.attributes import ABSENT
from threepoint.simulation.lanes.stand_ins import CHANGES, STATE
from threepoint.simulation.lanes.twin import Twin
from threepoint.simulation.policy import Array
from threepoint.tasks.task import Task
from threepoint.tracer.python import Untraceable, sandbox
from threepoint.tracer.python.expressions import Key, variable
from threepoint.tracer.python.paths import Outputs
from threepoint.user_code import keeping_globals, prints_to_stderr

_SAMPLES = 32
_FORCES = "qfrc_applied", "xfrc_applied"


class Starts(Protocol):
    size: int

    def seeded(self, seeds: Any) -> Array:
        """A row for each seed, as after `reset(seed=seed)`."""

    def drawer(self, row: Array, random: np.random.Generator) -> Callable[..., None]:
        """What fills the row for each reset of a task with this generator. It takes the reset's arguments."""


class DrawnStarts:
    def __init__(self, plan: tuple[str, ...]) -> None:
        runs = [(method, len([*draws])) for method, draws in itertools.groupby(plan)]
        edges = itertools.pairwise(itertools.accumulate((count for _, count in runs), initial=0))
        self._calls = [(method, slice(*ends)) for (method, _), ends in zip(runs, edges, strict=True)]
        self.size = len(plan)

    def seeded(self, seeds: Any) -> Array:
        rows = np.empty((len(seeds), self.size))
        for row, seed in zip(rows, seeds, strict=True):
            self.drawer(row, np.random.Generator(np.random.PCG64(seed)))()
        return rows

    def drawer(self, row: Array, random: np.random.Generator) -> Callable[..., None]:
        calls = [(getattr(random, method), row[part]) for method, part in self._calls]

        def draw(seed: object = None, options: object = None) -> None:
            for method, part in calls:
                method(None, np.float64, part)

        return draw


class RealStarts:
    """One real task resets for all lanes. Its resets may differ only in what the lanes take over."""

    def __init__(self, twin: Twin, task: Task) -> None:
        self._twin, self._task, self._env = twin, task, twin.env
        own = (vars(base).get(name) for base in type(self._env).__mro__ for name in ("reset_model", "reset"))
        self._place = sandbox.place_of(next(filter(None, own)))
        self._model, self._lock = model_digest(self._env.model), threading.Lock()
        self._keys: list[Key] = []
        self.size = 0
        self.sample: Outputs = {}
        for seed in range(_SAMPLES):
            self.sample |= self._outputs(*task.reset(seed))

    def choose(self, needed: list[Key], info_keys: list[Key]) -> Outputs:
        """The outputs of a reset that is given all its results. `needed` are the inputs of the first step."""
        fields = [key if key[0] == "self" else key[1:] for key in needed]
        given = (key for key in self.sample if key[0] in (*STATE, "observation"))
        self._keys = list(dict.fromkeys([*given, *fields, *info_keys]))
        self._fields = [key for key in fields if key[0] != "self"]
        self.size, self._known = len(self._keys), self._knowledge()
        usual, attributes = self.seeded([0]), self._twin.attributes
        for name in dict.fromkeys(key[1] for key in attributes.varying):
            for form in attributes.forms[name]:
                vars(self._env)[name] = attributes.perturbed(name, form)
                if vars(self._env)[name] is ABSENT:
                    del vars(self._env)[name]
                if not np.array_equal(self.seeded([0]), usual, equal_nan=True):
                    raise attributes.refusal(name)
        return {key: variable("start", index) for index, key in enumerate(self._keys)}

    def seeded(self, seeds: Any) -> Array:
        with prints_to_stderr(), keeping_globals():
            rows = [self._row(partial(self._task.reset, seed)) for seed in seeds]
        return np.reshape(rows, (len(seeds), self.size))

    def drawer(self, row: Array, random: np.random.Generator) -> Callable[..., None]:
        def reset(**arguments: Any) -> Any:
            self._env.np_random = random
            result = self._task.env.reset(**arguments)
            if self._env.np_random is not random:  # it was seeded anew
                random.bit_generator.state = self._env.np_random.bit_generator.state
            return result

        return lambda **arguments: np.copyto(row, self._row(partial(reset, **arguments)))

    def _row(self, reset: Callable[[], Any]) -> list[Any]:
        data = self._env.data
        try:
            with self._lock:
                outputs = self._outputs(*reset())
                outputs |= {key: np.ravel(getattr(data, key[0]))[key[1]] for key in self._fields}
            if self._knowledge() != self._known:
                raise Untraceable("it changes an attribute that the first resets left alone")
        except Untraceable as error:
            raise UserError(
                f"{self._place}: {error}. Choose the engine mujoco for {self._task.id}."
            ) from None
        return [outputs.get(key, 0.0) for key in self._keys]

    def _outputs(self, observation: Any, info: Any) -> Outputs:
        data, own, attributes = self._env.data, self._twin.own(), self._twin.attributes
        if model_digest(self._env.model) != self._model or any(getattr(data, name).any() for name in _FORCES):
            raise Untraceable(CHANGES, self._place)
        state = {(name, index): x for name in STATE for index, x in enumerate(getattr(data, name).tolist())}
        return (
            state | self._twin.describe(observation, info) | attributes.note(own, [*own | attributes.forms])
        )

    def _knowledge(self) -> object:
        return self._twin.attributes.knowledge(), len(self._twin.infos)


def model_digest(model: mujoco.MjModel) -> bytes:
    saved = np.zeros(mujoco.mj_sizeModel(model), np.uint8)
    mujoco.mj_saveModel(model, None, saved)
    return hashlib.sha256(saved.data).digest()
