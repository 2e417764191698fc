"""The reference: any Gymnasium environment, stepped from Python."""

import itertools
import math
from collections.abc import Iterator
from typing import ClassVar

import numpy as np

from threepoint.simulation.episode import Batch, Episode, Trajectory, noise_source
from threepoint.simulation.moments import Moments
from threepoint.simulation.policy import Array, Policy
from threepoint.tasks.messages import without_mujoco_warnings
from threepoint.tasks.task import Task
from threepoint.user_code import keeping_globals, prints_to_stderr


class GymnasiumSimulator:
    runs_in_parallel: ClassVar = False

    def __init__(self, task: Task) -> None:
        self._task = task

    def portions(self, batch: Batch, threads: int) -> Iterator[int]:
        return (1 for _ in batch.seeds)

    def run(self, batch: Batch) -> list[Episode]:
        with prints_to_stderr(), keeping_globals(), without_mujoco_warnings():
            return [self._run_episode(batch, index) for index in range(len(batch.seeds))]

    def _run_episode(self, batch: Batch, index: int) -> Episode:
        task, seed, policies = self._task, batch.seeds[index], batch.part(index, index + 1).policies
        stint_steps = batch.stint_steps(task.horizon)
        noise = noise_source(seed)
        readings = [task.observe(task.reset(seed)[0])]
        whole = bool(np.isfinite(readings[0]).all())
        actions: list[Array] = []
        rewards: list[float] = []
        terminated = truncated = unstable = False
        while not (terminated or truncated or unstable) and len(rewards) < task.max_steps:
            policy = policies[min(len(rewards) // stint_steps, batch.stints - 1)]
            action = policy.act(readings[-1] if whole or not task.adapts else policy.fill(readings[-1]))
            if batch.exploration is not None:
                action += noise.standard_normal(len(action)) * batch.exploration
            actions.append(action)
            try:
                raw, reward, terminated, truncated, _ = task.env.step(task.action(action, policy.clip))
                reading, gain = task.observe(raw), np.array(reward, dtype=np.float64).item()
            except Exception:
                if whole or not _lost(readings).any():
                    raise
                reading, gain = readings[-1], math.nan  # it has stumbled over its own NaN
            whole = bool(np.isfinite(reading).all())
            unstable = not (math.isfinite(gain) and (whole or task.adapts)) or self._mujoco_warned()
            readings.append(readings[-1] if unstable else reading)
            rewards.append(0.0 if unstable else gain)
        path = Trajectory(np.array(readings), np.array(actions), np.array(rewards))
        episode = self._summarise(path, policy, bool(terminated), unstable)
        earned = list(itertools.accumulate(rewards[: episode.length], initial=0.0))
        return episode._replace(
            trajectory=episode.trajectory if index < batch.recorded else None,
            qpos=task.qpos(),
            handovers=earned[stint_steps:-1:stint_steps][: batch.stints - 1],
        )

    def _summarise(self, path: Trajectory, policy: Policy, terminated: bool, unstable: bool) -> Episode:
        acted_on, had_gaps = path.observations[:-1], False
        if self._task.adapts and not np.isfinite(path.observations).all():
            if steps := _steps_until_breakdown(path.observations):
                path = Trajectory(path.observations[: steps + 1], path.actions[:steps], path.rewards[:steps])
                path.rewards[-1], unstable = 0.0, True
            known = np.isfinite(path.observations)
            filled = policy.fill(path.observations)
            filled[-1] = np.where(known[-1], filled[-1], filled[-2])
            path, had_gaps = path._replace(observations=filled), not (unstable or known[:-1].all())
            # The policy's mean may still be far off, so the statistics take the episode's own for a gap.
            own_mean = np.ma.array(filled[:-1], mask=~known[:-1]).mean(axis=0).filled(np.nan)
            acted_on = np.where(known[:-1], filled[:-1], policy.fill(own_mean))
        total = 0.0
        for reward in path.rewards.tolist():  # in the order in which the compiled loops add them
            total += reward
        offsets = acted_on - acted_on[0]
        moments = Moments.from_offsets(len(acted_on), acted_on[0], offsets.sum(0), (offsets**2).sum(0))
        return Episode(total, len(acted_on), terminated and not unstable, unstable, moments, path, had_gaps)

    def _mujoco_warned(self) -> bool:
        warnings = getattr(getattr(self._task.env.unwrapped, "data", None), "warning", None)
        return hasattr(warnings, "number") and bool(warnings.number.any())  # type: ignore[union-attr]


def _lost(readings: list[Array] | Array) -> Array:
    """The entries that are NaN now, and once were not."""
    blank = np.isnan(readings)
    return np.asarray(blank[-1] & ~blank.all(axis=0))


def _steps_until_breakdown(readings: Array) -> int | None:
    """A NaN that came before the last step and never went is no gap in a sensor: the state itself is lost.

    Its rewards may well stay finite, as a bonus for being alive does.
    """
    broken = _lost(readings) & np.isnan(readings[-2])
    if not broken.any():
        return None
    return int(np.flatnonzero(~np.isnan(readings[:, broken]).any(axis=1)).max(initial=0)) + 1
