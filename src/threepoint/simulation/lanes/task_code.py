"""A task's rules and its model's physics, traced into one program."""

import math
from collections.abc import Callable
from typing import Any

from threepoint.physics.forward import World
from threepoint.physics.readings import Readings
from threepoint.simulation.episode import Ending
from threepoint.simulation.lanes.layout import TASK_FUNCTIONS, Layout
from threepoint.simulation.lanes.rules import Rules
from threepoint.simulation.lanes.stand_ins import STATE
from threepoint.tasks.task import Task
from threepoint.tracer.flow import function, when
from threepoint.tracer.graph import Program
from threepoint.tracer.memory import Cells, cells
from threepoint.tracer.python.expressions import Key
from threepoint.tracer.python.lowering import Lowering, single
from threepoint.tracer.values import Mask, Scalar, clip, everywhere, less, unsigned_zero, where


def trace_task(task: Task, rules: Rules) -> tuple[Program, Layout]:
    """`begin` starts the lanes whose length is zero, `tally` counts the observations, and `step` steps."""
    with Program().tracing() as program:
        code = _TaskCode(task, rules)
        for name in TASK_FUNCTIONS:
            with function(name):
                getattr(code, name)()
    places = [code.world.qpos, code.world.ctrl, *(getattr(code, name) for name in Layout._fields[2:-2])]
    return program, Layout._make([*(place.start for place in places), program.lasting_slots, program.slots])


class _TaskCode:
    def __init__(self, task: Task, rules: Rules) -> None:
        self._task, self._rules = task, rules
        env: Any = task.env.unwrapped
        self.world = World(env.model)
        sizes = rules.starts.size, task.observations, len(rules.info_keys), task.actions, 2, 1, 2
        self.start, self.observation, self.info, self.action, self.clips, self.limit, self.reward = (
            cells(size, lasting=True) for size in sizes
        )
        self._kept = cells(len(rules.step["kept"]), lasting=True)
        # These four lie side by side, and are all that is left of an episode.
        self.outcome = cells(3, lasting=True)  # the total, the length and the ending
        self._first, self._offsets, self._squares = (cells(task.observations, lasting=True) for _ in range(3))

    def begin(self) -> None:
        outputs, sources = self._rules.reset, {"start": self.start.__getitem__}
        # In a block of its own, so that the reset's constants have no say in how the readings are rounded.
        with when(everywhere(True).any()):
            fresh, values = self.outcome[1] < 1, self._lowering(sources, None)
            for name in STATE:
                _store_if(fresh, getattr(self.world, name), map(values.number, outputs[name]))
        values = self._lowering(sources, self.world.readings_at_rest())
        fresh = self.outcome[1] < 1
        observation = [unsigned_zero(values.number(term)) for term in outputs["observation"]]
        for place in (self.observation, self._first):
            _store_if(fresh, place, observation)
        for place, name in (self._kept, "kept"), (self.info, "info"):
            _store_if(fresh, place, map(values.number, outputs[name]))

    def tally(self) -> None:
        for place in range(self._task.observations):
            offset = self.observation[place] - self._first[place]
            self._offsets[place] += offset
            self._squares[place] += offset * offset

    def step(self) -> None:
        outputs, world = self._rules.step, self.world
        sources = {"action": self._action, "kept": self._kept.__getitem__}
        world.ctrl.set(map(self._lowering(sources, None).number, outputs["ctrl"]))
        # Reading the inputs again is cheaper than holding them in registers meanwhile.
        values = self._lowering(sources, world.step(self._rules.substeps))
        reward = values.number(*outputs["reward"])
        observation, kept, info = ([*map(values.number, outputs[n])] for n in ("observation", "kept", "info"))
        observation = [*map(unsigned_zero, observation)]
        total = reward if self._task.is_stock else reward + sum(observation)
        unstable = world.unstable() | ~less(abs(total), math.inf)

        _store_if(~unstable, self.observation, observation)
        self._kept.set(kept)
        self.info.set(info)
        length = self.outcome[1] + 1
        truncated = values.truth(*outputs["truncated"]) | ~(length < self.limit[0])
        self.reward.set([unsigned_zero(where(unstable, 0.0, reward)), where(truncated, 1.0, 0.0)])
        ending = where(truncated, float(Ending.TRUNCATED), float(Ending.NOT_YET))
        ending = where(values.truth(*outputs["terminated"]), float(Ending.TERMINATED), ending)
        self.outcome.set(
            [self.outcome[0] + self.reward[0], length, where(unstable, float(Ending.UNSTABLE), ending)]
        )

    def _action(self, place: int) -> Scalar:
        action, low, high = self.action[place], float(self._task.low[place]), float(self._task.high[place])
        action = where(self.clips[0] > 0, clip(action, low, high), action)
        return action if self._task.is_stock else where(self.clips[1] > 0, single(action), action)  # type: ignore[no-any-return]

    def _lowering(self, sources: dict[str, Callable[[int], Scalar]], readings: Readings | None) -> Lowering:
        def read(key: Key) -> Any:
            if key[0] != "after":
                return sources[key[0]](key[1])
            _, field, place = key
            return (
                getattr(self.world, field)[place] if field in STATE else getattr(readings, field).flat[place]
            )

        return Lowering(read, exact={"start", "kept"})


def _store_if(mask: Mask, place: Cells, values: Any) -> None:
    for index, value in enumerate([*values]):
        place[index] = where(mask, value, place[index])
