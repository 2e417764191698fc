"""Episodes of a locomotion task, compiled, and free of Python's lock.

Sums are taken in the order NumPy takes them, so that rewards equal Gymnasium's to the last bit.
The cache watches this file alone, so everything compiled stays in it.
"""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar, cast

import numpy as np
from numba import njit
from numpy.typing import NDArray

from threepoint.simulation.native import mj_forward, mj_resetData, mj_rnePostConstraint, mj_step
from threepoint.simulation.numba_cache import kept
from threepoint.simulation.policy import Array

TRUNCATED, TERMINATED, UNSTABLE = range(3)

Function = TypeVar("Function", bound=Callable[..., Any])


def _compiled(function: Function) -> Function:
    # Counting references to the arrays would cost more than all the arithmetic, so nothing here allocates.
    options: dict[str, Any] = {"nogil": True, "error_model": "numpy", "_nrt": False}
    return cast("Function", njit(**options)(function))


class World(NamedTuple):
    """Views into one MjData, and the task's constants. What a task does not use is empty."""

    model: int
    data: int
    qpos: Array
    qvel: Array
    ctrl: Array
    inertias: Array
    body_velocities: Array
    actuator_forces: Array
    contact_forces: Array
    faults: NDArray[np.int32]  # MuJoCo's counts of warnings
    tracked_points: Array  # rows that start with an x coordinate
    tracked_masses: Array
    tracked_mass: float
    healthy_positions: Array  # rows (low, high), one for each entry of qpos
    action_range: Array  # rows (low, high)
    frame_skip: int
    dt: float
    max_steps: int
    hidden_positions: int
    forward_weight: float
    healthy_reward: float
    healthy_speed: float
    observed_speed_limit: float
    control_weight: float
    contact_weight: float
    contact_limit: float
    contact_cost_limit: float


class Inputs(NamedTuple):
    """Episodes that share a policy share its arrays, which keeps them in the processor's cache."""

    # For each episode:
    starts: Array  # qpos, then qvel
    noise: Array
    policies: NDArray[np.int64]
    # For each policy:
    parameters: Array  # for each layer its transposed weights, then its bias
    obs_mean: Array
    obs_std: Array
    clip: NDArray[np.bool_]
    # For the observation and each layer:
    widths: NDArray[np.int64]


class Outputs(NamedTuple):
    """The first axis runs over the episodes. With no room for rewards, no trajectory is recorded."""

    totals: Array
    lengths: NDArray[np.int64]
    endings: NDArray[np.int64]
    sums: Array  # the first observation, and the sums and squares of the offsets from it
    observations: Array
    actions: Array
    rewards: Array


@kept
@_compiled
def simulate(world: World, inputs: Inputs, outputs: Outputs, scratch: Array) -> None:
    """`scratch` has three rows, as long as the largest width."""
    for episode in range(len(inputs.starts)):
        _reset(world, inputs.starts[episode])
        _run_episode(world, inputs, outputs, episode, scratch)


@_compiled
def _reset(world: World, start: Array) -> None:
    mj_resetData(world.model, world.data)
    _copy(start[: len(world.qpos)], world.qpos)
    _copy(start[len(world.qpos) :], world.qvel)
    mj_forward(world.model, world.data)


@_compiled
def _run_episode(world: World, inputs: Inputs, outputs: Outputs, episode: int, scratch: Array) -> None:
    observation, action = scratch[0, : inputs.widths[0]], scratch[1, : len(world.ctrl)]
    origin, offsets, squares = outputs.sums[episode, 0], outputs.sums[episode, 1], outputs.sums[episode, 2]
    policy, noise, recording = inputs.policies[episode], inputs.noise[episode], outputs.rewards.size > 0
    _observe(world, observation)
    _copy(observation, origin)
    position = _tracked_position(world)
    total, length, ending = 0.0, 0, TRUNCATED

    while length < world.max_steps and ending == TRUNCATED:
        for i in range(len(observation)):
            offset = observation[i] - origin[i]
            offsets[i] += offset
            squares[i] += offset * offset
        _act(inputs, policy, scratch)
        for i in range(len(action)):
            if len(noise):
                action[i] += noise[length, i]
            low, high = world.action_range[i, 0], world.action_range[i, 1]
            world.ctrl[i] = _clip(action[i], low, high) if inputs.clip[policy] else action[i]
        if recording:
            _copy(observation, outputs.observations[episode, length])
            _copy(action, outputs.actions[episode, length])

        for _ in range(world.frame_skip):
            mj_step(world.model, world.data)
        if world.contact_weight > 0:
            mj_rnePostConstraint(world.model, world.data)

        before, position = position, _tracked_position(world)
        healthy = _is_healthy(world)
        reward = _reward(world, (position - before) / world.dt, healthy)
        if _has_fault(world) or not np.isfinite(reward):  # after a fault, MuJoCo has reset itself
            reward, ending = 0.0, UNSTABLE
        else:
            ending = TRUNCATED if healthy else TERMINATED
            _observe(world, observation)
        if recording:
            outputs.rewards[episode, length] = reward
        total += reward
        length += 1

    if recording:
        _copy(observation, outputs.observations[episode, length])
    outputs.totals[episode], outputs.lengths[episode], outputs.endings[episode] = total, length, ending


