"""The components, on signals whose predictable part is known."""

import numpy as np
import pytest

from threepoint.methods.components import Components
from threepoint.simulation.moments import Moments

STEPS, LATE = 20_000, 10**6


def components_of(path, lookahead, iteration=LATE):
    components = Components.empty(path.shape[1], path.shape[1] + 1)
    components.watch([path], lookahead)
    components.renew(Moments(len(path), path.mean(axis=0), len(path) * path.var(axis=0)), 1, 0, iteration)
    return components


@pytest.mark.parametrize(("lookahead", "noise_share"), [(0, 1 / 3), (5, 0)])
def test_an_input_that_cannot_be_predicted_is_left_out(lookahead, noise_share):
    phase = 0.1 * np.arange(STEPS)
    path = np.column_stack([np.sin(phase), 50 * np.cos(phase), np.random.default_rng(0).normal(size=STEPS)])
    shares = np.sum(components_of(path, lookahead).rows ** 2, axis=0)
    assert shares == pytest.approx([*[(1 - noise_share) / 2] * 2, noise_share, 0], abs=0.03)


def test_the_search_starts_in_the_first_component_and_widens():
    common, own = np.random.default_rng(0).normal(size=(2, STEPS, 1))
    path = np.hstack([common] * 7 + [own])
    early, late = (np.sum(components_of(path, 0, iteration).rows[:, 7] ** 2) for iteration in (0, LATE))
    assert early < 0.05 and late > 0.2


def test_inputs_that_never_vary_move_nothing():
    components = components_of(np.ones((50, 3)), 5)
    assert not components.points(np.ones((2, 4))).any()
