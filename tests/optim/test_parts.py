"""Direction distributions against sampling, and step rules against closed forms."""

import itertools

import numpy as np
import pytest

import threepoint as tp
from threepoint.optim import directions, steps

P = [0.1, 0.3, 0.6]
ROTATION = np.linalg.qr(np.random.default_rng(0).standard_normal((3, 3))).Q
G = np.array([3.0, -1.0, 0.5])
DISTRIBUTIONS = [
    directions.Normal(3),
    directions.Sphere(3),
    directions.ScaledNormal(3),
    directions.Coordinates(3),
    directions.WeightedCoordinates(P),
    directions.OrthonormalBasis(ROTATION, P),
]
each_distribution = pytest.mark.parametrize("distribution", DISTRIBUTIONS, ids=lambda d: type(d).__name__)


@each_distribution
def test_constants_and_norm_match_the_samples(distribution):
    rng = np.random.default_rng(0)
    samples = np.array([distribution.sample(rng) for _ in range(20_000)])
    assert (samples**2).sum(axis=1).mean() == pytest.approx(distribution.gamma, rel=0.02)
    assert np.abs(samples @ G).mean() == pytest.approx(distribution.mu * distribution.norm(G), rel=0.02)


@each_distribution
def test_the_dual_norm_is_the_largest_product_with_the_unit_ball(distribution):
    rays = np.vstack([np.random.default_rng(0).standard_normal((1000, 3)), np.eye(3), ROTATION.T, G])
    assert np.max(np.abs(rays @ G) / distribution.norm(rays)) == pytest.approx(distribution.dual_norm(G))


def test_constants_with_a_closed_form():
    assert [directions.Sphere(d).mu for d in (1, 2, 3)] == pytest.approx([1, 2 / np.pi, 1 / 2])
    assert directions.Sphere(10**6).mu == pytest.approx(np.sqrt(2 / np.pi / 10**6), rel=1e-5)
    assert directions.Coordinates(3).norm(G) == pytest.approx(4.5)


def test_directions_must_fit():
    with pytest.raises(ValueError, match="orthogonal"):
        directions.OrthonormalBasis(np.ones((3, 3)), P)
    with pytest.raises(ValueError, match="dimension 2"):
        tp.SMTP(G, 0.1, directions=directions.Sphere(2))


def half_square(x):
    return (x**2).sum(axis=-1) / 2


def gammas(optimiser, iterations, beta):
    """(k, z, s, γ) of each iteration, read off the trial points of unit directions."""
    while optimiser.iteration < iterations:
        k, z, points = optimiser.iteration, optimiser.z, optimiser.ask()
        optimiser.tell(half_square(points))
        if len(points) > 1:
            stride = (points[-1] - points[-2]) / 2
            yield k, z, stride / np.linalg.norm(stride), np.linalg.norm(stride) * (1 - beta)


RULES = {
    "constant": (0.03, lambda k, z, s: 0.03),
    "horizon": (steps.FixedHorizon(0.6, 400), lambda k, z, s: 0.03),
    "decreasing": (steps.Decreasing(3, 20), lambda k, z, s: 2 / (3 * k + 20)),
    "dependent": (
        steps.SolutionDependent(minimum=-1, smoothness=8, convexity=2, mu_d=0.5, theta=lambda k: 1 / (k + 1)),
        lambda k, z, s: 0.7 / (k + 1) * 0.5 / 8 * np.sqrt(4 * (half_square(z) + 1)),
    ),
    "free": (steps.SolutionFree(smoothness=8, probe=0.1), lambda k, z, s: 0.7 * abs(z @ s + 0.05) / 8),
}


@pytest.mark.parametrize(("name", "literal"), list(itertools.product(RULES, [False, True])))
def test_every_rule_gives_its_theorems_step_in_both_algorithms(name, literal):
    rule, formula = RULES[name]
    weights = np.array([1.0, 2.0, 4.0])
    plain = list(gammas(tp.SMTP(G, rule, 0.3, "sphere", seed=0, literal=literal), 10, 0.3))
    weighted = list(gammas(tp.SMTP_IS(G, rule, 0.3, weights=weights, seed=0, literal=literal), 10, 0.3))
    assert len(plain) == len(weighted) == 10
    for k, z, s, gamma in plain:
        assert gamma == pytest.approx(formula(k, z, s))
    for k, z, s, gamma in weighted:
        assert gamma == pytest.approx(formula(k, z, s) / (weights @ s))


def test_the_solution_free_rule_costs_one_more_evaluation():
    result = tp.minimize(half_square, G, step=RULES["free"][0], max_evals=1 + 3 * 50, seed=0)
    assert (result.nit, result.nfev) == (50, 151)


def test_rules_that_read_values_refuse_what_they_cannot_use():
    with pytest.raises(ValueError, match="reevaluate"):
        tp.SMTP(G, RULES["free"][0], reevaluate=True)
    optimiser = tp.SMTP(G, RULES["free"][0], seed=0)
    optimiser.ask()
    with pytest.raises(ValueError, match="finite value at x0"):
        optimiser.tell([np.nan])
    optimiser.tell([1.0])
    optimiser.ask()
    optimiser.tell([np.nan])  # the probe
    np.testing.assert_array_equal(optimiser.ask(), [G, G])
