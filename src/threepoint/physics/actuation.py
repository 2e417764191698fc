"""Motors and servos on hinges and slides (mj_transmission, mj_fwdActuation)."""

from collections.abc import Iterator
from typing import Any

from mujoco import MjModel, mjtBias

from threepoint.physics.spatial import constant
from threepoint.tracer.values import Vector, clip, vector


def lengths(model: MjModel, qpos: Vector) -> Vector:
    return vector(qpos[model.jnt_qposadr[joint]] * gear for joint, gear in _transmissions(model))


def velocities(model: MjModel, qvel: Vector) -> Vector:
    return vector(qvel[model.jnt_dofadr[joint]] * gear for joint, gear in _transmissions(model))


def forces(model: MjModel, qpos: Vector, qvel: Vector, ctrl: Vector) -> Iterator[Any]:
    """actuator_force."""
    for actuator, (signal, (joint, gear)) in enumerate(zip(ctrl, _transmissions(model), strict=True)):
        if model.actuator_ctrllimited[actuator]:
            signal = clip(signal, *model.actuator_ctrlrange[actuator].tolist())
        force = signal * float(model.actuator_gainprm[actuator, 0])
        if model.actuator_biastype[actuator] == mjtBias.mjBIAS_AFFINE:
            state = vector([1.0, qpos[model.jnt_qposadr[joint]] * gear, qvel[model.jnt_dofadr[joint]] * gear])
            force = force + state @ constant(model.actuator_biasprm[actuator, :3])
        if model.actuator_forcelimited[actuator]:
            force = clip(force, *model.actuator_forcerange[actuator].tolist())
        yield force


def joint_forces(model: MjModel, qpos: Vector, qvel: Vector, ctrl: Vector) -> Vector:
    """qfrc_actuator."""
    totals = vector([0.0] * model.nv)
    for force, (joint, gear) in zip(forces(model, qpos, qvel, ctrl), _transmissions(model), strict=True):
        totals[model.jnt_dofadr[joint]] += force * gear
    return totals


def _transmissions(model: MjModel) -> Iterator[tuple[int, float]]:
    return zip(model.actuator_trnid[:, 0].tolist(), model.actuator_gear[:, 0].tolist(), strict=True)
