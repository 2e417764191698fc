"""BTP's rule, on made-up tasks whose answers are known."""

from dataclasses import replace

import numpy as np
import pytest
from support import small_job, stop_after, stored

from threepoint.methods.btp import Btp, BtpSettings
from threepoint.simulation.counter import Counter, Shape
from threepoint.simulation.episode import Episode, Trajectory
from threepoint.simulation.moments import Moments
from threepoint.training import run
from threepoint.training.start import train

HORIZON = 200
FREQUENCIES = 2 * np.pi * np.array([1, 4, 16, 0]) / HORIZON  # the last input is constant
OBSERVATIONS = np.cos(np.arange(HORIZON + 1)[:, np.newaxis] * FREQUENCIES)
PLAIN = {"probes": 0, "bias_scale": 1, "bias_lead": 0, "bias_delay": 0, "large": None}
PLAIN |= {"stint": None, "slowness": 0, "settling": None}


def worth(policy):
    return policy.layers[0][0].sum()


def made_up(reward=lambda policy, step: worth(policy), length=HORIZON, unstable=False, **settings):
    """BTP on a task that pays reward(policy, step); its batches; and the returns that it told."""
    batches, told = [], []

    def episode(batch, index):
        policies, steps = batch.part(index, index + 1).policies, batch.stint_steps(HORIZON)
        rewards = [reward(policies[min(t // steps, batch.stints - 1)], t) for t in range(length)]
        seen = OBSERVATIONS[:length]
        moments = Moments(length, seen.mean(axis=0), length * seen.var(axis=0))
        path = Trajectory(OBSERVATIONS[: length + 1], None, None) if index < batch.recorded else None
        handovers = [sum(rewards[:t]) for t in range(steps, length, steps)][: batch.stints - 1]
        fell = length < HORIZON and not unstable
        return Episode(sum(rewards), length, fell, unstable, moments, path, handovers=handovers)

    def simulate(_, batch):
        batches.append(batch)
        return [episode(batch, index) for index in range(len(batch.seeds))]

    counter = Counter(Shape("MadeUp-v0", 4, 2, HORIZON), simulate, np.random.default_rng(9), 10**9)
    method = Btp(BtpSettings(**PLAIN | settings), 1, counter, np.random.default_rng(0))
    tell = method.optimiser.tell
    method.optimiser.tell = lambda values: (told.append(-values), tell(values))
    method.iterate()
    return method, batches, told


def trials(batch):
    return list(dict.fromkeys(batch.policies))


@pytest.mark.parametrize(("stint", "episodes"), [(None, 8), (200, 8), (100, 4), (60, 3), (50, 2), (5, 1)])
def test_a_stint_is_worth_what_a_whole_episode_of_its_trial_would_be(stint, episodes):
    method, (batch,), (returns,) = made_up(block=7, stint=stint, shift=0.25)
    np.testing.assert_allclose(returns, [HORIZON * (worth(each) - 0.25) for each in trials(batch)])
    assert (method.counter.episodes, method.counter.env_steps) == (episodes, episodes * HORIZON)


def test_the_first_fifth_of_a_stint_is_not_scored():
    _, _, (returns,) = made_up(lambda _, step: 1000 if step % 50 < 10 else step // 50, block=3, stint=50)
    np.testing.assert_allclose(returns, HORIZON * np.arange(4))


@pytest.mark.parametrize("unstable", [False, True])
@pytest.mark.parametrize("length", [101, 150])
def test_a_trial_that_ends_its_episode_loses_and_the_next_gets_the_median(length, unstable):
    _, _, (returns,) = made_up(lambda _, step: 2 + step // 50, length, unstable, block=3, stint=50)
    np.testing.assert_allclose(returns / HORIZON, [2, 3, -np.inf, 2])


@pytest.mark.parametrize(("length", "episodes"), [(150, 2), (149, 8)])
def test_stints_go_on_only_while_episodes_last(length, episodes):
    method, batches, _ = made_up(length=length, block=7, stint=50)
    method.iterate()
    assert [len(batch.seeds) for batch in batches] == [2, episodes]


@pytest.mark.parametrize("settings", [{"block_scale": 3}, {"block": 8}])  # the first is 3 √10 trials
def test_a_block_grows_to_fill_its_episodes(settings):
    _, (batch,), _ = made_up(stint=50, **settings)
    assert (len(batch.seeds), len(trials(batch))) == (3, 12)


@pytest.mark.parametrize("slowness", [0.5, 1])
def test_the_weights_of_slow_inputs_get_longer_steps_and_an_action_the_same_one(slowness):
    method, batches, _ = made_up(block=256, candidates=1, step=0.3, slowness=slowness)
    for _ in range(7):
        method.iterate()
    moves = []
    for batch in batches[1:]:
        centre, *rest = (np.column_stack(policy.layers[0]) for policy in batch.policies)
        moves.extend(np.concatenate(rest - centre))
    *weights, constant, bias = np.std(moves, axis=0)
    expected = np.sin(FREQUENCIES[:3] / 2) ** -slowness  # a cosine's changes are 2 sin(ω/2) of its size
    np.testing.assert_allclose(weights / weights[0], expected / expected[0], rtol=0.08)
    assert constant == 0 and bias == pytest.approx(0.3 / 5**0.5, rel=0.05)
    assert np.linalg.norm([*weights, bias]) == pytest.approx(0.3, rel=0.05)


def test_the_step_and_the_pull_are_halved_after_seven_times_the_settling():
    method, batches, _ = made_up(block=256, candidates=1, pull=0.01, step=0.3, settling=2 / 7)
    method.iterate()
    method.iterate()
    weights = [np.array([policy.layers[0][0] for policy in batch.policies]) for batch in batches[::2]]
    steps = [np.std(each[1:] - each[0]) for each in weights]
    np.testing.assert_allclose(steps, 0.3 / 5**0.5 / np.array([1, 2]), rtol=0.06)
    assert method.optimiser.pull == pytest.approx(0.005)


@pytest.mark.parametrize(
    ("candidates", "pull", "block"), [(1, 0.01, 95), (None, 0.01, 95), (2, 0.01, 64), (1, None, 64)]
)
def test_only_a_block_that_is_never_screened_passes_64(candidates, pull, block):
    _, (batch,), _ = made_up(block_scale=30, candidates=candidates, pull=pull)
    assert len(batch.seeds) == 1 + block


def moves_of(batch):
    """Of the trials from the centre: a row for each action, which ends with the bias."""
    centre, *rest = (np.column_stack(policy.layers[0]) for policy in trials(batch))
    return np.concatenate(rest - centre)


@pytest.mark.parametrize(("length", "step"), [(29, 0.45), (30, 2.5 / 10 ** (1 / 3))])
def test_the_probes_are_counted_and_choose_the_step(length, step):
    method, (_, batch), _ = made_up(length=length, probes=2, block=256, candidates=1)
    assert method.counter.episodes == 2 + 257
    assert np.linalg.norm(moves_of(batch).std(axis=0)) == pytest.approx(step, rel=0.05)


@pytest.mark.parametrize(("length", "first"), [(20, [False, True]), (HORIZON, [True, False])])
def test_a_robot_that_falls_starts_with_its_biases_and_another_with_its_weights(length, first):
    method, batches, _ = made_up(length=length, probes=1, bias_lead=2, bias_delay=2)
    method.iterate()
    method.iterate()
    moved = [[moves[:, :-1].any(), moves[:, -1].any()] for moves in map(moves_of, batches[1:])]
    assert moved == [first, first, [True, True]]


@pytest.mark.parametrize(("large", "length", "shift"), [(9, 79, 3), (9, 80, 4), (10, 79, 4)])
def test_only_a_large_policy_that_falls_keeps_some_of_the_alive_bonus(large, length, shift):
    _, _, (returns,) = made_up(lambda *_: 5, length, probes=1, large=large, shift=4, bonus=0.25)
    np.testing.assert_allclose(returns, length * (5 - shift))


@pytest.mark.parametrize(("length", "episodes", "pull"), [(79, 8, 0.02), (149, 8, 0.01), (150, 2, 0.01)])
def test_a_large_policy_settles_once_it_stays_up_and_has_stints_once_episodes_last(length, episodes, pull):
    method, batches, _ = made_up(length=length, probes=1, large=9, block=7, stint=50, settling=1 / 7)
    method.iterate()
    assert (len(batches[-1].seeds), method.optimiser.pull) == (episodes, pytest.approx(pull))


def test_a_step_in_the_components_is_the_deviation_of_an_action():
    _, (_, batch), _ = made_up(probes=1, large=9, block=256, step=0.3, lookahead=2)
    centre = batch.policies[0]
    inputs = np.column_stack([(OBSERVATIONS[:-1] - centre.obs_mean) / centre.obs_std, np.ones(HORIZON)])
    assert np.std(moves_of(batch) @ inputs.T) == pytest.approx(0.3, rel=0.08)


def test_a_large_policy_climbs():
    method, _, _ = made_up(probes=1, large=9, block=32)
    for _ in range(30):
        method.iterate()
    assert worth(method.policy()) > 1


def test_kept_takes_the_place_of_a_pull():
    plain, pulled = (made_up(block=6, kept=2, pull=pull)[0].optimiser.x for pull in (None, 0.5))
    assert plain.any() and plain.tolist() == pulled.tolist()


@pytest.mark.parametrize(
    "move",
    [{}, {"pull": 0.03, "candidates": 1, "settling": 2}, {"probes": 2, "large": 9, "lookahead": 5}],
)
def test_a_run_with_stints_resumes_in_the_middle_of_an_iteration(tmp_path, monkeypatch, move):
    job = small_job("btp", "Swimmer-v5", 12, block=11, stint=250, slowness=0.7, **move)
    job = replace(job, engine="lanes")
    train(job, tmp_path / "whole")
    monkeypatch.setattr(run, "CHECKPOINT_SECONDS", 0)
    while not (tmp_path / "stopped" / "run.json").exists():
        try:
            train(job, tmp_path / "stopped", watch=stop_after(2))
        except KeyboardInterrupt:
            continue
    assert stored(tmp_path / "stopped") == stored(tmp_path / "whole")
