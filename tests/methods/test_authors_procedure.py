"""The study `authors-2018`, against a plain Gymnasium program of Sener's procedure."""

from dataclasses import replace

import gymnasium
import numpy as np
import pytest
from support import small_job, study_of

from threepoint.errors import UserError
from threepoint.runs.record import read_curve
from threepoint.training.seeds import evaluation_seeds
from threepoint.training.start import train

ENV, K, ITERATIONS = "Hopper2018-v0", 2, 10


def plain_curve(step, momentum=None, probe=None):
    """The count and the return after every fifth iteration. Only its random streams are taken from us."""
    *streams, evaluation = np.random.SeedSequence(0).spawn(3)
    directions, starts = map(np.random.default_rng, streams)
    env, x = gymnasium.make(f"threepoint.tasks:{ENV}"), np.zeros((3, 11))
    z, velocity, mean, std, seen, count, curve = x, x, 0.0, 1.0, [], 0, []

    def play(matrix, seed):
        (observation, _), observations, total, over = env.reset(seed=int(seed)), [], 0.0, False
        while not over:
            observations.append(observation)
            observation, reward, terminated, truncated, _ = env.step(matrix @ ((observation - mean) / std))
            total, over = total + reward, terminated or truncated
        return total, observations

    for iteration in range(1, ITERATIONS + 1):
        s = directions.standard_normal((3, 11))
        if momentum is None:
            points = [x, x - probe * s, x + probe * s]
        else:
            points = [z, *(x - step / (1 - momentum) * (momentum * velocity + way * s) for way in (1, -1))]
        played = [[play(point, seed) for seed in starts.integers(2**63, size=K)] for point in points]
        stay, plus, minus = (np.mean([total - len(path) for total, path in each]) for each in played)
        if plus != minus and max(plus, minus) >= stay:  # a trial wins a tie with the incumbent
            way = 1 if plus > minus else -1
            velocity = (momentum or 0) * velocity + way * s
            x, z = x - step * velocity, points[way]
        seen += [observation for (_, path), *_ in played for observation in path]  # the first worker's
        mean, std = np.mean(seen, axis=0), np.std(seen, axis=0)
        count += sum(len(path) for each in played[1:] for _, path in each)
        if iteration % 5 == 0:
            curve.append((count / 1000, play(x, *evaluation_seeds(evaluation, 1))[0]))
    return curve


@pytest.mark.parametrize(
    ("variant", "plain"),
    [
        ("stp-0.04-probe-0.01", {"step": 0.04, "probe": 0.01}),
        ("smtp-0.005-beta-0.9", {"step": 0.005, "momentum": 0.9}),
    ],
)
def test_a_run_of_the_study_follows_the_plain_program(variant, plain, tmp_path):
    (cell,) = study_of(f"study: authors-2018\nenvs: {ENV}\nmethods: {variant}\nrepeats: {K}").cells
    settings = cell.settings | {"curve_every": 5, "curve_episodes": 1}
    train(replace(cell.job(0), settings=settings, budget=3 * K * ITERATIONS, engine="mujoco"), tmp_path)
    rows = read_curve(tmp_path)
    assert [row.iteration for row in rows] == [0, 5, 10]
    np.testing.assert_allclose([row[-2:] for row in rows[1:]], plain_curve(**plain), rtol=1e-5)


def test_the_study_has_the_co_authors_two_grids():
    cells = study_of("study: authors-2018\nenvs: Swimmer2018-v0").cells
    stp_steps, ks = [0.01, 0.02, 0.04, 0.08, 0.16], [1, 2, 4]
    smtp_steps = [0.001, 0.005, *stp_steps, 0.32, 0.64, 1]

    def grid(method, other):
        return sorted((c.settings["step"], c.settings[other], c.repeats) for c in cells if c.method == method)

    assert grid("stp", "probe_step") == [
        (a, d, k) for a in stp_steps for d in stp_steps if d <= a for k in ks
    ]
    assert grid("smtp", "momentum") == [
        (g, b, k) for g in smtp_steps for b in (0.1, 0.5, 0.9, 0.99) for k in ks
    ]
    shared = {"half_life": None, "one_worker": True, "curve_every": 5, "curve_episodes": 100}
    assert all(cell.settings.items() >= shared.items() for cell in cells)


def test_a_probe_cannot_reuse_a_value_that_nobody_measured():
    with pytest.raises(UserError, match="moves to an untried one"):
        small_job("stp", probe_step=0.01, reuse_incumbent=True)
