"""States that put a model's physics to the test."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import mujoco
import numpy as np

from threepoint.physics import pairs
from threepoint.simulation.policy import Array

_STEPS, _STEPS_BETWEEN_RESETS = 240, 80
_DEPTH, _MOVES = 0.002, 600  # metres of overlap; the most that are tried to bring one pair together


class Step(NamedTuple):
    qpos: Array
    qvel: Array
    action: Array


def outcome(env: Any, step: Step, substeps: int | None = None) -> Array:
    """The state that MuJoCo reaches with the action for its controls."""
    mujoco.mj_resetData(env.model, env.data)
    env.data.qpos, env.data.qvel, env.data.ctrl = step
    mujoco.mj_step(env.model, env.data, substeps or env.frame_skip)
    return np.concatenate([env.data.qpos, env.data.qvel])


def flailing(env: Any) -> Iterator[Step]:
    """The robot falls, and goes on where its task would end the episode."""
    random, model = np.random.default_rng(0), env.model
    for count in range(_STEPS):
        if count % _STEPS_BETWEEN_RESETS == 0 or env.data.warning.number.any():
            state = np.concatenate([env.init_qpos, env.init_qvel])
        if count % 5 == 0:
            action = random.normal(0, 1, model.nu)
        yield (step := Step(state[: model.nq], state[model.nq :], action))
        state = outcome(env, step)


def touching(env: Any) -> Iterator[Step]:
    """For each pair of geoms that can touch, a pose in which it does. Joints may pass their limits."""
    random, model, data = np.random.default_rng(0), env.model, mujoco.MjData(env.model)

    def miss(qpos: Array, geoms: list[int]) -> float:
        data.qpos = qpos
        mujoco.mj_kinematics(model, data)
        return float(abs(mujoco.mj_geomDistance(model, data, *geoms, 100.0, None) + _DEPTH))

    for geoms in pairs.touchable(model):
        best = miss(qpos := env.init_qpos.copy(), geoms)
        for _ in range(_MOVES):
            trial, moved = qpos.copy(), random.random(model.nv) < 0.3
            mujoco.mj_integratePos(model, trial, random.normal(0, 1, model.nv) * moved, min(1, 5 * best))
            if (distance := miss(trial, geoms)) < best:
                qpos, best = trial, distance
            if best < _DEPTH:
                yield Step(qpos, random.normal(0, 0.1, model.nv), random.normal(0, 0.3, model.nu))
                break
