"""The optimisers against a plain transcription of the paper's Algorithms 1 and 2."""

import numpy as np
import pytest

import threepoint as tp
from threepoint.optim.steps import Decreasing

CURVATURES = np.array([1.0, 3.0, 10.0, 30.0])
X0 = np.array([1.0, -2.0, 0.5, 1.5])
BASIS = np.random.default_rng(1).standard_normal((4, 6))
ITERATIONS = 200


def f(x):
    return 0.5 * CURVATURES @ x**2 + np.sin(x).sum()


def printed(draw, beta, anchored=False):
    """Yield (z, x) as the paper prints them. `draw(k)` gives s and γ."""
    x, z, v = X0, X0, np.zeros(4)
    for k in range(ITERATIONS):
        s, gamma = draw(k)
        if anchored:  # the v for which z = x − γ β v / (1 − β) holds with this iteration's γ
            v = (x - z) * (1 - beta) / (gamma * beta)
        v_plus, v_minus = beta * v + s, beta * v - s
        x_plus, x_minus = x - gamma * v_plus, x - gamma * v_minus
        z_plus = x_plus - gamma * beta / (1 - beta) * v_plus
        z_minus = x_minus - gamma * beta / (1 - beta) * v_minus
        z, x, v = min(
            [(z, x, v), (z_plus, x_plus, v_plus), (z_minus, x_minus, v_minus)], key=lambda c: f(c[0])
        )
        yield z, x


def iterates(optimiser):
    for _ in range(ITERATIONS):
        optimiser.tell([f(point) for point in optimiser.ask()])
        yield optimiser.z, optimiser.x


def assert_same(optimiser, transcription):
    np.testing.assert_allclose(list(iterates(optimiser)), list(transcription), rtol=0, atol=1e-12)
    assert optimiser.iteration == ITERATIONS
    assert optimiser.value == f(optimiser.z) < f(X0)


@pytest.mark.parametrize("literal", [False, True])
@pytest.mark.parametrize("reevaluate", [False, True])
@pytest.mark.parametrize("beta", [0.0, 0.5, 0.9])
def test_smtp_with_a_constant_step_is_algorithm_1(beta, reevaluate, literal):
    rng = np.random.default_rng(0)
    optimiser = tp.SMTP(X0, 0.02, beta, seed=0, reevaluate=reevaluate, literal=literal)
    assert_same(optimiser, printed(lambda k: (rng.standard_normal(4), 0.02), beta))


@pytest.mark.parametrize("literal", [False, True])
def test_smtp_with_a_decreasing_step(literal):
    rng = np.random.default_rng(0)
    optimiser = tp.SMTP(X0, Decreasing(alpha=1.5, theta=20), seed=0, literal=literal)
    assert_same(optimiser, printed(lambda k: (rng.standard_normal(4), 2 / (1.5 * k + 20)), 0.5, not literal))


@pytest.mark.parametrize("literal", [False, True])
@pytest.mark.parametrize(
    ("arguments", "p", "w", "columns"),
    [
        ({}, [0.25] * 4, [1] * 4, np.eye(4)),
        ({"smoothness": CURVATURES}, CURVATURES / 44, CURVATURES, np.eye(4)),
        ({"smoothness": CURVATURES, "probabilities": [0.25] * 4}, [0.25] * 4, CURVATURES, np.eye(4)),
        (
            {"probabilities": [0.1, 0.2, 0.3, 0.4], "weights": [4, 3, 2, 1]},
            [0.1, 0.2, 0.3, 0.4],
            [4, 3, 2, 1],
            np.eye(4),
        ),
        ({"smoothness": np.arange(1, 7), "basis": BASIS}, np.arange(1, 7) / 21, np.arange(1, 7), BASIS),
    ],
)
def test_smtp_is_is_algorithm_2(arguments, p, w, columns, literal):
    rng = np.random.default_rng(0)

    def draw(k):
        i = rng.choice(len(p), p=p)
        return columns[:, i], 2 / (0.1 * k + 17) / w[i]

    optimiser = tp.SMTP_IS(X0, Decreasing(0.1, 17), seed=0, literal=literal, **arguments)
    assert_same(optimiser, printed(draw, 0.5, not literal))


@pytest.mark.parametrize(("plain", "heavy"), [(tp.STP, tp.SMTP), (tp.STP_IS, tp.SMTP_IS)])
def test_with_a_constant_step_momentum_only_rescales_it(plain, heavy):
    without = np.array(list(iterates(plain(X0, 0.04, seed=3))))
    with_momentum = np.array(list(iterates(heavy(X0, 0.02, momentum=0.5, seed=3))))
    np.testing.assert_array_equal(without[:, 0], with_momentum[:, 0])
    np.testing.assert_array_equal(without[:, 0], without[:, 1])
    assert not np.allclose(with_momentum[:, 0], with_momentum[:, 1])
