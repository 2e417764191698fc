"""`make_vec`: many copies of a task behind Gymnasium's vector interface, on the lanes where they can be."""

from functools import partial
from typing import Any

import gymnasium
from gymnasium.vector import AutoresetMode, SyncVectorEnv, VectorEnv

from threepoint.errors import BadValue, unknown
from threepoint.simulation import ENGINES, LANES, MUJOCO
from threepoint.simulation.engine import announce_fallback
from threepoint.simulation.lanes.build import task_code, task_rules
from threepoint.simulation.lanes.rules import Unsupported
from threepoint.simulation.vector_env import LanesVectorEnv, check_actions
from threepoint.tasks.environment import is_count, make
from threepoint.tasks.task import Task
from threepoint.tracer.machine import Target
from threepoint.values import plain_name

_MODES = {mode.value.lower(): mode for mode in AutoresetMode}


def make_vec(
    env: str,
    num_envs: int,
    threads: int,
    mode: AutoresetMode | str,
    info: bool,
    engine: str,
    arguments: dict[str, Any],
) -> VectorEnv[Any, Any, Any]:
    check_options(engine, num_envs=num_envs, threads=threads)
    if (chosen := _MODES.get(plain_name(getattr(mode, "value", mode)).replace("-", ""))) is None:
        raise BadValue(unknown("autoreset_mode", mode, (each.value for each in AutoresetMode)))
    task = Task(env, **arguments)
    if engine == LANES:
        try:
            rules = task_rules(task, with_info=info)
            return LanesVectorEnv(
                task, rules, task_code(task, rules, Target.here()), num_envs, threads, chosen
            )
        except Unsupported as obstacle:
            announce_fallback(task, str(obstacle))
    task.close()
    copy = partial(make, task.id, arguments)
    return _GymnasiumVectorEnv([copy if info else lambda: _NoInfo(copy())] * num_envs, autoreset_mode=chosen)


def check_options(engine: str, **counts: Any) -> None:
    if engine not in ENGINES:
        raise BadValue(unknown("engine", engine, ENGINES))
    for name, count in counts.items():
        if not is_count(count):
            raise BadValue(f"{name} must be a whole number from 1 up, not {count!r}.")


class _GymnasiumVectorEnv(SyncVectorEnv):
    engine = MUJOCO

    def step(self, actions: Any) -> Any:
        if self.action_space.shape:
            check_actions(actions, self.action_space)
        return super().step(actions)


class _NoInfo(gymnasium.Wrapper[Any, Any, Any, Any]):
    def reset(self, **arguments: Any) -> Any:
        return self.env.reset(**arguments)[0], {}

    def step(self, action: Any) -> Any:
        return *self.env.step(action)[:4], {}
