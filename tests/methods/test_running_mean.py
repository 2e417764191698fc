"""The rollouts of benchmarks/running_mean.py, against a plain Gymnasium program."""

import runpy
from pathlib import Path

import gymnasium
import numpy as np

import threepoint as tp
from threepoint.simulation.policy import Policy

ENV = "Hopper2018-v0"
roll_out = runpy.run_path(str(Path(__file__).parents[2] / "benchmarks" / "running_mean.py"))["roll_out"]


def test_each_worker_keeps_the_mean_of_all_that_it_has_seen():
    random = np.random.default_rng(0)
    earlier, weights = random.normal(size=(20, 11)), random.normal(0, 0.3, (2, 3, 11))
    policies = [Policy(ENV, ((each, np.zeros(3)),), np.zeros(11), np.full(11, 2), False) for each in weights]
    means, counts = np.tile(earlier.mean(axis=0), (2, 1)), np.full(2, 20.0)
    episodes = roll_out(tp.make_vec(ENV, 2), policies, [5, 6], means, counts)
    assert episodes[0].length != episodes[1].length

    env = gymnasium.make(f"threepoint.tasks:{ENV}")
    for worker, episode in enumerate(episodes):
        seen, total, ended = [*earlier, env.reset(seed=5 + worker)[0]], 0, False
        while not ended:
            observation, reward, ended, *_ = env.step(
                weights[worker] @ (seen[-1] - np.mean(seen, axis=0)) / 2
            )
            seen, total = [*seen, observation], total + reward
        assert episode.length == counts[worker] - 20 == len(seen) - 21
        np.testing.assert_allclose(episode.total, total, rtol=1e-4)
        np.testing.assert_allclose(means[worker], np.mean(seen[:-1], axis=0), atol=1e-4)
        np.testing.assert_allclose(episode.moments.mean, np.mean(seen[20:-1], axis=0), atol=1e-4)
