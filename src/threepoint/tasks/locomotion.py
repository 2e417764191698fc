"""The rules of the locomotion tasks, as data for the compiled engines.

They all observe parts of MuJoCo's state and pay for speed and survival, less control and contact. The
constants are read from the environment itself, so its arguments count. Tests compare each with Gymnasium.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from math import inf, nextafter
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

Range = tuple[float, float]
ANYTHING: Range = (-inf, inf)


@dataclass(frozen=True)
class Locomotion:
    hidden_positions: int  # leading entries of qpos that are not observed
    forward_weight: float
    control_weight: float
    reset_noise: float
    normal_reset_velocity: bool = False
    # Whose speed is rewarded: the first entry of qpos, the centre of mass, or a body by its number.
    tracked: Literal["root", "mass centre"] | int = "root"
    healthy_reward: float = 0.0
    always_paid: bool = False  # the healthy reward, on the step of a fall too
    terminates: bool = False
    healthy_positions: dict[int, Range] = field(default_factory=dict)  # open ranges of qpos
    healthy_speeds: Range = ANYTHING
    observed_speed_limit: float = inf
    observed: tuple[str, ...] = ()  # of cinert, cvel, qfrc_actuator and cfrc_ext, in that order
    pays_for_clamped: bool = False  # the control cost is that of the actions within the actuators' ranges
    contact_weight: float = 0.0
    contact_forces: Range = ANYTHING
    contact_costs: Range = ANYTHING

    def start(self, env: Any, seed: int) -> NDArray[np.float64]:
        """The qpos and qvel that env.reset(seed=seed) draws."""
        random, scale = np.random.default_rng(seed), self.reset_noise
        rest: NDArray[np.float64] = np.concatenate([env.init_qpos, env.init_qvel])
        if not self.normal_reset_velocity:
            return rest + random.uniform(-scale, scale, len(rest))
        positions = random.uniform(-scale, scale, len(env.init_qpos))
        return rest + np.append(positions, scale * random.standard_normal(len(env.init_qvel)))

    def control_ranges(self, model: Any) -> NDArray[np.float64]:
        """For each actuator, the range to which an action is clamped before it is paid for."""
        clamped = model.actuator_ctrllimited.astype(bool) & self.pays_for_clamped
        return np.where(clamped[:, None], model.actuator_ctrlrange, ANYTHING)


def _range(bounds: Any) -> Range:
    low, high = bounds
    return float(low), float(high)


def _runner(env: Any, hidden: int, **rules: Any) -> Locomotion:
    hidden *= bool(env._exclude_current_positions_from_observation)
    weights = env._forward_reward_weight, env._ctrl_cost_weight, env._reset_noise_scale
    forward, control, noise = map(float, weights)
    return Locomotion(hidden, forward, control, noise, **rules)


def _faller(env: Any, hidden: int, **rules: Any) -> Locomotion:
    survival = {
        "healthy_reward": float(env._healthy_reward),
        "terminates": bool(env._terminate_when_unhealthy),
    }
    return _runner(env, hidden, **survival, **rules)


def _walker(env: Any) -> Locomotion:
    upright = {1: _range(env._healthy_z_range), 2: _range(env._healthy_angle_range)}
    return _faller(env, 1, healthy_positions=upright, observed_speed_limit=10.0)


def _hopper(env: Any) -> Locomotion:
    rules, (low, high) = _walker(env), _range(env._healthy_state_range)
    height, angle = rules.healthy_positions.values()
    joints = dict.fromkeys(range(3, env.model.nq), (low, high))
    positions = {1: height, 2: (max(angle[0], low), min(angle[1], high)), **joints}
    return replace(rules, healthy_positions=positions, healthy_speeds=(low, high))


def _ant(env: Any) -> Locomotion:
    low, high = _range(env._healthy_z_range)
    return _faller(
        env,
        2,
        normal_reset_velocity=True,
        tracked=int(env.model.body(env._main_body).id),
        healthy_positions={2: (nextafter(low, -inf), nextafter(high, inf))},  # Ant's range is closed
        observed=("cfrc_ext",) * bool(env._include_cfrc_ext_in_observation),
        contact_weight=float(env._contact_cost_weight),
        contact_forces=_range(env._contact_force_range),
    )


def _humanoid(env: Any) -> Locomotion:
    fields = "cinert", "cvel", "qfrc_actuator", "cfrc_ext"
    return _faller(
        env,
        2,
        tracked="mass centre",
        healthy_positions={2: _range(env._healthy_z_range)},
        observed=tuple(name for name in fields if getattr(env, f"_include_{name}_in_observation") is True),
        contact_weight=float(env._contact_cost_weight),
        contact_costs=_range(env._contact_cost_range),
    )


def _swimmer(env: Any) -> Locomotion:
    return _runner(env, 2)


def _cheetah(env: Any) -> Locomotion:
    return _runner(env, 1, normal_reset_velocity=True)


# From a task's id to what reads its rules from the unwrapped environment.
LOCOMOTION: dict[str, Callable[[Any], Locomotion]] = {
    "Swimmer-v5": _swimmer,
    "Hopper-v5": _hopper,
    "HalfCheetah-v5": _cheetah,
    "Ant-v5": _ant,
    "Humanoid-v5": _humanoid,
    "Walker2d-v5": _walker,
    "Swimmer2018-v0": _swimmer,
    "Hopper2018-v0": lambda env: replace(_hopper(env), always_paid=True),
    "HalfCheetah2018-v0": _cheetah,
    "Ant2018-v0": lambda env: replace(_ant(env), always_paid=True, tracked="mass centre"),
    "Humanoid2018-v0": lambda env: replace(_humanoid(env), always_paid=True, pays_for_clamped=True),
}


def rules_of(task_id: str, env: Any) -> Locomotion | None:
    """None for any other task, and for a model with too few joints or other inputs than the task's."""
    if task_id not in LOCOMOTION or env.model.nq < 3:
        return None
    rules, model = LOCOMOTION[task_id](env), env.model
    bodies = model.nbody - 1
    sizes = {
        "cinert": 10 * bodies,
        "cvel": 6 * bodies,
        "qfrc_actuator": max(model.nv - 6, 0),
        "cfrc_ext": 6 * bodies,
    }
    observed = model.nq - rules.hidden_positions + model.nv + sum(sizes[name] for name in rules.observed)
    return rules if (observed, model.nu) == (*env.observation_space.shape, *env.action_space.shape) else None
