"""The derivative-free methods, on functions instead of a simulator."""

import numpy as np
import pytest
from support import on_a_function

TARGET = np.linspace(-0.5, 0.5, 8)
SEARCHES = ["stp", "smtp", "stp-is", "smtp-is", "ars-v1t", "ars-v2t", "cma-es", "btp"]


def hill(weights):
    return -np.sum((weights - TARGET) ** 2)


def weights_of(method):
    return method.policy().layers[0][0].ravel()


def iterate(method, count):
    for _ in range(count):
        method.iterate()
    return weights_of(method)


def test_ars_equals_a_plain_transcription():
    step, noise, count, kept = 0.05, 0.1, 6, 3
    random, point = np.random.default_rng(3), np.zeros(8)
    for _ in range(20):
        deltas = random.standard_normal((count, 8))
        trials = [(hill(point + noise * delta), hill(point - noise * delta), delta) for delta in deltas]
        top = sorted(trials, key=lambda trial: max(trial[:2]), reverse=True)[:kept]
        sigma = np.std([reward for trial in top for reward in trial[:2]])
        point = point + step / (kept * sigma) * sum((plus - minus) * delta for plus, minus, delta in top)
    method, _ = on_a_function("ars-v2t", hill, seed=3, step=step, noise=noise, directions=count, kept=kept)
    np.testing.assert_allclose(iterate(method, 20), point, atol=1e-12)


@pytest.mark.parametrize("name", SEARCHES)
def test_each_climbs(name):
    method, _ = on_a_function(name, hill)
    assert hill(iterate(method, 150)) > 0.2 * hill(np.zeros(8))


@pytest.mark.parametrize("name", SEARCHES)
def test_an_unstable_episode_never_wins_whatever_it_earned(name):
    method, _ = on_a_function(name, lambda weights: np.nan if weights[-1] > 0.2 else hill(weights))
    assert iterate(method, 60)[-1] <= 0.25
    assert method.counter.unstable > 0


@pytest.mark.parametrize("name", SEARCHES)
@pytest.mark.parametrize("value", [1.0, np.nan])
def test_equal_or_unstable_returns_leave_the_policy_finite(name, value):
    assert np.isfinite(iterate(on_a_function(name, lambda _: value)[0], 5)).all()


def test_an_iteration_costs_three_k_independent_episodes():
    method, batches = on_a_function("smtp", hill, repeats=4)
    iterate(method, 5)
    counter = method.counter
    assert (counter.episodes, counter.env_steps, counter.perturbed_steps) == (60, 600, 400)
    assert len({seed for batch in batches for seed in batch.seeds}) == 60


def test_reuse_and_common_seeds():
    method, batches = on_a_function("stp", hill, repeats=2, reuse_incumbent=True, common_seeds=True)
    iterate(method, 3)
    assert [len(batch.seeds) for batch in batches] == [6, 4, 4]
    assert batches[1].seeds[:2] == batches[1].seeds[2:] != batches[2].seeds[:2]
    assert method.counter.perturbed_steps == 120


def test_smtp_searches_as_stp_and_shows_an_average():
    stp = iterate(on_a_function("stp", hill, step=0.2)[0], 30)
    np.testing.assert_array_equal(iterate(on_a_function("smtp", hill, step=0.1, evaluate="z")[0], 30), stp)
    assert not np.allclose(iterate(on_a_function("smtp", hill, step=0.1)[0], 30), stp)


def test_the_step_has_halved_after_its_half_life():
    def strides(**settings):
        method, batches = on_a_function("stp", lambda _: 0.0, **settings)
        iterate(method, 11)
        return np.array([batch.policies[1].layers[0][0][0, 0] for batch in batches])

    np.testing.assert_allclose((strides(half_life=10) / strides())[[0, 10]], [1, 0.5])


def test_the_shift_is_taken_for_each_step():
    method, _ = on_a_function("stp", lambda _: 100.0, shift=0.5, length=30)
    assert method.values([np.zeros(8)]).tolist() == [85.0]


def test_cma_is_diagonal_in_high_dimensions():
    large, small = (on_a_function("cma-es", np.sum, observations=size)[0] for size in (400, 4))
    assert large.strategy.opts["CMA_diagonal"] is True
    assert small.strategy.sm.C.shape == (8, 8)


def test_a_cma_checkpoint_survives_another_eigenvector_convention(monkeypatch):
    method, _ = on_a_function("cma-es", hill)
    expected = iterate(method, 40)
    eigh = np.linalg.eigh

    def mirrored(matrix):
        values, vectors = eigh(matrix)
        return values, vectors * (-1.0) ** np.arange(len(values))

    elsewhere, _ = on_a_function("cma-es", hill)
    monkeypatch.setattr(elsewhere.strategy.sm, "eigenmethod", mirrored)
    elsewhere.restore(method.state())
    assert not np.allclose(elsewhere.strategy.sm.B, method.strategy.sm.B)
    np.testing.assert_allclose(weights_of(elsewhere), expected, atol=1e-9)


def test_btp_runs_its_centre_and_a_block_on_fresh_seeds_and_counts_them_all():
    method, batches = on_a_function("btp", hill, block=6, probes=0)
    iterate(method, 4)
    assert len({seed for batch in batches for seed in batch.seeds}) == 28
    assert (method.counter.episodes, method.counter.perturbed_steps) == (28, 240)
    assert not any(part.any() for part in batches[0].policies[0].layers[0])


@pytest.mark.parametrize("observations", [1, 300])
@pytest.mark.parametrize("settings", [{"step": 0.5}, {"step": 0.5, "bias": False}, {"step_scale": 0.5}])
def test_btps_step_stays_the_deviation_of_an_action_on_any_task(observations, settings):
    plain = {"probes": 0, "slowness": 0, "bias_scale": 1, "bias_delay": 0, "settling": None, "large": None}
    method, batches = on_a_function(
        "btp", np.sum, observations=observations, block=256, candidates=1, **plain, **settings
    )
    iterate(method, 3)
    expected = settings.get("step", 0.5 / method.dimension**0.5)
    for batch in batches:
        centre, *trials = (each.layers[0][0].sum(axis=1) + each.layers[0][1] for each in batch.policies)
        assert np.std(trials - centre) == pytest.approx(expected, rel=0.15)
