"""The lanes against Gymnasium, and against themselves at other widths and on other instruction sets."""

import dataclasses
import itertools
import logging
import os
import platform
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from support import LOCOMOTION, linear_policy, small_job, trained_gait

from threepoint import cache
from threepoint.physics import forward, pairs, smooth
from threepoint.simulation.engine import Engine
from threepoint.simulation.episode import Batch
from threepoint.simulation.lanes import build, probes
from threepoint.simulation.lanes.comparison import SideBySide, converged
from threepoint.simulation.lanes.layout import TASK_FUNCTIONS, TaskCode
from threepoint.simulation.lanes.task_code import trace_task
from threepoint.simulation.on_lanes import LanesSimulator
from threepoint.tasks.task import Task
from threepoint.tracer.machine import Library, Target, compile_program
from threepoint.training.start import train

TOLERANCE = 1e-8


rules = build.task_rules


def code_for(task):
    return build.task_code(task, rules(task), Target.here())


def unchecked_code(task, target, effort=0):
    program, layout = trace_task(task, rules(task))
    return TaskCode(Library(compile_program(program, target, effort), *TASK_FUNCTIONS), layout, target)


def play(task, batch, threads=1, name="lanes"):
    with Engine(task, threads, name) as engine:
        assert engine.name == name, engine.obstacle
        return list(engine.run(batch))


def differences(task, code, act, steps, touched):
    """Of an episode that goes on after a fall. The bodies that touch are added to `touched`."""
    env = task.env.unwrapped
    for found in SideBySide(task, rules(task), code).episode(
        0, lambda: act(env._get_obs()), steps, ends=False
    ):
        yield found
        touched.update(tuple(env.model.geom_bodyid[contact.geom]) for contact in env.data.contact)


def difference(task, code, act, steps):
    with converged(task):
        return max(differences(task, code, act, steps, touched := set())), touched


def saturated(task):
    random = np.random.default_rng(0)
    actions = (action for _ in itertools.count() for action in [random.choice([-3, 3], task.actions)] * 15)
    return lambda _: next(actions).astype(float)


@pytest.mark.parametrize("env", LOCOMOTION)
def test_a_step_of_a_trained_gait_equals_gymnasium(env):
    task = Task(env)
    worst, touched = difference(task, code_for(task), trained_gait(env).act, 300)
    assert worst.size < TOLERANCE, worst
    assert touched or env.startswith("Swimmer")


@pytest.mark.parametrize("env", LOCOMOTION)
def test_a_step_equals_gymnasium_with_saturated_actions_and_after_a_fall(env):
    task = Task(env)
    worst, touched = difference(task, code_for(task), saturated(task), 400)
    assert worst.size < TOLERANCE, worst
    if env.startswith(("Hopper", "Humanoid")):
        assert any(first and second for first, second in touched), "it never touched itself"
        assert (0, 1) in touched or (0, 2) in touched, "it never fell"


@pytest.mark.parametrize("env", ["Hopper-v5", "HalfCheetah-v5", "Ant-v5", "Walker2d-v5"])
def test_newtons_solver_at_its_usual_tolerance_seldom_stops_short_of_the_lanes(env):
    task = Task(env)
    found = differences(task, code_for(task), trained_gait(env).act, 300, set())
    assert np.quantile([size for size, _ in found], 0.98) < TOLERANCE


def without_drag(motion, body, velocity):
    return velocity * 0


def without_munthe_kaas(world, qvel, slope, reach):
    return qvel


def without_springs(model, qpos, qvel):
    return -qvel * model.dof_damping.tolist()


@pytest.mark.parametrize(
    ("env", "owner", "name", "stand_in"),
    [
        ("Swimmer-v5", smooth, "_drag", without_drag),
        ("HalfCheetah-v5", smooth, "passive_forces", without_springs),
        ("Ant-v5", forward.World, "_in_tangent_space", without_munthe_kaas),
    ],
)
def test_the_comparison_notices_a_dropped_term(env, owner, name, stand_in, monkeypatch):
    monkeypatch.setattr(owner, name, stand_in)
    task = Task(env)
    code = unchecked_code(task, Target.here())
    assert difference(task, code, trained_gait(env).act, 50)[0].size > 100 * TOLERANCE


ARGUMENTS = {
    "Swimmer-v5": {"forward_reward_weight": 2, "exclude_current_positions_from_observation": False},
    "Hopper-v5": {
        "healthy_state_range": (-3, 4),
        "healthy_reward": 2,
        "reset_noise_scale": 0.02,
        "frame_skip": 2,
    },
    "Walker2d-v5": {"terminate_when_unhealthy": False, "ctrl_cost_weight": 0.5, "max_episode_steps": 70},
    "Ant-v5": {
        "main_body": "aux_1",
        "contact_force_range": (-1, 5),
        "include_cfrc_ext_in_observation": False,
    },
}


