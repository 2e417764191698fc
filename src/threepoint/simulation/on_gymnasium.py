"""The general path: any Gymnasium environment, stepped from Python."""

from typing import Any

import numpy as np

from threepoint.simulation.episode import Batch, Episode, Trajectory
from threepoint.simulation.moments import Moments
from threepoint.simulation.policy import Array
from threepoint.tasks.task import Task


class GymnasiumSimulator:
    def __init__(self, task: Task) -> None:
        self._task = task

    def run(self, batch: Batch) -> list[Episode]:
        return [self._run_episode(batch, index) for index in range(len(batch.seeds))]

    def _run_episode(self, batch: Batch, index: int) -> Episode:
        task, policy, seed = self._task, batch.policies[index], batch.seeds[index]
        noise = batch.noise(seed, task.max_steps)
        observations = [_flat(task.env.reset(seed=seed)[0])]
        actions: list[Array] = []
        rewards: list[float] = []
        total, terminated, truncated, unstable = 0.0, False, False, False
        while not (terminated or truncated or unstable) and len(rewards) < task.max_steps:
            action = policy.act(observations[-1])
            if len(noise):
                action += noise[len(actions)]
            applied = np.clip(action, task.low, task.high) if policy.clip else action.copy()
            raw, reward, terminated, truncated, _ = task.env.step(
                applied.reshape(task.env.action_space.shape)
            )
            observation, gain = _flat(raw), _flat(reward).item()
            unstable = not (np.isfinite(gain) and np.isfinite(observation).all()) or self._mujoco_warned()
            observations.append(observations[-1] if unstable else observation)
            actions.append(action)
            rewards.append(0.0 if unstable else gain)
            total += rewards[-1]

        trajectory = Trajectory(np.array(observations), np.array(actions), np.array(rewards))
        offsets = trajectory.observations[:-1] - observations[0]
        moments = Moments.from_offsets(len(rewards), observations[0], offsets.sum(0), (offsets**2).sum(0))
        ended = bool(terminated) and not unstable
        return Episode(total, len(rewards), ended, unstable, moments, trajectory if batch.record else None)

    def _mujoco_warned(self) -> bool:
        warnings = getattr(getattr(self._task.env.unwrapped, "data", None), "warning", None)
        return warnings is not None and bool(warnings.number.any())


def _flat(value: Any) -> Array:
    """A copy, because some environments write every observation into one array."""
    return np.array(value, dtype=np.float64).ravel()
