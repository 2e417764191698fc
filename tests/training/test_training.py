import csv
import json
from dataclasses import replace

import gymnasium
import numpy as np
import pytest
from support import EVERY_METHOD, linear_policy, small_job, stored

from threepoint.runs import checkpoint
from threepoint.runs.policy_file import load_policy
from threepoint.simulation.counter import Counter, Shape
from threepoint.simulation.engine import Engine
from threepoint.simulation.episode import Batch, Episode
from threepoint.tasks.task import Task
from threepoint.training.evaluation import Evaluator
from threepoint.training.start import train


def curve(folder):
    with (folder / "curve.csv").open() as file:
        return [{key: float(value) for key, value in row.items()} for row in csv.DictReader(file)]


@pytest.mark.parametrize("method", EVERY_METHOD)
@pytest.mark.parametrize("env", ["Swimmer-v5", "Hopper-v5", "HalfCheetah-v5", "Ant-v5", "Humanoid-v5"])
def test_every_method_runs_on_every_task(env, method, tmp_path):
    job = replace(small_job(method, env), max_steps=1, repeats=1)
    record = train(job, tmp_path)
    assert [row["iteration"] for row in curve(tmp_path)] == [0, 1]
    assert (record["status"], record["stopped_by"]) == ("budget", "steps")
    task = Task(env)
    assert load_policy(tmp_path / "policy.npz").shape == (task.actions, task.observations)


@pytest.mark.parametrize("method", EVERY_METHOD)
def test_every_simulated_episode_is_counted(method, tmp_path, monkeypatch):
    lengths, run = [], Engine.run

    def spy(engine, batch):
        for episode in run(engine, batch):
            lengths.append(episode.length)
            yield episode

    monkeypatch.setattr(Engine, "run", spy)
    record = train(small_job(method, budget=26), tmp_path)
    assert 20 < record["episodes"] <= 26
    assert record["episodes"] + record["eval_episodes"] == len(lengths)
    assert curve(tmp_path)[-1]["episodes"] == record["episodes"]
    assert 0 < curve(tmp_path)[-1]["env_steps"] == record["env_steps"] < sum(lengths)


def test_the_record_and_the_curve_have_the_documented_form(tmp_path):
    train(small_job("stp", "Pendulum-v1", budget=12), tmp_path)
    lines = (tmp_path / "curve.csv").read_text().splitlines()
    assert lines[0] == "iteration,episodes,env_steps,paper_episodes,eval_return"
    assert [line.rpartition(",")[0] for line in lines[1:]] == ["0,0,0,0.0", "1,6,1200,0.8", "2,12,2400,1.6"]
    record = json.loads((tmp_path / "run.json").read_text())
    expected = {
        "format": 2,
        "env": "Pendulum-v1",
        "method": "stp",
        "repeats": 2,
        "seed": 0,
        "status": "budget",
    }
    assert record.items() >= (expected | {"episodes_to_threshold": None, "confirmed_return": None}).items()
    assert {"numpy", "mujoco", "gymnasium"} <= record["versions"].keys()
    assert record["processor"] and record["seconds"] > 0 and "commit" in record


@pytest.mark.parametrize("method", EVERY_METHOD)
def test_threads_and_evaluation_change_nothing_in_training(method, tmp_path):
    train(small_job(method), tmp_path / "plain")
    train(small_job(method), tmp_path / "threads", threads=3)
    assert stored(tmp_path / "threads") == stored(tmp_path / "plain")
    train(small_job(method, curve_episodes=3, threshold=1), tmp_path / "evaluated")
    plain, evaluated = (checkpoint.load(tmp_path / name) for name in ("plain", "evaluated"))
    np.testing.assert_equal(evaluated["counter"], plain["counter"])
    np.testing.assert_equal(evaluated["method"], plain["method"])


def test_ars_v2_on_hopper_equals_a_plain_gymnasium_program(tmp_path):
    directions, episodes, _ = map(np.random.default_rng, np.random.SeedSequence(0).spawn(3))
    env, weights, mean, std, seen = gymnasium.make("Hopper-v5"), np.zeros((3, 11)), 0.0, 1.0, []

    def shifted_return(matrix, seed):
        (observation, _), total, over = env.reset(seed=int(seed)), 0.0, False
        while not over:
            seen.append(observation)
            observation, reward, terminated, truncated, _ = env.step(matrix @ ((observation - mean) / std))
            total, over = total + reward - 1, terminated or truncated
        return total

    for _ in range(4):
        deltas, seeds = directions.standard_normal((8, 3, 11)), iter(episodes.integers(2**63, size=16))
        pairs = np.array(
            [[shifted_return(weights + s * d, next(seeds)) for s in (0.025, -0.025)] for d in deltas]
        )
        top = np.argsort(pairs.max(axis=1))[-4:]
        weights = weights + 0.01 / (4 * pairs[top].std()) * np.tensordot(pairs[top] @ [1, -1], deltas[top], 1)
        mean, std = np.mean(seen, axis=0), np.std(seen, axis=0)

    assert train(small_job("ars-v2t", budget=64, directions=8, kept=4), tmp_path)["env_steps"] == len(seen)
    np.testing.assert_allclose(checkpoint.load(tmp_path)["method"]["point"], weights.ravel(), atol=1e-6)


