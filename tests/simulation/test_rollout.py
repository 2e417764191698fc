import re
from functools import partial

import gymnasium
import numpy as np
import pytest
import traced_tasks

import threepoint as tp
from threepoint.resources import ROOT
from threepoint.simulation import engine


def episode(env, seed, act, **arguments):
    env = gymnasium.make(env, **arguments)
    observations, actions, rewards, done = [env.reset(seed=seed)[0]], [], [], False
    while not done:
        actions.append(act(observations[-1]))
        observation, reward, *endings, _ = env.step(actions[-1])
        observations.append(observation), rewards.append(reward)
        done = any(endings)
    return observations, actions, rewards, env.unwrapped.data.qpos


@pytest.mark.parametrize(("name", "threads"), [("lanes", 1), ("lanes", 2), ("mujoco", 1)])
def test_each_episode_is_gymnasiums(name, threads):
    random = np.random.default_rng(0)
    weights, bias = random.normal(0, 0.3, (19, 3, 11)), random.normal(0, 0.5, (19, 3))
    mean, std = random.normal(0, 0.1, 11), random.uniform(0.5, 2, 11)
    options = {"bias": bias, "obs_mean": mean, "obs_std": std, "threads": threads, "engine": name}
    out = tp.rollout("Hopper-v5", weights, range(5, 24), **options, record=True, ctrl_cost_weight=0.1)
    assert out.engine == name and len(set(out.lengths)) > 3
    for i, length in enumerate(out.lengths):
        *path, qpos = episode(
            "Hopper-v5", 5 + i, lambda o, i=i: weights[i] @ ((o - mean) / std) + bias[i], ctrl_cost_weight=0.1
        )
        ours = out.observations[i, : length + 1], out.actions[i, :length], out.rewards[i, :length]
        for found, expected in zip((*ours, out.qpos[i]), (*path, qpos), strict=True):
            np.testing.assert_allclose(found, expected, atol=1e-5)
    np.testing.assert_allclose(out.returns, out.rewards.sum(axis=1))


def test_a_second_call_makes_no_task_but_sees_a_changed_global(monkeypatch):
    env, weights = "traced_tasks:Functions-v0", np.full((2, 8), 0.1)
    first = tp.rollout(env, weights, [0, 1]).returns
    with monkeypatch.context() as patched:
        patched.delattr(engine.Engine, "_choose")
        assert tp.rollout(env, weights, [0, 1]).returns.tolist() == first.tolist()
    monkeypatch.setitem(traced_tasks.WEIGHTS, "speed", -5.0)
    expected = sum(episode(env, 0, lambda observation: weights @ observation)[2])
    assert tp.rollout(env, weights, [0]).returns[0] == pytest.approx(expected) != first[0]


def test_an_edited_model_is_read_again(tmp_path):
    stock = open(gymnasium.make("Swimmer-v5").unwrapped.fullpath).read()  # noqa: PTH123, SIM115
    returns = []
    for viscosity in ("0.1", "0.35"):
        (file := tmp_path / "mine.xml").write_text(
            stock.replace('viscosity="0.1"', f'viscosity="{viscosity}"')
        )
        returns.append(tp.rollout("Swimmer-v5", np.full((2, 8), 0.1), xml_file=str(file)).returns[0])
    assert returns[0] != returns[1]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"weights": np.zeros((4, 11, 3))}, r"weights takes the shape \(4, 3, 11\)"),
        ({"seeds": range(3)}, "for 3 seeds"),
        ({"seeds": 0}, "seeds takes"),
        ({"weights": np.full((4, 3, 11), np.nan)}, "weights must be finite"),
        ({"obs_std": np.zeros(11)}, "obs_std must be positive"),
        ({"bias": np.zeros(4)}, "bias takes the shape"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(ValueError, match=message):
        tp.rollout("Hopper-v5", **{"weights": np.zeros((4, 3, 11))} | arguments)


def test_the_manuals_trainers_learn():
    search, ppo = re.findall(r"(?s)```python\n(.*?)```", (ROOT / "docs/engine.md").read_text())
    exec(search, names := {})
    assert names["out"].returns.mean() > 200
    pytest.importorskip("stable_baselines3")
    exec(ppo.replace("200_000", "50_000"), names)
    act = partial(names["model"].predict, deterministic=True)
    scale = names["model"].get_env().normalize_obs
    trained, idle = (
        sum(episode("Hopper-v5", 0, each)[2]) for each in (lambda o: act(scale(o))[0], lambda _: np.zeros(3))
    )
    assert trained > 1.2 * idle
