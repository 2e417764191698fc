"""Keeps the lanes busy, free of Python's lock: a lane whose episode ends takes the next one."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from threepoint.simulation.arrays import Outcomes
from threepoint.simulation.jit import compiled
from threepoint.simulation.lanes import slots
from threepoint.simulation.lanes.layout import Layout
from threepoint.simulation.numba_cache import cached
from threepoint.simulation.policy import Array

_IDLE = -1


class Functions(NamedTuple):
    """The addresses of compiled code."""

    begin: int
    act: int
    tally: int
    step: int
    normal: int  # NumPy's own function for a standard normal number


class Inputs(NamedTuple):
    # For each episode:
    starts: Array
    noise: NDArray[np.int64]  # the address of its generator, if it explores
    policies: NDArray[np.int64]  # a column for each stint
    # For each policy:
    parameters: Array  # no columns if they are in the memory already
    clips: NDArray[np.bool_]
    # For all:
    exploration: Array
    stint_steps: int
    max_steps: int
    rounds: bool  # the actions, to float32


@cached
@compiled
def play(
    functions: Functions, layout: Layout, memory: Array, inputs: Inputs, outcomes: Outcomes, playing: Any
) -> None:
    """`playing` has room for the episode of each lane."""
    lanes, taken, busy = len(playing), 0, 0
    while True:
        fresh = False
        for lane in range(lanes):
            before = playing[lane] if busy else _IDLE
            if busy and (before == _IDLE or not memory[layout.outcome + 2, lane]):
                continue
            if before != _IDLE:
                _collect(layout, memory[:, lane], outcomes, before)
            playing[lane] = taken if taken < len(inputs.starts) else _IDLE
            _load(layout, memory[:, lane], inputs, playing[lane], before)
            fresh |= playing[lane] != _IDLE
            taken += playing[lane] != _IDLE
        busy = 0
        for episode in playing:
            busy += episode != _IDLE
        if not busy:
            return
        if fresh:
            slots.call(functions.begin, memory.ctypes.data)
        if outcomes.handovers.size:
            for lane in range(lanes):
                if playing[lane] != _IDLE:
                    _hand_over(layout, memory[:, lane], inputs, outcomes, playing[lane])
        slots.call(functions.act, memory.ctypes.data)
        if inputs.noise.size or outcomes.rewards.size:
            for lane in range(lanes):
                if playing[lane] != _IDLE:
                    _explore_and_record(functions, layout, memory[:, lane], inputs, outcomes, playing[lane])
        slots.call(functions.tally, memory.ctypes.data)
        slots.call(functions.step, memory.ctypes.data)


@compiled
def _load(layout: Layout, lane: Array, inputs: Inputs, episode: int, before: int) -> None:
    if episode == _IDLE:
        slots.rest(layout, lane)
        return
    slots.start(layout, lane, inputs.starts[episode], inputs.max_steps)
    lane[layout.clips + 1] = inputs.rounds
    # With several stints, the episode before may have ended in any of them.
    known = before != _IDLE and inputs.policies.shape[1] == 1
    _load_policy(
        layout, lane, inputs, inputs.policies[episode, 0], inputs.policies[before, 0] if known else -1
    )


@compiled
def _hand_over(layout: Layout, lane: Array, inputs: Inputs, outcomes: Outcomes, episode: int) -> None:
    stint, steps_into_it = divmod(int(lane[layout.outcome + 1]), inputs.stint_steps)
    if steps_into_it == 0 and 0 < stint < inputs.policies.shape[1]:
        outcomes.handovers[episode, stint - 1] = lane[layout.outcome]
        _load_policy(
            layout, lane, inputs, inputs.policies[episode, stint], inputs.policies[episode, stint - 1]
        )


@compiled
def _load_policy(layout: Layout, lane: Array, inputs: Inputs, policy: int, loaded: int) -> None:
    lane[layout.clips] = inputs.clips[policy]
    if policy != loaded:
        slots.copy(inputs.parameters[policy], lane[layout.policy :], inputs.parameters.shape[1])


@compiled
def _explore_and_record(
    functions: Functions, layout: Layout, lane: Array, inputs: Inputs, outcomes: Outcomes, episode: int
) -> None:
    step = int(lane[layout.outcome + 1])
    for entry, deviation in enumerate(inputs.exploration):
        lane[layout.action + entry] += (
            slots.call_for_number(functions.normal, inputs.noise[episode]) * deviation
        )
    if episode < len(outcomes.rewards):
        _record(layout, lane, outcomes, episode)
        slots.copy(lane[layout.action :], outcomes.actions[episode, step], outcomes.actions.shape[2])


@compiled
def _record(layout: Layout, lane: Array, outcomes: Outcomes, episode: int) -> None:
    """The observation, and the reward that came with it."""
    step = int(lane[layout.outcome + 1])
    slots.copy(
        lane[layout.observation :], outcomes.observations[episode, step], outcomes.observations.shape[2]
    )
    if step:
        outcomes.rewards[episode, step - 1] = lane[layout.reward]


@compiled
def _collect(layout: Layout, lane: Array, outcomes: Outcomes, episode: int) -> None:
    size = outcomes.sums.shape[2]
    slots.copy(lane[layout.outcome :], outcomes.ends[episode], 3)
    slots.copy(lane[layout.state :], outcomes.qpos[episode], outcomes.qpos.shape[1])
    for row in range(3):
        slots.copy(lane[layout.outcome + 3 + row * size :], outcomes.sums[episode, row], size)
    if episode < len(outcomes.rewards):
        _record(layout, lane, outcomes, episode)
