"""Block three-point search, against a plain transcription that uses scikit-learn's Gaussian process."""

import numpy as np
import pytest
from scipy.stats import norm, rankdata
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import Matern

import threepoint as tp

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def bowl(points):
    return (points - 1) ** 2 @ np.geomspace(1, 10, points.shape[-1])


def advance(optimiser, function, iterations):
    for _ in range(iterations):
        optimiser.tell(function(optimiser.ask()))
    return optimiser


def test_it_equals_a_plain_transcription():
    d, block, candidates, kept, step = 5, 6, 10, 2, 0.3
    random, x, seen = np.random.default_rng(1), np.zeros(d), []
    for _ in range(15):
        lines = random.standard_normal((block * candidates // 2, d))
        trials = np.array([x + sign * step * s for s in lines for sign in (1, -1)])
        if seen:
            known = np.vstack(seen[-4:])
            ranks = rankdata(bowl(known))
            kernel = Matern(1.25 * step * d**0.5, nu=2.5)
            model = GaussianProcessRegressor(kernel, alpha=0.2, optimizer=None)
            trials = trials[np.argsort(model.fit(known, ranks - ranks.mean()).predict(trials))]
        points = np.vstack([x, trials[:block]])
        seen.append(points)
        step *= np.exp(1.2 * (np.mean(bowl(points[1:]) <= bowl(x)) - 0.5))
        weights = [np.log(kept + 0.5) - np.log(place) for place in range(1, kept + 1)]
        x = np.average(sorted(points, key=bowl)[:kept], axis=0, weights=weights)

    optimiser = advance(tp.BTP(np.zeros(d), 0.3, block, candidates, seed=1), bowl, 15)
    np.testing.assert_allclose([*optimiser.x, optimiser.step], [*x, step], atol=1e-12)
    np.testing.assert_allclose(optimiser.z, min(np.vstack(seen), key=bowl), atol=1e-12)


def test_with_a_pull_it_equals_a_plain_transcription():
    def terraces(points):  # which give ties, and a failure
        return np.where(points[:, 0] < -0.2, np.inf, np.round(bowl(points)))

    random, x = np.random.default_rng(1), np.zeros(5)
    for _ in range(15):
        points = np.array(
            [x, *(x + sign * 0.3 * s for s in random.standard_normal((4, 5)) for sign in (1, -1))]
        )
        scores = norm.ppf((rankdata(-terraces(points)) - 0.5) / 9)
        x = x + 0.1 * sum(score * (point - x) for score, point in zip(scores, points, strict=True))

    optimiser = tp.BTP(np.zeros(5), 0.3, 8, candidates=1, step_range=(0.3, 0.3), seed=1, pull=0.1)
    np.testing.assert_allclose(advance(optimiser, terraces, 15).x, x, atol=1e-12)
    assert bowl(x) < bowl(np.zeros(5)) / 10
    assert not optimiser.state()["tried"].size


@pytest.mark.parametrize("arguments", [{"pull": 0}, {"pull": np.nan}, {"pull": 0.1, "kept": 2}])
def test_an_unusable_pull_is_refused(arguments):
    with pytest.raises(ValueError, match="pull"):
        tp.BTP(np.zeros(3), **arguments)


def test_at_its_smallest_it_is_stp():
    smallest = tp.BTP(np.zeros(4), 0.2, block=2, candidates=1, kept=1, step_range=(0.2, 0.2), seed=0)
    stp = advance(tp.STP(np.zeros(4), 0.2, seed=0), bowl, 100)
    np.testing.assert_allclose(advance(smallest, bowl, 100).x, stp.z, atol=1e-12)
    assert stp.value < bowl(np.zeros(4)) / 10


def test_scales_are_a_change_of_coordinates_and_zero_holds_one_still():
    scales = np.array([0.1, 1, 30, 0])
    scaled = tp.BTP(np.zeros(4), block=6, seed=0)
    scaled.scales = scales
    plain = advance(tp.BTP(np.zeros(3), block=6, seed=0), lambda u: bowl(u @ np.diag(scales)[:3]), 15)
    np.testing.assert_allclose(advance(scaled, bowl, 15).x, [*plain.x * scales[:3], 0], atol=1e-10)


@pytest.mark.parametrize("scales", [[0, 0], [1, 2, 3], [1, np.nan]])
def test_unusable_scales_are_refused(scales):
    optimiser = tp.BTP(np.zeros(2))
    optimiser.scales = scales
    with pytest.raises(ValueError, match="scales"):
        optimiser.ask()


def test_only_the_order_of_the_values_matters():
    plain = advance(tp.BTP(np.zeros(4), seed=0), bowl, 20)
    warped = advance(tp.BTP(np.zeros(4), seed=0), lambda points: np.log(bowl(points)) - 7, 20)
    assert plain.x.tobytes() == warped.x.tobytes()


def test_screening_finds_a_lower_value_in_as_many_evaluations():
    def values(candidates):
        starts = (tp.BTP(np.zeros(10), candidates=candidates, seed=seed) for seed in range(5))
        return [advance(optimiser, bowl, 50).value for optimiser in starts]

    assert max(values(24)) < min(values(1))


@pytest.mark.parametrize("size", [1e-6, 1, 1e6])
def test_a_quadratic_is_solved_at_any_scale(size):
    result = tp.minimize(lambda x: bowl(x / size), np.zeros(4), method="btp", seed=0)
    assert result.success
    np.testing.assert_allclose(result.x / size, 1, atol=1e-6)


def test_the_step_grows_on_a_plateau_and_shrinks_in_a_pit_within_its_range():
    def build():
        return tp.BTP(np.zeros(3), 1, step_range=(0.5, 4), seed=0)

    assert advance(build(), lambda points: np.ones(len(points)), 5).step == 4
    assert advance(build(), lambda points: np.arange(len(points)), 5).step == 0.5


@pytest.mark.parametrize("bad", [np.nan, np.inf, -np.inf])
def test_the_centre_moves_only_towards_finite_values(bad):
    optimiser = advance(tp.BTP(np.zeros(3), block=6, kept=3, seed=0), lambda _: [bad] * 7, 2)
    assert not optimiser.x.any() and optimiser.value == np.inf
    points = optimiser.ask()
    optimiser.tell([bad] * 6 + [5])
    np.testing.assert_allclose(optimiser.x, points[6])


@pytest.mark.parametrize(("reevaluate", "value"), [(False, -100), (True, 3)])
def test_a_lucky_value_is_forgotten_under_noise(reevaluate, value):
    optimiser = tp.BTP([0.0], block=2, seed=0, reevaluate=reevaluate)
    for values in ([-100, 1, 2], [5, 4, 3]):
        optimiser.ask()
        optimiser.tell(values)
    assert optimiser.value == value


def test_without_candidates_the_trials_are_the_generators_pairs_in_order():
    optimiser = tp.BTP(np.zeros(3), 0.5, 5, None, step_range=(0.5, 0.5), seed=4)
    random = np.random.default_rng(4)
    for _ in range(4):
        points = optimiser.ask()
        pairs = [sign * 0.5 * line for line in random.standard_normal((3, 3)) for sign in (1, -1)]
        np.testing.assert_allclose(points[1:] - points[0], pairs[:5], atol=1e-12)
        optimiser.tell(np.sum((points - 3) ** 2, axis=1))
