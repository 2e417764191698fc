"""The test functions' constants, against finite differences and numerical search."""

import numpy as np
import pytest
from scipy.optimize import approx_fprime

from threepoint.optim.directions import Coordinates, OrthonormalBasis, Sphere, WeightedCoordinates
from threepoint.theory.functions import Cosine, PseudoHuber, Quadratic

X0 = np.array([1.0, -2.0])
COSINE, HUBER = (kind(np.array([3.0, 1.0]), X0) for kind in (Cosine, PseudoHuber))
QUADRATIC = Quadratic(np.array([[3.0, 1.0], [1.0, 1.0]]), X0)
UNROTATED = [Sphere(2), Coordinates(2), WeightedCoordinates([0.2, 0.8])]
ROTATED = OrthonormalBasis([[0.6, -0.8], [0.8, 0.6]], [0.2, 0.8])
ANGLES = np.linspace(0, 2 * np.pi, 4001)
CIRCLE = np.column_stack([np.cos(ANGLES), np.sin(ANGLES)])


@pytest.mark.parametrize("f", [COSINE, HUBER, QUADRATIC], ids=lambda f: f.name)
def test_gradient_and_smoothness(f):
    points = np.vstack([np.zeros(2), np.random.default_rng(0).uniform(-4, 4, (200, 2))])
    assert f(points)[0] == 0 == f(points).min()
    np.testing.assert_allclose([approx_fprime(x, f) for x in points], f.gradient(points), atol=1e-5)
    hessians = np.array([approx_fprime(x, f.gradient) for x in points])
    eigenvalues = np.linalg.eigvalsh(hessians)
    assert np.abs(eigenvalues).max() == pytest.approx(f.smoothness)
    assert hessians.diagonal(axis1=1, axis2=2).max(axis=0) == pytest.approx(f.coordinate_smoothness)
    assert (eigenvalues.min() < 0) == (f is COSINE)


@pytest.mark.parametrize(
    ("f", "directions"), [(f, d) for f in (HUBER, QUADRATIC) for d in UNROTATED] + [(QUADRATIC, ROTATED)]
)
def test_radius_is_the_furthest_point_of_the_level_set(f, directions):
    inside, outside = 0 * CIRCLE, 100 * CIRCLE
    for _ in range(40):
        middle = (inside + outside) / 2
        below = (f(middle) <= f(X0))[:, np.newaxis]
        inside, outside = np.where(below, middle, inside), np.where(below, outside, middle)
    assert directions.dual_norm(inside).max() == pytest.approx(f.radius(directions), rel=1e-4)


@pytest.mark.parametrize("directions", [*UNROTATED, ROTATED])
def test_convexity_is_the_least_curvature_in_the_dual_norm(directions):
    curvatures = 2 * QUADRATIC(CIRCLE) / directions.dual_norm(CIRCLE) ** 2
    assert curvatures.min() == pytest.approx(QUADRATIC.convexity(directions), rel=1e-4)


def test_a_constant_that_is_not_known_is_refused():
    with pytest.raises(ValueError, match="unknown"):
        HUBER.radius(ROTATED)
    with pytest.raises(ValueError, match="not strongly convex"):
        HUBER.convexity(Sphere(2))
