import dataclasses
import subprocess
import sys
import textwrap
import warnings

import gymnasium
import numpy as np
import pytest
from support import linear_policy, trained_gait

from threepoint.errors import UserError
from threepoint.simulation.engine import Engine
from threepoint.simulation.episode import Batch
from threepoint.simulation.moments import Moments
from threepoint.tasks.task import Task


def run(policy, seeds, threads=1, steps=1000, **options):
    with Engine(Task(policy.env, max_episode_steps=steps), threads) as engine:
        return list(engine.run(Batch([policy] * len(seeds), seeds, record=True, **options)))


def replay_in_gymnasium(policy, seed, episode, steps=1000):
    """Compare every step, to the last bit, and return how many steps had a contact."""
    with warnings.catch_warnings(action="ignore"):
        env = gymnasium.make(policy.env, max_episode_steps=steps, disable_env_checker=True)
    observations, actions, rewards = episode.trajectory
    np.testing.assert_array_equal(observations[0], env.reset(seed=seed)[0])
    np.testing.assert_allclose(
        actions, [policy.act(seen) for seen in observations[:-1]], rtol=1e-9, atol=1e-9
    )
    total = contacts = 0
    for step, action in enumerate(actions):
        applied = np.clip(action, env.action_space.low, env.action_space.high) if policy.clip else action
        observation, reward, terminated, truncated, _ = env.step(applied)
        assert np.array_equal(observations[step + 1], observation), step
        assert rewards[step] == reward, step
        assert (terminated or truncated) == (step == episode.length - 1), step
        total += reward
        contacts += env.unwrapped.data.ncon > 0
    assert (episode.total, episode.terminated) == (total, terminated)
    return contacts


@pytest.mark.parametrize("clip", [False, True])
def test_an_episode_equals_gymnasiums_at_every_step(clip):
    policy = dataclasses.replace(trained_gait("Hopper-v5"), clip=clip)
    assert replay_in_gymnasium(policy, 1, run(policy, [1], steps=150)[0], 150) > 20


def test_a_neural_policy_acts_as_its_formula_says():
    random, widths = np.random.default_rng(0), [11, 20, 7, 3]
    layers = tuple(
        (random.normal(0, 0.3, (after, before)), random.normal(0, 0.1, after))
        for before, after in zip(widths, widths[1:], strict=False)  # noqa: RUF007
    )
    policy = dataclasses.replace(linear_policy("Hopper-v5"), layers=layers)
    episode = run(policy, [0])[0]
    signal = (episode.trajectory.observations[3] - policy.obs_mean) / policy.obs_std
    hidden = np.tanh(layers[1][0] @ np.tanh(layers[0][0] @ signal + layers[0][1]) + layers[1][1])
    np.testing.assert_allclose(episode.trajectory.actions[3], layers[2][0] @ hidden + layers[2][1])
    replay_in_gymnasium(policy, 0, episode)


@pytest.mark.parametrize("env", ["Hopper-v5", "Humanoid-v5", "InvertedPendulum-v5"])
def test_an_episode_depends_on_its_policy_and_seed_alone(env):
    policy, seeds = linear_policy(env, 0.05), list(range(8))
    alone = [run(policy, [seed])[0].total for seed in seeds]
    assert len(set(alone)) > 1
    assert [episode.total for episode in run(policy, seeds[::-1])] == alone[::-1]
    assert [episode.total for episode in run(policy, seeds, threads=3)] == alone


def test_exploration_has_the_deviation_that_is_asked_for():
    actions = run(linear_policy("Swimmer-v5", 0.0), [0], exploration=np.array([0.1, 2.0]))[
        0
    ].trajectory.actions
    np.testing.assert_allclose(actions.std(axis=0), [0.1, 2.0], rtol=0.1)


@pytest.mark.parametrize("env", ["Humanoid-v5", "Pendulum-v1"])
def test_moments_equal_numpy_and_constant_inputs_are_switched_off(env):
    episodes = run(linear_policy(env, 0.01), range(4))
    seen = np.concatenate([episode.trajectory.observations[:-1] for episode in episodes])
    moments = Moments.empty(seen.shape[1])
    for episode in episodes:
        moments = moments.merge(episode.moments)
    varies = np.ptp(seen, axis=0) > 1e-9
    np.testing.assert_allclose(moments.mean, seen.mean(axis=0), atol=1e-10)
    np.testing.assert_allclose(moments.deviation()[varies], seen.std(axis=0)[varies], rtol=1e-8)
    assert np.isinf(moments.deviation()[~varies]).all()
    assert (~varies).sum() >= (13 if env == "Humanoid-v5" else 0)


@pytest.mark.parametrize("env", ["HalfCheetah-v5", "Reacher-v5"])
def test_an_unstable_simulation_ends_the_episode_silently(env, tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    policy = linear_policy(env, 0.1)
    with Engine(Task(env)) as engine:
        engine.task.env.unwrapped.model.actuator_gear[:, 0] *= 1e14
        broken, after = engine.run(Batch([policy, linear_policy(env, 0.0)], [0, 0]))
    assert broken.unstable and broken.length < 5 and np.isfinite(broken.total)
    assert not after.unstable
    assert capfd.readouterr() == ("", "")
    assert list(tmp_path.iterdir()) == []


def test_a_policy_of_another_task_never_reaches_the_compiled_loop():
    with Engine(Task("Ant-v5")) as engine, pytest.raises(UserError, match="wrong shape"):
        list(engine.run(Batch([linear_policy("Swimmer-v5")], [0])))


def test_a_plain_gymnasium_task_does_not_wait_for_the_compilers():
    script = """
        import sys
        from threepoint.training.start import Engine, Task
        Engine(Task("Pendulum-v1"), name="lanes")
        print(sorted({"numba", "llvmlite", "gymnasium"} & sys.modules.keys()))
    """
    printed = subprocess.check_output([sys.executable, "-c", textwrap.dedent(script)], text=True)
    assert printed == "['gymnasium']\n"