@pytest.mark.parametrize("engine", ["lanes", "mujoco"])
@pytest.mark.parametrize("env", ARGUMENTS)
def test_episodes_follow_the_arguments_of_their_task(env, engine):
    task, random = Task(env, **ARGUMENTS[env]), np.random.default_rng(0)
    layer = random.normal(0, 0.1, (task.actions, task.observations)), random.normal(0, 0.5, task.actions)
    statistics = {"obs_mean": np.zeros(task.observations), "obs_std": np.ones(task.observations)}
    policy = dataclasses.replace(linear_policy(env, clip=True), layers=(layer,), **statistics)
    episode = play(task, Batch([policy] * 5, range(5), record=True), name=engine)[3]
    observations, actions, rewards = episode.trajectory
    np.testing.assert_allclose(observations[0], task.env.reset(seed=3)[0], atol=1e-12)
    for step, action in enumerate(actions[:70]):
        observation, reward, terminated, truncated, _ = task.env.step(action.clip(task.low, task.high))
        assert (terminated or truncated) == (step == episode.length - 1)
        if step < 10:  # later, chaos has parted the two
            np.testing.assert_allclose(
                [*observations[step + 1], rewards[step]], [*observation, reward], atol=1e-6
            )


def network(env, widths, seed=0):
    random = np.random.default_rng(seed)
    layers = [
        (random.normal(0, 0.3, (after, before)), random.normal(0, 0.1, after))
        for before, after in itertools.pairwise(widths)
    ]
    return dataclasses.replace(linear_policy(env), layers=tuple(layers))


@pytest.mark.parametrize("widths", [(11, 3), (11, 29, 7, 3)])
def test_whole_episodes_begin_as_on_mujoco_and_add_up(widths):
    policy = network("Hopper-v5", widths)
    policy.obs_std[2] = np.inf
    batch = Batch([policy] * 11, range(11), np.array([0.1, 0.5, 1.0]), record=True)
    for ours, theirs in zip(
        *(play(Task("Hopper-v5"), batch, name=name) for name in ("lanes", "mujoco")), strict=True
    ):
        assert ours[1:4] == theirs[1:4] and ours.terminated
        for ours_, theirs_ in zip(
            (*ours.trajectory, *ours.moments), (*theirs.trajectory, *theirs.moments), strict=True
        ):
            np.testing.assert_allclose(ours_, theirs_, atol=1e-7)
        assert ours.total == sum(ours.trajectory.rewards.tolist())


def bits(episodes):
    return [
        (episode[:4], *(array.tobytes() for array in (*episode.moments[1:], *episode.trajectory)))
        for episode in episodes
    ]


def mixed_batch(env, count=9):
    policies = [trained_gait(env), *(linear_policy(env, 0.02 * seed**2, seed) for seed in range(count - 1))]
    return Batch(policies, range(count), record=True)


@pytest.mark.parametrize("env", ["Hopper-v5", "HalfCheetah-v5", "Ant-v5", "Humanoid-v5"])
def test_an_episode_does_not_depend_on_its_lane_its_neighbours_or_the_threads(env):
    task, batch = Task(env), mixed_batch(env, 18)
    simulator = LanesSimulator(task, rules(task), code_for(task))
    together = bits(simulator.run(batch))
    assert len({episode[0] for episode in together}) == 18
    assert bits(simulator.run(Batch(batch.policies[::-1], batch.seeds[::-1], record=True))) == together[::-1]
    assert bits(simulator.run(batch.part(3, 8))) == together[3:8]
    assert bits(play(task, batch)) == bits(play(task, batch, threads=3)) == together


def test_a_network_acts_alike_whether_or_not_the_lanes_share_it():
    first, second = (network("Hopper-v5", (11, 29, 7, 3), seed) for seed in (0, 1))
    shared, own = (
        play(Task("Hopper-v5"), Batch([first, other], [0, 1], record=True)) for other in (first, second)
    )
    assert bits(shared)[0] == bits(own)[0]


def other_targets():
    here = Target.here()
    # Without fused multiply-add in its instruction set, the oldest x86-64 calls the C library's.
    oldest = Target("x86-64" if platform.machine() == "x86_64" else "generic", "", 2)
    avx2 = [Target("haswell", "", 4)] * ("+avx2" in here.features)
    return [here._replace(lanes=1), here._replace(lanes=16), oldest, *avx2]


@pytest.mark.parametrize(
    ("env", "target"),
    [*itertools.product(["Hopper-v5"], other_targets()), ("Humanoid-v5", other_targets()[-1])],
    ids=lambda value: value if isinstance(value, str) else f"{value.processor}-{value.lanes}",
)
def test_an_episode_does_not_depend_on_the_width_or_the_instruction_set(env, target):
    task, batch = Task(env), mixed_batch(env)
    simulator = LanesSimulator(task, rules(task), unchecked_code(task, target, 2 * (env == "Hopper-v5")))
    assert bits(simulator.run(batch)) == bits(play(task, batch))


