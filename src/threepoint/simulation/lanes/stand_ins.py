"""MuJoCo's model and data, as a task's code meets them while it is traced."""

from collections.abc import Callable
from functools import partial
from typing import Any

import mujoco
import numpy as np

from threepoint.tracer.python import Untraceable, unwatched
from threepoint.tracer.python.expressions import Term, same, variable
from threepoint.tracer.python.places import caller
from threepoint.tracer.python.symbols import NUMBERS, lift, terms_of, wrap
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
        self.substeps, self._was_read, self._was_reset = 0, False, False
        self.given: list[Term] = []  # every state that a reset has run MuJoCo on
        self.is_plain = True  # a reset sets the state, calls mj_forward, and only reads from there on

    @unwatched
    def field(self, name: str) -> Any:
        if name == "time":
            return wrap(self.time)
        if not isinstance(real := getattr(self._data, name), np.ndarray):
            if not (self._resetting and isinstance(real, NUMBERS)):
                raise Untraceable(f"the lanes have no data.{name}")
            self.is_plain = False
            return wrap(variable(self._stage, name, 0))
        if name not in self._arrays:
            self.is_plain &= self._stage == "after"
            self._arrays[name] = lift(np.empty(real.shape))
            self._fill(name)
            if name not in self.places:
                self.places[name] = caller()
        writable = name == "ctrl" or not real.size or (self._resetting and name in STATE)
        return self._arrays[name].view() if writable else read_only(self._arrays[name])

    @unwatched
    def _fill(self, name: str) -> None:
        """In place, as MuJoCo does: a slice that was not copied changes too."""
        array, group = self._arrays[name], "held" if name == "ctrl" else self._stage
        array.flat = [wrap(variable(group, name, index)) for index in range(array.size)]

    def finish(self) -> dict[str, list[Term]]:
        """The controls of a step, or the state after a reset."""
        if not (self._was_reset if self._resetting else self.substeps):
            raise Untraceable(f"it may return without {'mj_resetData' if self._resetting else 'mj_step'}")
        for name, terms in self._settled.items():
            if not all(map(same, terms, terms_of(self._arrays[name]))):
                if not self._resetting:
                    raise Untraceable(f"it changes data.{name} after MuJoCo has run")
                self.is_plain = False
        if self._resetting:
            self.is_plain &= bool(self._settled) and not any(self._settled["ctrl"])
            return {name: terms_of(self._arrays[name]) for name in (*STATE, "ctrl")}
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
            **{
                each: partial(self._look_up, each)
                for each in (mujoco.mj_name2id, mujoco.mj_id2name, mujoco.mj_getTotalmass)
            },
        }

    def _look_up(self, function: Callable[..., Any], _: Any, *arguments: Any) -> Any:
        return function(self.model, *arguments)

    def _step(self, _: Any, __: Any, nstep: int = 1) -> None:
        """Calls that follow one another with the same controls count as one."""
        if self._resetting:  # to let the robot settle
            self.is_plain = False
            self._forward()
            return
        if self.substeps and self._was_read:
            raise Untraceable("the lanes step MuJoCo once in each step")
        if self.substeps:
            self.finish()
        self._settle("ctrl")
        self.substeps += nstep
        for _ in range(nstep):
            self.time = self.time + self.model.opt.timestep
        self._was_read = False

    def _forward(self, *_: Any) -> None:
        if not self._resetting:
            raise Untraceable("the lanes call mj_forward only in a reset")
        self.is_plain &= self._arrays.keys() <= {*STATE, "ctrl", "act"}
        self._settle(*STATE, "ctrl")
        self.given += [term for terms in self._settled.values() for term in terms]

    def _settle(self, *given: str) -> None:
        self._settled = {name: terms_of(self.field(name)) for name in given}
        self._stage = "after"
        for name in self._arrays.keys() - set(given):
            self._fill(name)

    def _reset(self, *_: Any) -> None:
        if not self._resetting:
            raise Untraceable(CHANGES)
        model, self._stage, self.time, self._was_reset, self._settled = self.model, "blank", 0.0, True, {}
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
