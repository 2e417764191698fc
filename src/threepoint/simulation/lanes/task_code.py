"""A locomotion task, traced: what it observes, what it pays and when it ends."""

from typing import Any

from threepoint.physics.forward import World
from threepoint.physics.readings import Readings
from threepoint.physics.spatial import join
from threepoint.simulation.episode import Ending
from threepoint.simulation.lanes.layout import Layout
from threepoint.tasks.locomotion import ANYTHING, Locomotion
from threepoint.tasks.task import Task
from threepoint.tracer.flow import function
from threepoint.tracer.graph import Program
from threepoint.tracer.memory import cells
from threepoint.tracer.values import Mask, Vector, clip, everywhere, unsigned_zero, vector, where


def trace_task(task: Task, rules: Locomotion) -> tuple[Program, Layout]:
    """`begin` observes the lanes whose episode has just been loaded, and `step` steps all of them."""
    with Program().tracing() as program:
        code = _TaskCode(task, rules)
        with function("begin"):
            code.begin()
        with function("step"):
            code.step()
    places = code.world.qpos, code.observation, code.action, code.clips, code.reward, code.outcome
    return program, Layout._make([*(place.start for place in places), program.lasting_slots, program.slots])


class _TaskCode:
    def __init__(self, task: Task, rules: Locomotion) -> None:
        self._task, self._rules = task, rules
        env: Any = task.env.unwrapped
        self._env, self.world = env, World(env.model)
        self.observation, self.action = (
            cells(size, lasting=True) for size in (task.observations, task.actions)
        )
        self.clips, self.reward, self._position = (cells(1, lasting=True) for _ in range(3))
        # These four lie side by side, and are all that is left of an episode.
        self.outcome = cells(3, lasting=True)  # the total, the length and the ending
        self._first, self._offsets, self._squares = (cells(task.observations, lasting=True) for _ in range(3))

    def begin(self) -> None:
        readings, fresh = self.world.readings_at_rest(), self.outcome[1] < 1
        for place, value in enumerate(self._observe(readings)):
            self.observation[place] = where(fresh, value, self.observation[place])
            self._first[place] = where(fresh, value, self._first[place])
        self._position[0] = where(fresh, self._tracked_position(readings), self._position[0])

    def step(self) -> None:
        task, rules, world = self._task, self._rules, self.world
        for place in range(task.observations):
            offset = self.observation[place] - self._first[place]
            self._offsets[place] += offset
            self._squares[place] += offset * offset
        clipping, paid = self.clips[0] > 0, rules.control_ranges(world.model).tolist()
        for place, (low, high) in enumerate(zip(task.low.tolist(), task.high.tolist(), strict=True)):
            action = self.action[place]
            world.ctrl[place] = clip(where(clipping, clip(action, low, high), action), *paid[place])

        readings = world.step(self._env.frame_skip)

        position, healthy = self._tracked_position(readings), self._is_healthy()
        reward = self._reward(readings, (position - self._position[0]) / self._env.dt, healthy)
        unstable = world.unstable() | ~(abs(reward) < float("inf"))
        for place, value in enumerate(self._observe(readings)):
            self.observation[place] = where(unstable, self.observation[place], value)
        self._position[0], self.reward[0] = position, unsigned_zero(where(unstable, 0.0, reward))
        length = self.outcome[1] + 1
        ending = where(length < task.max_steps, float(Ending.NOT_YET), float(Ending.TRUNCATED))
        if rules.terminates:
            ending = where(healthy, ending, float(Ending.TERMINATED))
        self.outcome.set(
            [self.outcome[0] + self.reward[0], length, where(unstable, float(Ending.UNSTABLE), ending)]
        )

    def _observe(self, readings: Readings) -> Vector:
        rules, limit = self._rules, self._rules.observed_speed_limit
        fields = {
            "cinert": readings.cinert[1:].ravel(),
            "cvel": readings.cvel[1:].ravel(),
            "qfrc_actuator": readings.qfrc_actuator[6:],
            "cfrc_ext": self._contact_forces(readings)[6:],
        }
        speeds = (clip(speed, -limit, limit) for speed in self.world.qvel.get())
        parts = self.world.qpos.get()[rules.hidden_positions :], speeds, *map(fields.get, rules.observed)
        return vector(map(unsigned_zero, join(*parts)))

    def _contact_forces(self, readings: Readings) -> Vector:
        return vector(clip(force, *self._rules.contact_forces) for force in readings.cfrc_ext.flat)

    def _tracked_position(self, readings: Readings) -> Any:
        if self._rules.tracked == "mass centre":
            masses = vector(self.world.model.body_mass)
            return readings.xipos[:, 0] @ masses / sum(masses)
        return self.world.qpos[0] if self._rules.tracked == "root" else readings.xpos[self._rules.tracked, 0]

    def _is_healthy(self) -> Mask:
        rules, healthy = self._rules, everywhere(True)
        bounded = [(self.world.qpos[place], bounds) for place, bounds in rules.healthy_positions.items()]
        if rules.healthy_speeds != ANYTHING:
            bounded += [(speed, rules.healthy_speeds) for speed in self.world.qvel.get()]
        for value, (low, high) in bounded:
            healthy &= (value > low) & (value < high)
        return healthy

    def _reward(self, readings: Readings, speed: Any, healthy: Mask) -> Any:
        rules, ctrl, forces = self._rules, self.world.ctrl.get(), self._contact_forces(readings)
        bonus = rules.healthy_reward if rules.always_paid else where(healthy, rules.healthy_reward, 0.0)
        contact = clip(forces @ forces * rules.contact_weight, *rules.contact_costs)
        return speed * rules.forward_weight + bonus - (ctrl @ ctrl * rules.control_weight + contact)
