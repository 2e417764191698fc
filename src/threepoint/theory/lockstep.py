"""Algorithms 1 and 2 on many seeds at once, with one row of each array for each seed.

An optimiser for each seed would spend nearly all its time in the interpreter. This does the arithmetic of
`threepoint.optim.smtp` in the same order, with the library's step rules, and so gives the same bits.
"""

import math
from collections.abc import Callable, Iterator

import numpy as np

from threepoint.optim._inputs import Array
from threepoint.optim.directions import Directions, ScaledNormal, Sphere, WeightedCoordinates
from threepoint.optim.steps import StepRule

#: For each iteration, the seeds' directions, and the weights that divide their steps.
Draws = Iterator[tuple[Array, Array]]
_PLUS_MINUS = np.array([[1.0], [-1.0]])
_BLOCK = 128  # iterations whose directions are drawn together


def iterate(
    f: Callable[[Array], Array], x0: Array, draws: Draws, step: StepRule, beta: float, literal: bool
) -> Iterator[tuple[Array, Array]]:
    """Yield z^(k+1) and γ^k s^k / (1 − β). `f` gets the points of each `ask`, for all seeds."""

    def values_at(points: Array) -> Array:
        values = f(points)
        return np.where(np.isfinite(values), values, math.inf)

    z, x, v, seeds = x0, x0, np.zeros_like(x0), np.arange(len(x0))
    value = values_at(z[:, None])[:, 0] if step.reads_value else np.full(len(z), math.inf)
    for k, (s, weights) in enumerate(draws):
        probed = values_at((z + step.probe * s)[:, None])[:, 0] if step.probe else np.zeros(len(z))
        if step.reads_value:
            sizes = [step.size(k, beta, *each) for each in zip(value.tolist(), probed.tolist(), strict=True)]
        else:
            sizes = [step.size(k, beta, math.nan, math.nan)]
        gamma, both_ways = np.divide(sizes, weights)[:, None, None], _PLUS_MINUS * s[:, None]
        if literal:
            velocities = beta * v[:, None] + both_ways
            trials = x[:, None] - gamma * velocities - gamma * beta / (1 - beta) * velocities
        else:
            trials = z[:, None] - gamma / (1 - beta) * both_ways

        if k == 0 and not step.reads_value:
            all_three = values_at(np.hstack([z[:, None], trials]))
            value, values = all_three[:, 0], all_three[:, 1:]
        else:
            values = values_at(trials)
        winners = seeds, values.argmin(axis=1)
        best = values[winners]
        moves, value = (best < value)[:, None], np.minimum(best, value)
        z = np.where(moves, trials[winners], z)
        if literal:  # otherwise neither x nor v bears on a trial point
            x, v = np.where(moves, beta * x + (1 - beta) * z, x), np.where(moves, velocities[winners], v)
        yield z, (trials[:, 1] - trials[:, 0]) / 2


def directions(distribution: Directions, generators: list[np.random.Generator]) -> Iterator[Array]:
    """For each iteration, what `distribution.sample` gives with each generator."""
    while True:
        yield from np.stack([_block(distribution, generator) for generator in generators], axis=1)


def _block(distribution: Directions, generator: np.random.Generator) -> Array:
    shape = _BLOCK, distribution.dimension
    if isinstance(distribution, ScaledNormal):
        return generator.normal(0.0, distribution.dimension**-0.5, shape)
    if isinstance(distribution, Sphere):
        normal = generator.standard_normal(shape)
        return np.asarray(normal / np.sqrt(np.vecdot(normal, normal))[:, None])
    if isinstance(distribution, WeightedCoordinates):
        edges = np.cumsum(distribution.probabilities)[:-1]
        choices = np.array([distribution.direction(i) for i in range(distribution.dimension)])
        return np.asarray(choices[edges.searchsorted(generator.random(_BLOCK), "right")])
    return np.array([distribution.sample(generator) for _ in range(_BLOCK)])