def test_seeds_differ_and_zero_is_one_of_them(tmp_path):
    for name, seed in [("a", 0), ("b", 0), ("c", 1)]:
        train(small_job(seed=seed), tmp_path / name)
    assert stored(tmp_path / "a") == stored(tmp_path / "b") != stored(tmp_path / "c")


def test_the_grid_grows_by_five_percent(tmp_path):
    train(replace(small_job("stp", "InvertedPendulum-v5", budget=300, step=1e-3), repeats=1), tmp_path)
    expected = [0]
    for episodes in range(3, 301, 3):
        if episodes >= 1.05 * expected[-1] - 1e-9 or episodes == 300:
            expected.append(episodes)
    assert [row["episodes"] for row in curve(tmp_path)] == expected


def test_a_reached_threshold_is_confirmed_and_its_policy_stored(tmp_path):
    job = small_job("ars-v2t", "InvertedPendulum-v5", budget=120, threshold=40, step=0.05)
    stopped, whole = train(replace(job, stop_at_threshold=True), tmp_path / "a"), train(job, tmp_path / "b")
    assert 0 < stopped["episodes"] == stopped["episodes_to_threshold"] == whole["episodes_to_threshold"] < 120
    assert whole["episodes"] == 120 and whole["status"] == "reached" and whole["confirmed_return"] >= 40
    assert stored(tmp_path / "a")[1] == stored(tmp_path / "b")[1]
    policy = load_policy(tmp_path / "a" / "policy.npz")
    returns = [episode.total for episode in Engine(Task(policy.env)).run(Batch([policy] * 100, range(100)))]
    assert np.mean(returns) == pytest.approx(whole["confirmed_return"], rel=0.15)


def test_a_run_that_only_gives_unstable_episodes_has_diverged(tmp_path):
    record = train(small_job("ars-v1t", "user_tasks:Slide-v0", budget=1000, step=1e15, clip=False), tmp_path)
    assert record["status"] == "diverged" and 100 <= record["unstable_episodes"] < record["episodes"] < 200
    assert np.isnan(curve(tmp_path)[-1]["eval_return"])
    assert not load_policy(tmp_path / "policy.npz").layers[0][0].any()


def evaluate(returns, policies):
    returns, seeds = iter(returns), []

    def simulate(_, batch):
        seeds.extend(batch.seeds)
        return [Episode(next(returns), 1, False, False, None, None) for _ in batch.seeds]

    evaluator = Evaluator(simulate, np.random.SeedSequence(0), threshold=10, curve_episodes=1)
    counter = Counter(Shape("Hopper-v5", 11, 3, 1000), simulate, np.random.default_rng(0), 0)
    for counter.episodes, policy in enumerate(policies):
        evaluator.evaluate(policy, counter.episodes, counter)
    return evaluator, seeds


def test_a_lucky_evaluation_is_not_a_success():
    first, second, third = (linear_policy("Hopper-v5", seed=seed) for seed in range(3))
    clearly_failing, just_failing, passing = [50] + [1, 2] * 5, [11] + [5, 14.9] * 50, [10] + [5, 15] * 50
    evaluator, seeds = evaluate(clearly_failing + just_failing + passing, [first, second, third])
    assert (evaluator.episodes_to_threshold, evaluator.confirmed_return, evaluator.kept) == (2, 10, third)
    assert evaluator.episodes == len(seeds) == 213
    assert len(set(seeds)) == 211  # the curve's seed is fixed, and every confirmation's are fresh


def test_an_unchanged_policy_is_not_simulated_and_the_best_is_kept():
    first, second = (linear_policy("Hopper-v5", seed=seed) for seed in range(2))
    evaluator, seeds = evaluate([7, 3], [first, first, second])
    assert [row.eval_return for row in evaluator.rows] == [7, 7, 3]
    assert len(seeds) == 2 and evaluator.kept is first
