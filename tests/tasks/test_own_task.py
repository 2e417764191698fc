import json
import logging
import shutil
import subprocess
import sys
import warnings
from pathlib import Path

import gymnasium
import numpy as np
import pytest
from awkward_tasks import ACTION_SPACES, Cart
from gymnasium.utils.env_checker import check_env
from support import EVERY_METHOD, small_job, stop_after, stored

from threepoint.cli import main
from threepoint.errors import UserError
from threepoint.runs.policy_file import load_policy, to_bytes
from threepoint.runs.record import read_curve
from threepoint.simulation.actor import Actor, task_of_policy
from threepoint.simulation.engine import Engine
from threepoint.simulation.episode import Batch
from threepoint.simulation.policy import Policy
from threepoint.tasks import rehearsal
from threepoint.tasks.task import Task
from threepoint.training.process import outcome
from threepoint.training.start import train


def job_on(name, method="ars-v2t", budget=300, **settings):
    settings = ({"step": 0.1, "noise": 0.2} if method == "ars-v2t" else {}) | settings
    return small_job(method, f"awkward_tasks:{name}-v0", budget, **settings)


def return_in_gymnasium(folder):
    policy, total = Actor(load_policy(folder)), 0.0
    env = gymnasium.make(policy.env, disable_env_checker=True)
    for seed in range(20):
        observation, ended = env.reset(seed=seed)[0], False
        while not ended:
            observation, reward, terminated, truncated, _ = env.step(policy(observation))
            total, ended = total + reward, terminated or truncated
    return total / 20


def idle_episode(name, **options):
    task = Task(f"awkward_tasks:{name}")
    policy = Policy(task.id, ((np.zeros((2, 2)), np.zeros(2)),), np.zeros(2), np.ones(2), True)
    with Engine(task) as engine:
        return next(engine.run(Batch([policy], [0], **options)))


@pytest.mark.parametrize("name", ["Cart", *ACTION_SPACES, "Panel", "SmallSeeds"])
def test_what_passes_gymnasiums_checker_is_learnt(name, tmp_path):
    with warnings.catch_warnings(action="ignore"):
        check_env(gymnasium.make(f"{name}-v0").unwrapped)
    train(job_on(name, curve_episodes=5), tmp_path)
    assert return_in_gymnasium(tmp_path) > -1.6


@pytest.mark.parametrize("method", EVERY_METHOD)
def test_the_range_of_the_actions_makes_no_difference_to_any_method(method, tmp_path):
    curves = []
    for name in ("Cart", "Offset"):
        train(job_on(name, method, budget=40), tmp_path / name)
        curves.append([row.eval_return for row in read_curve(tmp_path / name)])
    assert len(set(curves[0])) > 1
    assert curves[1] == pytest.approx(curves[0], rel=1e-3)


def test_missing_readings_are_bridged_and_counted(tmp_path):
    record = train(job_on("Flicker", curve_episodes=5), tmp_path)
    assert return_in_gymnasium(tmp_path) > -1.6
    assert record["episodes_with_gaps"] / record["episodes"] == pytest.approx(1 - 0.95**16, abs=0.1)
    assert f"{record['episodes_with_gaps']} episodes had NaN" in outcome(record)
    policy = load_policy(tmp_path / "policy.npz")
    assert np.abs(policy.obs_mean - 100).max() < 0.5 and policy.obs_std.max() < 2


@pytest.mark.parametrize("method", ["smtp", "ng-lin"])
def test_a_last_observation_that_nothing_acts_on_may_be_nan(method, tmp_path):
    for name in ("Cart", "DarkEnd"):
        train(job_on(name, method, budget=40), tmp_path / name)
    assert stored(tmp_path / "Cart")[0] == stored(tmp_path / "DarkEnd")[0]


def test_a_lost_state_earns_nothing_more():
    episode = idle_episode("Explodes", record=True)
    assert (episode.unstable, episode.length, episode.total) == (True, 3, 2.0)
    assert np.isfinite(episode.trajectory.observations).all()