@pytest.mark.parametrize("env", ["Hopper-v5", "Humanoid-v5"])
def test_a_lane_that_breaks_down_harms_no_other(env):
    task, batch = Task(env), mixed_batch(env)
    weights, bias = batch.policies[1].layers[0]
    broken = dataclasses.replace(batch.policies[1], layers=((weights, bias * np.nan),))
    first, *others = play(task, Batch([broken, *batch.policies], [0, *batch.seeds], record=True))
    assert (first.unstable, first.length, first.total) == (True, 1, 0)
    assert np.isfinite(first.trajectory.observations).all()
    assert bits(others) == bits(play(task, batch))


def test_a_model_with_other_parts_runs_on_mujoco(tmp_path):
    source = Path(Task("Hopper-v5").env.unwrapped.fullpath).read_text()
    (tmp_path / "rough.xml").write_text(source.replace("<option ", '<option cone="elliptic" ', 1))
    with Engine(Task("Hopper-v5", xml_file=str(tmp_path / "rough.xml")), name="lanes") as engine:
        assert (engine.name, engine.obstacle) == (
            "mujoco",
            "the lanes do not support elliptic friction cones",
        )


@pytest.mark.parametrize(
    ("options", "engine"),
    [
        ('iterations="1"', "mujoco"),
        ('iterations="2"', "mujoco"),
        ('tolerance="10"', "mujoco"),
        ('solver="PGS" iterations="3"', "mujoco"),
        ('solver="CG" iterations="4"', "mujoco"),
        ('iterations="20"', "lanes"),
    ],
)
def test_a_model_whose_solver_stops_short_runs_on_mujoco(options, engine, tmp_path):
    source = Path(Task("HalfCheetah-v5").env.unwrapped.fullpath).read_text()
    (tmp_path / "hasty.xml").write_text(source.replace("<option ", f"<option {options} ", 1))
    with Engine(Task("HalfCheetah-v5", xml_file=str(tmp_path / "hasty.xml")), name="lanes") as found:
        assert found.name == engine and (engine == "lanes" or "solver options" in found.obstacle)


def test_the_check_brings_every_pair_of_humanoids_geoms_into_contact():
    env, touched = Task("Humanoid-v5").env.unwrapped, set()
    for step in probes.touching(env):
        env.set_state(step.qpos, step.qvel)
        touched.update(frozenset(contact.geom.tolist()) for contact in env.data.contact)
    assert set(map(frozenset, pairs.touchable(env.model))) - touched == set()


def test_code_that_disagrees_with_mujoco_is_not_used(tmp_path, monkeypatch, caplog):
    monkeypatch.setenv("THREEPOINT_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(build, "_loaded", {})
    monkeypatch.setattr(smooth, "_drag", without_drag)
    job = dataclasses.replace(small_job(env="Swimmer-v5", budget=1), engine=None)
    with caplog.at_level(logging.WARNING):
        assert train(job, tmp_path / "run")["engine"] == "mujoco"
    assert sum("runs on MuJoCo" in line and "disagree" in line for line in caplog.messages) == 1


def test_processes_that_start_together_make_the_code_once(tmp_path):
    script = """if True:
        import sys, time
        from threepoint import cache
        def make():
            print("made")
            time.sleep(0.3)
            return b"code"
        sys.exit(cache.remembered("name", make) != b"code")
    """
    options = {
        "env": os.environ | {"THREEPOINT_CACHE": str(tmp_path)},
        "stdout": subprocess.PIPE,
        "text": True,
    }
    processes = [subprocess.Popen([sys.executable, "-c", script], **options) for _ in range(4)]
    assert "".join(process.communicate()[0] for process in processes) == "made\n"
    assert [process.returncode for process in processes] == [0] * 4


def test_the_cache_is_used_mended_and_dispensable(tmp_path, monkeypatch):
    compilations = []
    monkeypatch.setattr(
        build, "compile_program", lambda *work: compilations.append(1) or compile_program(*work)
    )

    def compilations_after_a_start(home, **arguments):
        monkeypatch.setenv("THREEPOINT_CACHE", str(home))
        monkeypatch.setattr(build, "_loaded", {})
        code_for(Task("Swimmer-v5", **arguments))
        return len(compilations)

    assert [compilations_after_a_start(tmp_path) for _ in range(2)] == [1, 1]
    (stored,) = (tmp_path / cache.processor()).glob("*.lanes")
    stored.write_bytes(stored.read_bytes()[:-100])
    assert [compilations_after_a_start(tmp_path) for _ in range(2)] == [2, 2]
    assert compilations_after_a_start(tmp_path, ctrl_cost_weight=0.5) == 3
    assert compilations_after_a_start(stored / "not a folder") == 4
