"""Motors and servos on hinges and slides (mj_transmission, mj_fwdActuation)."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from mujoco import MjModel, mjtBias

from threepoint.physics.options import enabled
from threepoint.physics.spatial import constant
from threepoint.tracer.values import Scalar, Vector, clip, less, vector, where


def lengths(model: MjModel, qpos: Vector) -> Vector:
    return vector(qpos[model.jnt_qposadr[joint]] * gear for joint, gear in _transmissions(model))


def velocities(model: MjModel, qvel: Vector) -> Vector:
    speeds = vector(qvel[model.jnt_dofadr[joint]] * gear for joint, gear in _transmissions(model))
    return speeds * float(enabled(model, "actuation"))


def forces(model: MjModel, qpos: Vector, qvel: Vector, ctrl: Vector) -> Iterator[Any]:
    """actuator_force."""
    for actuator, (signal, (joint, gear)) in enumerate(zip(ctrl, _transmissions(model), strict=True)):
        if model.actuator_ctrllimited[actuator] and enabled(model, "clampctrl"):
            signal = clip(signal, *model.actuator_ctrlrange[actuator].tolist())
        force = signal * float(model.actuator_gainprm[actuator, 0])
        if model.actuator_biastype[actuator] == mjtBias.mjBIAS_AFFINE:
            state = vector([1.0, qpos[model.jnt_qposadr[joint]] * gear, qvel[model.jnt_dofadr[joint]] * gear])
            force = force + state @ constant(model.actuator_biasprm[actuator, :3])
        if not _works(model, actuator):
            force = 0.0
        if model.actuator_forcelimited[actuator] and enabled(model, "actuation"):
            force = clip(force, *model.actuator_forcerange[actuator].tolist())
        yield force


def joint_forces(model: MjModel, qpos: Vector, qvel: Vector, ctrl: Vector) -> Vector:
    """qfrc_actuator."""
    totals = vector([0.0] * model.nv)
    for force, (joint, gear) in zip(forces(model, qpos, qvel, ctrl), _transmissions(model), strict=True):
        totals[model.jnt_dofadr[joint]] += force * gear
    for dof, bounds in _joint_bounds(model):
        totals[dof] = clip(totals[dof], *bounds)
    return totals


def damping(model: MjModel, qpos: Vector, qvel: Vector, ctrl: Vector) -> Vector:
    """How fast each joint's force falls as it speeds up. A force that is at a bound stays there."""
    slopes, exerted = vector([0.0] * model.nv), list(forces(model, qpos, qvel, ctrl))
    for actuator, (joint, gear) in enumerate(_transmissions(model)):
        if _works(model, actuator) and model.actuator_biastype[actuator] == mjtBias.mjBIAS_AFFINE:
            slope = -float(model.actuator_biasprm[actuator, 2]) * gear * gear
            if model.actuator_forcelimited[actuator]:
                slope = _within(exerted[actuator], model.actuator_forcerange[actuator].tolist(), slope)
            slopes[model.jnt_dofadr[joint]] += slope
    totals = joint_forces(model, qpos, qvel, ctrl)
    for dof, bounds in _joint_bounds(model):
        slopes[dof] = _within(totals[dof], bounds, slopes[dof])
    return slopes


def _within(force: Scalar, bounds: list[float], slope: Scalar) -> Any:
    return where(less(bounds[0], force) & less(force, bounds[1]), slope, 0.0)


def _works(model: MjModel, actuator: int) -> bool:
    group = int(model.actuator_group[actuator])
    return enabled(model, "actuation") and not (0 <= group <= 30 and model.opt.disableactuator >> group & 1)


def _joint_bounds(model: MjModel) -> Iterator[tuple[int, list[float]]]:
    for joint in np.flatnonzero(model.jnt_actfrclimited) if enabled(model, "actuation") else ():
        yield model.jnt_dofadr[joint], model.jnt_actfrcrange[joint].tolist()


def _transmissions(model: MjModel) -> Iterator[tuple[int, float]]:
    return zip(model.actuator_trnid[:, 0].tolist(), model.actuator_gear[:, 0].tolist(), strict=True)
