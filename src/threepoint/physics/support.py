"""What a model may be made of: all that is not named here is simulated as MuJoCo does it."""

from collections.abc import Iterator

import mujoco
import numpy as np
from mujoco import MjModel, mjtBias, mjtDisableBit, mjtEnableBit, mjtGeom, mjtIntegrator, mjtJoint

from threepoint.physics import options, pairs, plane_collision
from threepoint.physics.tree import WORLD, link_of

MOST_DOFS, MOST_PAIRS = 64, 1000  # compiling takes about a minute at these sizes

_RESISTANCES = "armature", "damping", "dampingpoly"
_OF_TENDONS = *_RESISTANCES, "limited", "stiffness", "stiffnesspoly", "frictionloss", "capnum"
_OF_ACTUATORS = *_RESISTANCES, "dyntype", "gaintype", "delay"

# A model has the feature if any entry of one of these fields, or of its options', is not zero.
_FEATURES = {
    "flexes": ["nflex"],
    "plugins": ["nplugin"],
    "mocap bodies": ["nmocap"],
    "gravity compensation": ["body_gravcomp"],
    "nonlinear springs or dampers": ["jnt_stiffnesspoly", "jnt_springyield", "dof_dampingpoly"],
    "adhesion": ["geom_adhesion"],
    "moving surfaces": ["geom_surfacevel"],
    "the ellipsoid fluid model": ["geom_fluid"],
    "tendons that exert a force": [f"tendon_{field}" for field in _OF_TENDONS],
    "actuators that do not drive a joint": ["actuator_trntype"],
    "actuators other than motors and servos": [f"actuator_{field}" for field in _OF_ACTUATORS],
    "elliptic friction cones": ["cone"],
    "the noslip solver": ["noslip_iterations"],
    "other rules for mixing contact parameters": ["fricmix", "solmix"],
}
# Flags that change how MuJoCo finds its answer, or what else it reports, and not the answer.
_HARMLESS = {"WARMSTART", "SENSOR", "MIDPHASE", "NATIVECCD", "ISLAND", "MULTICCD", "ENERGY", "FWDINV"}
_KNOWN_FLAGS = _HARMLESS | {
    *("CONSTRAINT", "EQUALITY", "FRICTIONLOSS", "LIMIT", "CONTACT", "FILTERPARENT", "REFSAFE"),
    *("SPRING", "DAMPER", "EULERDAMP", "GRAVITY", "ACTUATION", "CLAMPCTRL"),
    "AUTORESET",  # an episode ends where MuJoCo would reset its data
}
_INTEGRATORS = "EULER", "RK4", "IMPLICITFAST"
_TOUCH_ANYTHING = mjtGeom.mjGEOM_PLANE, mjtGeom.mjGEOM_SPHERE, mjtGeom.mjGEOM_CAPSULE


def unsupported(model: MjModel) -> list[str]:
    """The parts of the model that this package cannot simulate, by name."""
    return list(dict.fromkeys([*_features(model), *_options(model), *_joints(model), *_contacts(model)]))


def _features(model: MjModel) -> Iterator[str]:
    for feature, fields in _FEATURES.items():
        if any(np.any(getattr(model.opt if hasattr(model.opt, name) else model, name)) for name in fields):
            yield feature
    if model.neq and options.enabled(model, "constraint", "equality"):
        yield "equality constraints"
    if model.npair and options.enabled(model, "constraint", "contact"):
        yield "explicit contact pairs"
    sensors = options.force_sensors(model)
    if (
        sensors
        and (model.sensor_delay.astype(bool) | model.sensor_interval[:, 1].astype(bool))[sensors].all()
    ):
        yield "sensors of force or acceleration with a delay or a phase"
    if (model.actuator_biastype > int(mjtBias.mjBIAS_AFFINE)).any():
        yield "actuators other than motors and servos"


