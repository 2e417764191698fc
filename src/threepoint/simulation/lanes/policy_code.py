"""A policy, traced: from the observation in the task's memory to the action."""

import itertools
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from threepoint.simulation.lanes.layout import Layout
from threepoint.simulation.policy import Array, Policy
from threepoint.tracer.flow import function, repeat, summed
from threepoint.tracer.functions import tanh
from threepoint.tracer.graph import Program
from threepoint.tracer.memory import Shared, Table
from threepoint.tracer.values import Index, Vector, vector

_SUMS_AT_ONCE = 12  # as many as fit in the registers


def parameters(policy: Policy) -> Array:
    """In the order in which the traced code reads them, from the slot `Layout.policy` on."""
    return np.concatenate([policy.obs_mean, 1 / policy.obs_std, policy.flat()])


def trace_policy(layout: Layout, widths: tuple[int, ...], shared: bool) -> Program:
    """`act` takes each lane's own parameters, or if `shared`, one set for all, which stays in the cache."""
    count = 2 * widths[0] + sum((inputs + 1) * outputs for inputs, outputs in itertools.pairwise(widths))
    with Program(layout.policy).tracing() as program, function("act"):
        parameter = _parameters(count, shared)
        observation, signal = Table(widths[0], start=layout.observation), Table(widths[0])
        for entry in repeat(widths[0]):
            signal[entry][0] = (observation[entry][0] - parameter(entry)) * parameter(entry + widths[0])
        start = 2 * widths[0]
        for layer, (inputs, outputs) in enumerate(itertools.pairwise(widths), 2):
            output = Table(outputs, start=layout.action if layer == len(widths) else None)
            _affine(signal, output, inputs, outputs, parameter, start)
            for entry in repeat(outputs if layer < len(widths) else 0):
                output[entry][0] = tanh(output[entry][0])
            signal, start = output, start + (inputs + 1) * outputs
    return program


def _parameters(count: int, shared: bool) -> Callable[[Index | int], Any]:
    if shared:
        return Shared(count).__getitem__
    table = Table(count, lasting=True)
    return lambda place: table[place][0]


def _affine(
    signal: Table, output: Table, inputs: int, outputs: int, parameter: Callable[[Any], Any], start: int
) -> None:
    def weights(entry: Index | int, units: range) -> Vector:
        """The bias follows the last input's weights."""
        return vector(parameter(entry * outputs + (start + unit)) for unit in units)

    def terms(units: range, entry: Index) -> Any:
        return weights(entry, units) * signal[entry][0]

    groups = -(-outputs // _SUMS_AT_ONCE)
    for units in (range(outputs * i // groups, outputs * (i + 1) // groups) for i in range(groups)):
        sums = summed(weights(inputs, units), inputs, partial(terms, units))
        for unit, value in zip(units, sums, strict=True):
            output[unit][0] = value
