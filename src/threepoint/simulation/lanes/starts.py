"""What the lanes start an episode from: a traced reset's random draws, or a real reset's results."""

import hashlib
import itertools
import threading
from collections.abc import Callable
from functools import partial
from typing import Any

import mujoco
import numpy as np

from threepoint.errors import UserError
from threepoint.simulation.lanes.draws import Draw
from threepoint.simulation.lanes.twin import Twin
from threepoint.simulation.policy import Array
from threepoint.tracer.python.expressions import Key


class Starts:
    size: int

    def drawer(self, row: Array, random: np.random.Generator) -> Callable[..., None]:
        """What fills the row for each reset of a task with this generator. It takes the reset's options."""
        raise NotImplementedError

    def seeded(self, seeds: Any) -> Array:
        """A row for each seed, as after `reset(seed=seed)`."""
        rows = np.empty((len(seeds), self.size))
        for row, seed in zip(rows, seeds, strict=True):
            self.drawer(row, np.random.Generator(np.random.PCG64(seed)))()
        return rows


class DrawnStarts(Starts):
    def __init__(self, plan: list[Draw]) -> None:
        edges = [0, *itertools.accumulate(draw.size for draw in plan)]
        self._plan = list(zip(plan, itertools.starmap(slice, itertools.pairwise(edges)), strict=True))
        self.size = edges[-1]

    def drawer(self, row: Array, random: np.random.Generator) -> Callable[..., None]:
        calls = [
            (getattr(random, draw.method), draw.arguments, draw.options, row[part])
            for draw, part in self._plan
        ]

        def fill(_: object = None) -> None:
            for method, arguments, options, part in calls:
                if options is None:
                    method(None, np.float64, part)
                else:
                    part[:] = np.ravel(method(*arguments, **options))

        return fill


class RealStarts(Starts):
    """One real task resets for all lanes. Tracing has shown that no reset depends on an earlier one."""

    def __init__(self, twin: Twin, keys: list[Key]) -> None:
        """`keys` name the attributes, the entries of MuJoCo's data and the outputs that make a row."""
        self._twin, self._keys, self.size = twin, keys, len(keys)
        self._names = {key[1] for key in keys if key[0] == "self"}
        self._fields = {key[0] for key in keys} - {"self", "observation", "has", "info"}
        self._known, self._lock = self._everything(), threading.Lock()

    def drawer(self, row: Array, random: np.random.Generator) -> Callable[..., None]:
        return partial(self._fill, row, random)

    def _fill(self, row: Array, random: np.random.Generator, options: Any = None) -> None:
        twin, env = self._twin, self._twin.env
        with self._lock:
            env.np_random = random
            outputs: Any = twin.describe(*env.reset(options=options)) | twin.attributes.note(
                twin.own(), self._names
            )
            fields = {name: np.ravel(getattr(env.data, name)).tolist() for name in self._fields}
            if options and self._everything() != self._known:
                raise UserError(
                    f"the options {options} change the model, or more of the task than a reset without them "
                    "does. The lanes cannot follow that. Make the task with engine='mujoco'."
                )
        row[:] = [fields[key[0]][key[1]] if key[0] in fields else outputs.get(key, 0.0) for key in self._keys]

    def _everything(self) -> object:
        """Tracing could not know what options do."""
        twin, data = self._twin, self._twin.env.data
        twin.attributes.note(own := twin.own(), own)
        pushed = data.qfrc_applied.any() or data.xfrc_applied.any()
        return twin.attributes.knowledge()[:2], len(twin.infos), model_digest(data.model), pushed


def model_digest(model: mujoco.MjModel) -> bytes:
    saved = np.zeros(mujoco.mj_sizeModel(model), np.uint8)
    mujoco.mj_saveModel(model, None, saved)
    return hashlib.sha256(saved.data).digest()