def _options(model: MjModel) -> Iterator[str]:
    if (integrator := mjtIntegrator(model.opt.integrator).name.removeprefix("mjINT_")) not in _INTEGRATORS:
        yield f"the integrator {integrator.lower()}"
    for bits, flags in ((mjtDisableBit, model.opt.disableflags), (mjtEnableBit, model.opt.enableflags)):
        for name, bit in bits.__members__.items():
            if "_" in name and flags & int(bit) and (flag := name.partition("_")[2]) not in _KNOWN_FLAGS:
                yield f"the flag {flag.lower()}"


def _joints(model: MjModel) -> Iterator[str]:
    free, limited = model.jnt_type == mjtJoint.mjJNT_FREE, options.limited_joints(model)
    if not 0 < model.nv <= MOST_DOFS:
        yield f"{model.nv} degrees of freedom (they take 1 to {MOST_DOFS})"
    if (model.jnt_type == mjtJoint.mjJNT_BALL).any():
        yield "ball joints"
    if (
        model.jnt_stiffness[free].any()
        or np.isin(model.actuator_trnid[:, 0], np.flatnonzero(free))[model.actuator_trntype == 0].any()
    ):
        yield "springs or actuators on a free joint"
    if (np.ptp(model.jnt_range, axis=1) < 2 * model.jnt_margin)[limited].any():
        yield "a joint's margin that spans its range"
    yield from _softness(model.jnt_solref[limited], model.jnt_solimp[limited, 4].clip(min=1))
    yield from _softness(model.dof_solref[options.rubbing_dofs(model)], np.ones(1))


def _contacts(model: MjModel) -> Iterator[str]:
    touchable = pairs.touchable(model)
    if len(touchable) > MOST_PAIRS:
        yield f"more than {MOST_PAIRS:,} pairs of geoms that may touch"
        return
    rigid = [
        geoms
        for geoms in touchable
        if model.body_invweight0[model.geom_bodyid[geoms], 0].sum() < pairs.IMMOVABLE
    ]
    if rigid and _meet_in_some_pose(model, rigid):
        yield "contacts between bodies whose centres of mass cannot move"
    for geoms in touchable:
        for geom in geoms:
            kind = mjtGeom(model.geom_type[geom])
            name = f"contacts of {kind.name.removeprefix('mjGEOM_').lower()} geoms"
            if kind not in (*_TOUCH_ANYTHING, *plane_collision.CONTACTS):
                yield name
            elif kind not in _TOUCH_ANYTHING and not pairs.is_plane(model, geoms[0]):
                yield f"{name} with anything but planes"
            if pairs.is_plane(model, geom) and link_of(model, model.geom_bodyid[geom]) != WORLD:
                yield "moving planes"
        deciding = pairs.deciding(model, *geoms)
        if model.geom_condim[deciding].max() > 3:
            yield "torsional or rolling friction"
        yield from _softness(model.geom_solref[deciding], np.array([pairs.softness(model, deciding).power]))


def _meet_in_some_pose(model: MjModel, candidates: list[list[int]]) -> bool:
    """MuJoCo gives such a contact a firmness of 1e15, and its force is then made of rounding errors."""
    data, hinges = mujoco.MjData(model), model.jnt_type == mjtJoint.mjJNT_HINGE
    low, high = np.where(model.jnt_limited, model.jnt_range.T, [[-np.pi], [np.pi]])[:, hinges]
    for angles in np.random.default_rng(0).uniform(low, high, (200, len(low))):
        data.qpos[model.jnt_qposadr[hinges]] = angles
        mujoco.mj_kinematics(model, data)
        for geoms in candidates:
            margin = model.geom_margin[geoms].sum()
            if mujoco.mj_geomDistance(model, data, *geoms, margin + 1, None) < margin:
                return True
    return False


def _softness(solref: np.ndarray, powers: np.ndarray) -> Iterator[str]:
    if (powers % 1).any():
        yield "a solimp whose power is not whole"
    if ((solref[:, 0] > 0) != (solref[:, 1] > 0)).any():
        yield "a solref that mixes its two formats"
