"""`success` must mean a minimum. Each function here has 0 for its least value."""

import numpy as np
import pytest

import threepoint as tp

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

TINY = np.finfo(float).tiny
TURN = np.linalg.qr(np.random.default_rng(1).standard_normal((6, 6))).Q

SOLVED = {
    "a start at a tiny bound": (lambda x: np.sum((x - 3) ** 2), [0, 0], [(TINY, 10)] * 2),
    "a tiny start": (lambda x: np.sum((x + 3) ** 2), [1e-40, 1e-200], None),
    "stairs": (lambda x: np.sum((np.floor(x / 10) - [7, -4]) ** 2), [5, 5], None),
    "stairs of equal height on both sides": (
        lambda x: np.abs(np.round(x) - [7, 100, 0]).sum(),
        [1, 1, 1],
        None,
    ),
    "stairs that need every coordinate": (lambda x: np.abs(np.floor(x) - 3).max(), np.zeros(4), None),
}
RIDGES = {
    "the largest error": (lambda x: np.abs(x - 3).max(), np.zeros(6), None),
    "a slanted crease": (lambda x: 100 * abs(x[0] - x[1]) + abs(x[0] + x[1] - 6), [0, 0], None),
    "total variation": (lambda x: 10 * np.abs(np.diff(x)).sum() + np.sum((x - 3) ** 2), np.zeros(4), None),
    "turned, in a box": (lambda x: np.abs(TURN @ (x - 1)).sum(), np.zeros(6), [(0, 1.5)] * 6),
    "a wall of NaN": (lambda x: np.nan if x.sum() > 3 else np.sum((x - 3) ** 2) - 12, [0, -2, 4], None),
    "a penalty": (lambda x: 1e9 if x.sum() > 2 else np.sum((x - 3) ** 2) - 8, [0, -3], None),
}


@pytest.mark.parametrize("method", ["smtp", "stp"])
@pytest.mark.parametrize("name", SOLVED)
def test_wrong_scales_and_plateaus_are_overcome(name, method):
    f, x0, bounds = SOLVED[name]
    for seed in range(4):
        result = tp.minimize(f, x0, method=method, bounds=bounds, seed=seed)
        assert result.success and result.fun < 1e-20


@pytest.mark.parametrize("name", RIDGES)
def test_a_ridge_is_followed_and_never_taken_for_a_minimum(name):
    f, x0, bounds = RIDGES[name]
    results = [tp.minimize(f, x0, bounds=bounds, seed=seed) for seed in range(3)]
    assert all(result.fun == f(result.x) for result in results)
    assert all(result.fun < 1e-4 for result in results if result.success)
    assert min(result.fun for result in results) < 1e-4


def test_a_minimum_that_is_a_kink_is_still_a_success():
    assert tp.minimize(lambda x: np.abs(TURN @ (x - 1)).sum(), np.zeros(6), seed=0).success


def test_the_checks_keep_to_the_bounds_and_to_any_budget():
    def f(x):
        seen.append(x)
        return 100 * abs(x[0] - x[1]) + abs(x[0] + x[1] - 6)

    for budget in range(250, 900, 61):
        seen = []
        result = tp.minimize(f, [0, 0], bounds=[(0, 2)] * 2, max_evals=budget, seed=0)
        assert result.nfev == len(seen) <= budget and 0 <= np.min(seen) <= np.max(seen) <= 2
        assert not result.success or result.fun == pytest.approx(2)


@pytest.mark.parametrize("options", [{}, {"method": "btp"}, {"target": -0.5}, {"step": 0.1, "tol": 1e-3}])
def test_noise_is_named_and_its_luck_is_not_reported(options):
    rng = np.random.default_rng(0)
    errors = []
    for seed in range(4):
        result = tp.minimize(lambda x: x @ x + rng.normal(), [1, 1, 1], max_evals=1e4, seed=seed, **options)
        assert (result.success, result.status) == (False, 5) and "repeats" in result.message
        errors.append(result.fun - result.x @ result.x)
    assert abs(np.mean(errors)) < 0.8  # the luckiest value lies some 3 below


def test_noise_in_the_last_digits_is_no_obstacle():
    rng = np.random.default_rng(0)
    result = tp.minimize(lambda x: (1 + x @ x) * (1 + 1e-7 * rng.random()), [3, 3], seed=0)
    assert result.success and result.fun < 1 + 1e-5
