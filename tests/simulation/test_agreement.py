import shutil

import gymnasium
import numpy as np
import pytest
from support import small_job, study_of

from threepoint.analysis.runs import read_table
from threepoint.cli import main
from threepoint.runs.policy_file import load_policy
from threepoint.simulation.actor import Actor
from threepoint.simulation.on_gymnasium import GymnasiumSimulator
from threepoint.training.agreement import EPISODES, Agreement
from threepoint.training.seeds import evaluation_seeds, streams
from threepoint.training.start import train


def test_chance_seldom_passes_for_a_difference_and_a_difference_is_found():
    random = np.random.default_rng(0)
    pairs = 3000 + 100 * random.normal(size=(1000, 2, EPISODES))
    assert np.mean([not Agreement(*pair).holds for pair in pairs]) < 0.005
    assert np.mean([not Agreement(lanes + 200, mujoco).holds for lanes, mujoco in pairs[:200]]) > 0.99


def test_one_wild_return_does_not_hide_a_difference():
    lanes, mujoco = np.random.default_rng(0).normal([[3460], [-70]], 100, (2, EPISODES))
    mujoco[0] = -640_000  # Student's test passes these
    assert not Agreement(lanes, mujoco).holds


def test_verify_plays_a_run_of_the_lanes_in_mujoco(tmp_path, capfd, monkeypatch):
    assert train(small_job(budget=12), tmp_path)["engine"] == "lanes"
    assert not main(["verify", str(tmp_path)])
    assert "in MuJoCo itself: agrees with the lanes" in capfd.readouterr().out

    run = GymnasiumSimulator.run
    monkeypatch.setattr(
        GymnasiumSimulator, "run", lambda *work: [e._replace(total=e.total + 100) for e in run(*work)]
    )
    with pytest.raises(SystemExit, match="1"):
        main(["verify", str(tmp_path)])
    assert "differs from the lanes" in capfd.readouterr().out


def test_replay_gives_each_success_gymnasiums_own_return_and_plays_it_once(tmp_path, capfd, monkeypatch):
    monkeypatch.chdir(tmp_path)
    study = study_of(
        "study: a\ntasks: {brief: {id: Hopper-v5, max_episode_steps: 8}}\nenvs: brief\nseeds: 0-1\n"
        "episodes: 12\nmethods: [stp, smtp]\nsettings: {stp: {threshold: 1}}"
    )
    study.save()
    records = {folder: train(job, folder) for folder, job in study.runs().items()}
    assert not main(["replay", "results/a"])
    assert "2 of 2 policies" in capfd.readouterr().out

    (first, record), env = next(iter(records.items())), gymnasium.make("Hopper-v5")
    policy, total = Actor(load_policy(first)), 0
    for seed in evaluation_seeds(streams(0).evaluation, 100, record["episodes_to_threshold"]):
        observation, _ = env.reset(seed=seed)
        for _ in range(8):
            observation, reward, *_ = env.step(policy(observation))
            total += reward
    row = read_table(study.folder, "replayed").iloc[0]
    assert (row.method, row.seed, row.lanes_return) == ("stp", 0, round(record["confirmed_return"], 2))
    assert row.mujoco_return == round(total / 100, 2)

    shutil.rmtree(first)
    monkeypatch.delattr(GymnasiumSimulator, "run")
    assert not main(["replay", "results/a"])
    assert read_table(study.folder, "replayed")["seed"].tolist() == [1]
