"""The model's parameters as its disable flags leave them."""

import numpy as np
from mujoco import MjModel, mjtDisableBit, mjtSensor, mjtStage
from numpy.typing import NDArray

_FORCE_SENSORS = [
    int(getattr(mjtSensor, f"mjSENS_{name}"))
    for name in ("ACCELEROMETER", "FORCE", "TORQUE", "FRAMELINACC", "FRAMEANGACC", "USER")
]


def enabled(model: MjModel, *flags: str) -> bool:
    """Whether none of these is disabled. They have the names that a model's file gives them."""
    return not any(
        model.opt.disableflags & int(getattr(mjtDisableBit, f"mjDSBL_{flag.upper()}")) for flag in flags
    )


def gravity(model: MjModel) -> NDArray[np.float64]:
    return np.where(enabled(model, "gravity"), model.opt.gravity, 0.0)


def stiffness(model: MjModel) -> NDArray[np.float64]:
    return np.where(enabled(model, "spring"), model.jnt_stiffness, 0.0)


def damping(model: MjModel) -> NDArray[np.float64]:
    return np.where(enabled(model, "damper"), model.dof_damping, 0.0)


def euler_damping(model: MjModel) -> NDArray[np.float64]:
    """What Euler's integrator treats implicitly."""
    return np.where(enabled(model, "eulerdamp") and (model.dof_damping > 0).any(), damping(model), 0.0)


def has_fluid(model: MjModel) -> bool:
    """Disabling both springs and dampers disables every passive force."""
    passive = enabled(model, "spring") or enabled(model, "damper")
    return passive and bool(model.opt.density > 0 or model.opt.viscosity > 0)


def limited_joints(model: MjModel) -> list[int]:
    return np.flatnonzero(model.jnt_limited * enabled(model, "constraint", "limit")).tolist()


def rubbing_dofs(model: MjModel) -> list[int]:
    """Those with dry friction."""
    return np.flatnonzero(model.dof_frictionloss * enabled(model, "constraint", "frictionloss")).tolist()


def force_sensors(model: MjModel) -> list[int]:
    """Those for which mj_forward calls mj_rnePostConstraint."""
    late = model.sensor_needstage == mjtStage.mjSTAGE_ACC
    return np.flatnonzero(
        np.isin(model.sensor_type, _FORCE_SENSORS) & late & enabled(model, "sensor")
    ).tolist()


def shortest_time_constant(model: MjModel) -> float:
    """Of a constraint."""
    return float(2 * model.opt.timestep * enabled(model, "refsafe"))