@_compiled
def _act(inputs: Inputs, policy: int, scratch: Array) -> None:
    """From the observation in the first row of `scratch` to the action in the second."""
    observation, output, signal = scratch[0], scratch[1], scratch[2]
    parameters, mean, std = inputs.parameters[policy], inputs.obs_mean[policy], inputs.obs_std[policy]
    for i in range(len(mean)):
        signal[i] = (observation[i] - mean[i]) / std[i]
    cursor = 0
    for layer in range(1, len(inputs.widths)):
        width = inputs.widths[layer]
        if layer > 1:
            for i in range(inputs.widths[layer - 1]):
                signal[i] = np.tanh(output[i])
        for j in range(width):
            output[j] = 0.0
        for i in range(inputs.widths[layer - 1]):  # transposed, to vectorise without reordering any sum
            value, column = signal[i], parameters[cursor : cursor + width]
            cursor += width
            if value != 0.0:
                for j in range(width):
                    output[j] += column[j] * value
        for j in range(width):
            output[j] += parameters[cursor + j]
        cursor += width


@_compiled
def _observe(world: World, observation: Array) -> None:
    cursor = _copy(world.qpos[world.hidden_positions :], observation)
    cursor = _copy(world.qvel, observation, cursor, world.observed_speed_limit)
    cursor = _copy(world.inertias, observation, cursor)
    cursor = _copy(world.body_velocities, observation, cursor)
    cursor = _copy(world.actuator_forces, observation, cursor)
    _copy(world.contact_forces[6:], observation, cursor, world.contact_limit)  # without the world body


@_compiled
def _reward(world: World, velocity: float, healthy: bool) -> float:
    gain = world.forward_weight * velocity + healthy * world.healthy_reward
    control = world.control_weight * _sum_of_squares(world.ctrl, np.inf)
    contact = world.contact_weight * _sum_of_squares(world.contact_forces, world.contact_limit)
    return gain - (control + min(contact, world.contact_cost_limit))


@_compiled
def _has_fault(world: World) -> bool:
    count = 0
    for i in range(len(world.faults)):
        count += world.faults[i]
    return count > 0


@_compiled
def _is_healthy(world: World) -> bool:
    healthy = True
    for i in range(len(world.qpos)):
        healthy &= world.healthy_positions[i, 0] < world.qpos[i] < world.healthy_positions[i, 1]
    for speed in world.qvel:
        healthy &= abs(speed) < world.healthy_speed
    return healthy


@_compiled
def _tracked_position(world: World) -> float:
    moment = 0.0
    for i in range(len(world.tracked_masses)):
        moment += world.tracked_masses[i] * world.tracked_points[i, 0]
    return moment / world.tracked_mass


@_compiled
def _sum_of_squares(values: Array, limit: float) -> float:
    """np.sum(np.clip(values, -limit, limit) ** 2): NumPy sums up to 128 values in eight lanes."""
    in_lanes = len(values) - len(values) % 8
    total = 0.0
    if in_lanes:
        lanes = values[:in_lanes]
        total = _four_lanes(lanes, 0, limit) + _four_lanes(lanes, 4, limit)
    for i in range(in_lanes, len(values)):
        total += _clip(values[i], -limit, limit) ** 2
    return total


@_compiled
def _four_lanes(values: Array, first: int, limit: float) -> float:
    a = b = c = d = 0.0
    for i in range(first, len(values), 8):
        a += _clip(values[i], -limit, limit) ** 2
        b += _clip(values[i + 1], -limit, limit) ** 2
        c += _clip(values[i + 2], -limit, limit) ** 2
        d += _clip(values[i + 3], -limit, limit) ** 2
    return (a + b) + (c + d)


@_compiled
def _copy(source: Array, target: Array, start: int = 0, limit: float = np.inf) -> int:
    """Write `source`, clipped to ±`limit`, into `target` from `start`; return where it ends."""
    window = target[start : start + len(source)]
    for i in range(len(source)):
        window[i] = _clip(source[i], -limit, limit)
    return start + len(source)


@_compiled
def _clip(value: float, low: float, high: float) -> float:
    return low if value < low else high if value > high else value  # NaN stays NaN, as in np.clip