def test_only_a_task_that_never_ends_is_cut(caplog, monkeypatch):
    monkeypatch.setattr(rehearsal, "LONGEST_EPISODE", 3000)
    assert idle_episode("Shift", exploration=np.ones(2)).length == 1234 and not caplog.text
    assert idle_episode("Endless").length == 1000 and "cut at 1,000 steps" in caplog.text


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("OldStep", "four values of the old Gym"),
        ("OldReset", "seed=None"),
        ("NoInfo", "(observation, info)"),
        ("WrongSize", "of shape (3,), does not fit"),
        ("TwoRewards", "one number"),
        ("NoReward", "NaN"),
        ("TwoEnds", "one truth value"),
        ("Raises", "KeyError: 'engine', in line"),
        ("Words", "Text("),
        ("Ragged", "Sequence("),
    ],
)
def test_a_broken_task_gets_one_message_before_any_work(name, cause, tmp_path, capfd):
    assert main(["train", f"awkward_tasks:{name}", "--out", str(tmp_path / "run")]) == 2
    (message,) = capfd.readouterr().err.splitlines()
    assert cause in message and not (tmp_path / "run").exists()


def test_a_task_that_forgets_to_seed_itself_repeats_all_the_same(tmp_path, capfd):
    assert main(["train", "awkward_tasks:Careless", "--episodes", "12", "--out", str(tmp_path)]) == 0
    assert main(["verify", str(tmp_path)]) == 0
    assert "cannot be repeated" not in capfd.readouterr().err


def test_a_run_does_not_carry_on_in_a_task_whose_code_has_changed(tmp_path, monkeypatch):
    with pytest.raises(KeyboardInterrupt):
        train(job_on("Cart"), tmp_path, watch=stop_after(10))
    monkeypatch.setattr(Cart, "force", lambda self, action: 0.9 * action)
    with pytest.raises(UserError, match="another task"):
        train(job_on("Cart"), tmp_path)


def test_a_policy_notices_that_its_task_was_registered_anew(tmp_path, monkeypatch, caplog):
    train(job_on("Cart", budget=6), tmp_path)
    policy = load_policy(tmp_path / "policy.npz")
    assert not policy.recipe.is_outdated(policy.env)
    monkeypatch.setattr(gymnasium.spec("Cart-v0"), "kwargs", {"gain": 0.1})
    with caplog.at_level(logging.WARNING):
        task_of_policy(policy)
    assert "other arguments" in caplog.text
    assert main(["verify", str(tmp_path)]) == 2


def test_whatever_a_task_prints_stays_out_of_the_result(tmp_path):
    source = """
import ctypes, os, gymnasium
from awkward_tasks import Cart

def shout():
    print("python"), os.write(1, b"descriptor"), ctypes.CDLL(None).printf(b"compiled")

class Loud(Cart):
    def seen(self):
        shout()
        return self.place.copy()

    def close(self):
        shout()

shout()
gymnasium.register("Loud-v0", Loud, max_episode_steps=2)
"""
    (tmp_path / "loud.py").write_text(
        f"import sys; sys.path.append({str(Path(__file__).parents[1])!r}){source}"
    )
    policy = Policy("loud:Loud-v0", ((np.eye(2), np.zeros(2)),), np.zeros(2), np.ones(2), True)
    (tmp_path / "policy.npz").write_bytes(to_bytes(policy))
    command = [sys.executable, "-m", "threepoint.cli", "evaluate", ".", "--json", "--episodes", "2"]
    result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)
    assert json.loads(result.stdout)["lengths"] == [2, 2]
    assert all(word in result.stderr for word in ("python", "descriptor", "compiled"))


def test_a_run_from_before_actions_were_scaled_carries_on_as_it_was(tmp_path):
    """Version 0.1 made both files in stored/: the checkpoint after 12 episodes, and the curve of all 60."""
    old = Path(__file__).with_name("stored")
    shutil.copy(old / "checkpoint.npz", tmp_path)
    command = "train awkward_tasks:Narrow --method stp --episodes 60 --set step=0.001 curve_episodes=1 --out"
    for folder in (tmp_path, tmp_path / "new"):
        assert main([*command.split(), str(folder)]) == 0
    then, carried_on, new = (
        np.loadtxt(folder / "curve.csv", delimiter=",", skiprows=1)
        for folder in (old, tmp_path, tmp_path / "new")
    )
    assert carried_on == pytest.approx(then, rel=1e-9) and new != pytest.approx(then, rel=1e-2)
