"""The paper's tasks. The two engines are compared with them in test_engine.py and test_lanes.py."""

import dataclasses
import math
import warnings
from pathlib import Path

import gymnasium
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env

from threepoint.errors import UserError
from threepoint.runs.policy_file import load_policy
from threepoint.simulation.engine import Engine
from threepoint.simulation.episode import Batch
from threepoint.tasks import PAPER_ROBOTS, names
from threepoint.tasks.task import Task

# The policies that Mania, Guy and Recht trained on the -v1 tasks, if a copy lies beside the checkout.
ARS_POLICIES = Path(__file__).parents[3] / "shared" / "reference-policies"


def make(robot, version="2018-v0"):
    return Task(robot + version).env.unwrapped


@pytest.mark.parametrize("robot", PAPER_ROBOTS)
def test_gymnasium_makes_and_accepts_the_task(robot):
    with warnings.catch_warnings(action="ignore"):
        env = gymnasium.make(f"threepoint.tasks:{robot}2018-v0")
        check_env(env.unwrapped, skip_render_check=True)
    assert env.spec.max_episode_steps == 1000
    assert env.observation_space == make(robot, "-v5").observation_space


@pytest.mark.parametrize(
    ("robot", "mass"), [*zip(PAPER_ROBOTS, [103.673, 15.265, 14, 0.879, 39.646], strict=True)]
)
def test_the_robot_has_its_old_mass_and_its_shape_of_today(robot, mass):
    old, new = make(robot).model, make(robot, "-v5").model
    assert old.body_mass.sum() == pytest.approx(mass, abs=5e-4)
    for field in ("geom_size", "geom_pos", "geom_quat", "geom_type", "body_pos"):
        np.testing.assert_array_equal(getattr(old, field), getattr(new, field))
    np.testing.assert_array_equal(2 * old.geom_margin, new.geom_margin)


def test_a_capsule_has_the_inertia_of_a_longer_cylinder():
    model = make("Swimmer").model
    radius, length = 0.1, 1.1
    mass = 1000 * math.pi * radius**2 * length
    across = mass * (3 * radius**2 + length**2) / 12
    np.testing.assert_allclose(sorted(model.body_inertia[1]), [mass * radius**2 / 2, across, across])


@pytest.mark.parametrize(("robot", "bonus"), [("Hopper", 1), ("Ant", 1), ("Humanoid", 5)])
def test_the_step_of_the_fall_earns_the_bonus(robot, bonus):
    env = make(robot)
    env.reset(seed=0)
    env.data.qpos[1 if robot == "Hopper" else 2] = 0.5 if robot == "Hopper" else 3
    _, _, terminated, _, info = env.step(np.zeros(env.model.nu))
    assert terminated and info["reward_survive"] == bonus


def test_only_humanoid_pays_for_clamped_actions():
    for robot, cost in [("Humanoid", 0.1 * 17 * 0.4**2), ("Ant", 0.5 * 8 * 9), ("HalfCheetah", 0.1 * 6 * 9)]:
        env = make(robot)
        env.reset(seed=0)
        assert -env.step(np.full(env.model.nu, 3.0))[4]["reward_ctrl"] == pytest.approx(cost)


def test_ant_is_paid_for_its_centre_of_mass_and_humanoid_has_its_old_hip():
    ant = make("Ant")
    ant.reset(seed=0)
    before = ant.data.subtree_com[1, 0]
    paid = ant.step(np.ones(8))[4]["reward_forward"]
    assert paid == pytest.approx((ant.data.subtree_com[1, 0] - before) / ant.dt)
    np.testing.assert_allclose(np.degrees(make("Humanoid").model.joint("left_hip_y").range), [-120, 20])


def test_names():
    assert names.resolve("hopper") == "Hopper-v5"
    assert names.resolve("hopper2018") == names.resolve("threepoint.tasks:Hopper2018-v0") == "Hopper2018-v0"
    with pytest.raises(UserError, match=r"retired.*Hopper-v5.*Hopper2018-v0"):
        names.resolve("Hopper-v1")


@pytest.mark.skipif(not ARS_POLICIES.exists(), reason="needs the policies of Mania, Guy and Recht")
@pytest.mark.parametrize(("robot", "least"), [*zip(PAPER_ROBOTS, [345, 3800, 6300, 4700, 8000], strict=True)])
def test_policies_trained_in_2018_regain_their_returns(robot, least):
    policy = dataclasses.replace(load_policy(ARS_POLICIES / f"{robot.lower()}.npz"), env=f"{robot}2018-v0")
    with Engine(Task(policy.env), name="lanes") as engine:
        assert np.median([episode.total for episode in engine.run(Batch([policy] * 8, range(8)))]) > least
