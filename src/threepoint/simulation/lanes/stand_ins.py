"""MuJoCo's model and data, and a random generator, as a task's code meets them while it is traced."""

from collections.abc import Callable
from typing import Any

import mujoco
import numpy as np

from threepoint.tracer.python import Untraceable, libraries, sandbox
from threepoint.tracer.python.expressions import Term, same, variable
from threepoint.tracer.python.symbols import NUMBERS, lift, objects, terms_of, wrap
from threepoint.tracer.python.trees import read_only

CHANGES = "it changes MuJoCo's model or data"
STATE = "qpos", "qvel"


class ReadOnly:
    def __init__(self, original: Any) -> None:
        vars(self)["_original"] = original

    def __getattr__(self, name: str) -> Any:
        return _read_only(getattr(self._original, name))

    def __call__(self, *arguments: Any, **options: Any) -> Any:
        return _read_only(self._original(*arguments, **options))

    def __setattr__(self, name: str, value: Any) -> None:
        raise Untraceable(CHANGES)


def _read_only(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return read_only(value)
    return value if isinstance(value, (str, bytes, *NUMBERS)) or value is None else ReadOnly(value)


class Physics:
    """One call of `reset` or `step`. A field holds the inputs "before" MuJoCo has run, and then "after".

    The time and the controls are no results of the physics. Their inputs are "held" from the last call.
    """

    def __init__(self, data: mujoco.MjData) -> None:
        self._data, self.model = data, data.model
        self.places: dict[str, str | None] = {}  # where each field was first read
        self.start(resetting=False)

    def start(self, resetting: bool) -> None:
        self._resetting, self._stage = resetting, "before"
        self._arrays: dict[str, Any] = {}
        self._settled: dict[str, list[Term]] = {}  # what MuJoCo was given
        self.time: Term = variable("held", "time", 0)
        self.substeps, self._was_read = 0, False

    def field(self, name: str) -> Any:
        if name == "time":
            return wrap(self.time)
        if not isinstance(real := getattr(self._data, name), np.ndarray):
            raise Untraceable(f"the lanes have no data.{name}")
        if name not in self._arrays:
            if self._resetting and self._stage == "before":
                raise Untraceable(f"it reads data.{name} before mj_forward")
            self._arrays[name] = lift(np.empty(real.shape))
            self._fill(name)
            if name not in self.places:
                self.places[name] = sandbox.caller()
        writable = name == "ctrl" or not real.size or (self._resetting and name in STATE)
        return self._arrays[name].view() if writable else read_only(self._arrays[name])

    def _fill(self, name: str) -> None:
        """In place, as MuJoCo does: a slice that was not copied changes too."""
        array, group = self._arrays[name], "held" if name == "ctrl" else self._stage
        array.flat = [wrap(variable(group, name, index)) for index in range(array.size)]

    def finish(self) -> dict[str, list[Term]]:
        """The controls of a step, or the state after a reset."""
        if self._stage == "before":
            raise Untraceable("it may return without having run MuJoCo")
        for name, terms in self._settled.items():
            if not all(map(same, terms, terms_of(self._arrays[name]))):
                raise Untraceable(f"it changes data.{name} after MuJoCo has run")
        return self._settled

    def is_viewed_by(self, array: Any) -> bool:
        return any(np.may_share_memory(array, ours) for ours in self._arrays.values())

    def functions(self) -> dict[Any, Callable[..., Any]]:
        """What stands in for each of MuJoCo's."""
        return {
            mujoco.mj_step: self._step,
            mujoco.mj_forward: self._forward,
            mujoco.mj_resetData: self._reset,
            mujoco.mj_rnePostConstraint: lambda *_: None,
            mujoco.mj_name2id: lambda _, *arguments: mujoco.mj_name2id(self.model, *arguments),
            mujoco.mj_id2name: lambda _, *arguments: mujoco.mj_id2name(self.model, *arguments),
        }

    def _step(self, _: Any, __: Any, nstep: int = 1) -> None:
        """Calls that follow one another with the same controls count as one."""
        if self._resetting or (self.substeps and self._was_read):
            raise Untraceable("the lanes step MuJoCo once in each step, and never in a reset")
        if self.substeps:
            self.finish()
        self._settle("ctrl")
        self.substeps += nstep
        for _ in range(nstep):
            self.time = self.time + self.model.opt.timestep
        self._was_read = False

    def _forward(self, *_: Any) -> None:
        if not self._resetting or self._arrays.keys() - {*STATE, "ctrl", "act"}:
            raise Untraceable("the lanes call mj_forward only at the end of a reset")
        if not all(same(term, 0.0) for term in terms_of(self._arrays["ctrl"])):
            raise Untraceable("it sets data.ctrl in a reset")
        self._settle(*STATE, "ctrl")

    def _settle(self, *given: str) -> None:
        self._settled = {name: terms_of(self.field(name)) for name in given}
        self._stage = "after"
        for name in self._arrays.keys() - set(given):
            self._fill(name)

    def _reset(self, *_: Any) -> None:
        if not self._resetting:
            raise Untraceable(CHANGES)
        model, self._stage, self.time = self.model, "before", 0.0
        empty = {"qvel": model.nv, "ctrl": model.nu, "act": 0}
        self._arrays = {name: lift(np.zeros(size)) for name, size in empty.items()}
        self._arrays["qpos"] = lift(model.qpos0)

    def part(self, kind: str, real: Any, name: str) -> Any:
        """Such as the xpos of `data.body("torso")`. Its address tells which part of which field it is."""
        if not isinstance(piece := getattr(real, name), np.ndarray):
            return piece
        for field in name, f"{kind}_{name}", f"{kind}{name}", f"ten_{name}":
            if isinstance(whole := getattr(self._data, field, None), np.ndarray):
                start = (piece.ctypes.data - whole.ctypes.data) // whole.itemsize
                if 0 <= start < whole.size:
                    return self.read(field).reshape(-1)[start : start + piece.size].reshape(piece.shape)
        raise Untraceable(f"the lanes have no {name} of a {kind}")

    def read(self, name: str) -> Any:
        if callable(accessor := getattr(self._data, name)):
            return lambda *which: _Fields(lambda field: self.part(name, accessor(*which), field))
        self._was_read = self._was_read or name != "ctrl"
        return self.field(name)

    def data(self) -> Any:
        return _Fields(self.read)


class _Fields:
    def __init__(self, read: Callable[[str], Any]) -> None:
        vars(self)["_read"] = read

    def __getattr__(self, name: str) -> Any:
        return self._read(name)

    def __setattr__(self, name: str, value: Any) -> None:
        if not isinstance(field := self._read(name), np.ndarray):
            raise Untraceable(CHANGES)
        field[...] = value


class Draws:
    """A generator whose numbers are the inputs "start". `plan` says how a real one gives them."""

    def __init__(self, allowed: bool) -> None:
        self.plan: list[str] = []  # the method that draws each
        self._allowed = allowed

    def random(self, size: Any = None) -> Any:
        return self._draw("random", size)

    def standard_normal(self, size: Any = None) -> Any:
        return self._draw("standard_normal", size)

    def uniform(self, low: Any = 0.0, high: Any = 1.0, size: Any = None) -> Any:
        low, high = (lift(objects(each)) for each in (low, high))
        return low + (high - low) * self.random(np.broadcast(low, high).shape if size is None else size)

    def normal(self, loc: Any = 0.0, scale: Any = 1.0, size: Any = None) -> Any:
        loc, scale = (lift(objects(each)) for each in (loc, scale))
        return loc + scale * self.standard_normal(np.broadcast(loc, scale).shape if size is None else size)

    def __getattr__(self, name: str) -> Any:
        raise Untraceable(libraries.RANDOM)

    def _draw(self, method: str, size: Any) -> Any:
        if not self._allowed:
            raise Untraceable(f"{libraries.RANDOM} in step")
        drawn, first = lift(np.empty(() if size is None else size)), len(self.plan)
        drawn.flat = [wrap(variable("start", first + index)) for index in range(drawn.size)]
        self.plan += [method] * drawn.size
        return drawn[()]
