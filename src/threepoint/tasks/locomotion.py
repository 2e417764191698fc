"""Gymnasium's locomotion tasks, described as data for the compiled loop.

They all observe slices of MuJoCo's state and pay for speed and survival, less control and contact.
One more task of that kind is one more entry here; the tests compare every entry with Gymnasium.
"""

from dataclasses import dataclass, field
from math import inf, nextafter
from typing import Literal


@dataclass(frozen=True)
class Locomotion:
    hidden_positions: int  # leading entries of qpos that are not observed
    control_weight: float
    reset_noise: float
    normal_reset_velocity: bool = False
    tracked: Literal["root", "torso", "mass centre"] = "root"  # whose speed is rewarded
    forward_weight: float = 1.0
    healthy_reward: float = 0.0
    healthy_positions: dict[int, tuple[float, float]] = field(default_factory=dict)  # open ranges of qpos
    healthy_speed: float = inf
    observed_speed_limit: float = inf
    observes_bodies: bool = False  # cinert, cvel and qfrc_actuator
    contact_weight: float = 0.0  # if positive, contact forces are observed too
    contact_limit: float = inf
    contact_cost_limit: float = inf


LOCOMOTION = {
    "Swimmer-v5": Locomotion(hidden_positions=2, control_weight=1e-4, reset_noise=0.1),
    "Hopper-v5": Locomotion(
        hidden_positions=1,
        control_weight=1e-3,
        reset_noise=5e-3,
        healthy_reward=1.0,
        healthy_positions={1: (0.7, inf), 2: (-0.2, 0.2), **dict.fromkeys((3, 4, 5), (-100.0, 100.0))},
        healthy_speed=100.0,
        observed_speed_limit=10.0,
    ),
    "HalfCheetah-v5": Locomotion(
        hidden_positions=1, control_weight=0.1, reset_noise=0.1, normal_reset_velocity=True
    ),
    "Ant-v5": Locomotion(
        hidden_positions=2,
        control_weight=0.5,
        reset_noise=0.1,
        normal_reset_velocity=True,
        tracked="torso",
        healthy_reward=1.0,
        healthy_positions={2: (nextafter(0.2, -inf), nextafter(1.0, inf))},  # Ant's range is closed
        contact_weight=5e-4,
        contact_limit=1.0,
    ),
    "Humanoid-v5": Locomotion(
        hidden_positions=2,
        control_weight=0.1,
        reset_noise=1e-2,
        tracked="mass centre",
        forward_weight=1.25,
        healthy_reward=5.0,
        healthy_positions={2: (1.0, 2.0)},
        observes_bodies=True,
        contact_weight=5e-7,
        contact_cost_limit=10.0,
    ),
    "Walker2d-v5": Locomotion(
        hidden_positions=1,
        control_weight=1e-3,
        reset_noise=5e-3,
        healthy_reward=1.0,
        healthy_positions={1: (0.8, 2.0), 2: (-1.0, 1.0)},
        observed_speed_limit=10.0,
    ),
}
