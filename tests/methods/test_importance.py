import numpy as np
import pytest
from scipy.stats import spearmanr
from support import on_a_function

import threepoint as tp
from threepoint.methods.importance import RandomBasis
from threepoint.methods.smoothness import estimate_smoothness


def test_the_basis_is_orthogonal_dense_and_random():
    first, second = (
        np.column_stack([RandomBasis(33, np.random.default_rng(seed)) @ unit for unit in np.eye(33)])
        for seed in (0, 1)
    )
    np.testing.assert_allclose(first.T @ first, 33 * np.eye(33), atol=1e-10)
    assert np.abs(first).max() < 4.5 and np.median(np.abs(first)) > 0.5
    assert abs(np.corrcoef(first.ravel(), second.ravel())[0, 1]) < 0.15


def test_estimates_rank_the_coordinates_of_a_quadratic():
    correlations = []
    for seed in range(5):
        random = np.random.default_rng(seed)
        constants = random.permutation(np.geomspace(1, 100, 10))
        optimiser = tp.STP_IS(random.normal(size=10), step=0.5, seed=seed, reevaluate=True)
        points = np.empty((0, 10))
        while len(points) < 120:
            points = np.vstack([points, optimiser.ask()])
            optimiser.tell(points[-3:] ** 2 @ constants / 2)
        correlations.append(
            spearmanr(estimate_smoothness(points, points**2 @ constants / 2, 0), constants)[0]
        )
    assert np.median(correlations) > 0.9


def test_estimates_have_the_right_size_and_unvaried_coordinates_get_the_median():
    points = np.zeros((300, 5000))
    points[:, :3] = np.random.default_rng(0).normal(0, 0.01, (300, 3))
    estimates = estimate_smoothness(points, points[:, :3] ** 2 @ [10.0, 20.0, 40.0] / 2, 0)
    np.testing.assert_allclose(estimates[:3], [10, 20, 40], rtol=0.2)
    assert (estimates[3:] == estimates[1]).all()


@pytest.mark.parametrize("values", [np.ones(60), np.full(60, -np.inf), np.tile([-1.0, 1.0], 30)])
def test_a_degenerate_fit_gives_no_estimate(values):
    points = np.repeat(np.random.default_rng(0).normal(size=(30, 4)), 2, axis=0)
    assert estimate_smoothness(points, values, 0) is None


def test_a_fit_steers_the_sampling_and_a_degenerate_one_is_recorded():
    steep = {"on": True}
    method, _ = on_a_function("stp-is", lambda w: -steep["on"] * (w[0] - 1) ** 2, length=2000, step=0.3)
    for _ in range(30):
        method.iterate()
    assert method.notes()["fits"] > 1 and method.notes()["fallbacks_to_uniform"] == 0
    assert method.optimiser.probabilities.max() > 1.5 * method.optimiser.probabilities.min()
    np.testing.assert_allclose(method.optimiser.weights, 8 * method.optimiser.probabilities)

    steep["on"] = False
    method.points.clear(), method.returns.clear()
    for _ in range(10):
        method.iterate()
    assert method.notes()["fallbacks_to_uniform"] > 0
    np.testing.assert_allclose(method.optimiser.probabilities, 1 / 8)


def test_memory_is_bounded_and_uniform_sampling_never_fits():
    remembering, _ = on_a_function("smtp-is", np.sum, length=1)
    uniform, _ = on_a_function("smtp-is", np.sum, length=2000, sampling="uniform")
    for _ in range(200):
        remembering.iterate(), uniform.iterate()
    assert len(remembering.state()["points"]) == 450
    assert uniform.notes()["fits"] == 0
