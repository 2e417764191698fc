"""Gym's -v1 tasks on the MuJoCo of 2018, rebuilt from the -v5 ones. docs/protocol.md has each source."""

import math
from typing import Any

import mujoco
import numpy as np
from gymnasium.envs.mujoco import ant_v5, half_cheetah_v5, hopper_v5, humanoid_v5, swimmer_v5

_INERTIAL = "mass", "ipos", "iquat", "inertia"


class _OldModel:
    fullpath: str
    width: int
    height: int

    def _initialize_simulation(self) -> tuple[mujoco.MjModel, mujoco.MjData]:
        spec = mujoco.MjSpec.from_file(self.fullpath)
        _use_old_inertias(spec)
        for geom in spec.geoms:  # two margins are added now, where the larger one counted
            geom.margin /= 2
        self._restore(spec)
        spec.visual.global_.offwidth, spec.visual.global_.offheight = self.width, self.height
        model = spec.compile()
        return model, mujoco.MjData(model)

    def _restore(self, spec: mujoco.MjSpec) -> None:
        """Undo later edits of the model's file."""


def _use_old_inertias(spec: mujoco.MjSpec) -> None:
    """A capsule had the mass and inertia of a cylinder that is half a radius longer at each end."""
    cylinders = spec.copy()
    today = cylinders.compile()
    for geom in cylinders.geoms:
        if geom.type == mujoco.mjtGeom.mjGEOM_CAPSULE:
            placed = today.geom(geom.id)
            geom.type, geom.fromto[0] = mujoco.mjtGeom.mjGEOM_CYLINDER, math.nan
            geom.pos, geom.quat = placed.pos, placed.quat
            geom.alt.type = mujoco.mjtOrientation.mjORIENTATION_QUAT
            geom.size = placed.size[0], placed.size[1] + placed.size[0] / 2, 0
    old = cylinders.compile()
    spec.compiler.inertiafromgeom = mujoco.mjtInertiaFromGeom.mjINERTIAFROMGEOM_FALSE
    for body, numbered in zip(spec.bodies[1:], cylinders.bodies[1:], strict=True):
        body.explicitinertial, body.fullinertia[0] = True, math.nan
        for name in _INERTIAL:
            setattr(body, name, getattr(old, f"body_{name}")[numbered.id])


class _AlwaysPaid:
    """Pays the alive bonus on the step that falls too."""

    _healthy_reward: float

    @property
    def healthy_reward(self) -> float:
        return self._healthy_reward


class Swimmer2018(_OldModel, swimmer_v5.SwimmerEnv):
    pass


class Hopper2018(_OldModel, _AlwaysPaid, hopper_v5.HopperEnv):
    pass


class HalfCheetah2018(_OldModel, half_cheetah_v5.HalfCheetahEnv):
    pass


class Ant2018(_OldModel, _AlwaysPaid, ant_v5.AntEnv):
    def step(self, action: Any) -> Any:
        before = humanoid_v5.mass_center(self.model, self.data)
        observation, _, terminated, truncated, info = super().step(action)  # type: ignore[no-untyped-call]
        forward, sideways = (humanoid_v5.mass_center(self.model, self.data) - before) / self.dt
        reward, parts = self._get_rew(forward, action)
        info |= parts | {"x_velocity": forward, "y_velocity": sideways}
        return observation, reward, terminated, truncated, info


class Humanoid2018(_OldModel, _AlwaysPaid, humanoid_v5.HumanoidEnv):
    def _restore(self, spec: mujoco.MjSpec) -> None:
        if hip := spec.joint("left_hip_y"):
            hip.range[0] = -120

    def do_simulation(self, ctrl: Any, n_frames: int) -> None:
        """MuJoCo clamped `ctrl` in place, and this task alone reads its control cost from there."""
        clamped = np.clip(ctrl, *self.model.actuator_ctrlrange.T)
        super().do_simulation(np.where(self.model.actuator_ctrllimited, clamped, ctrl), n_frames)
