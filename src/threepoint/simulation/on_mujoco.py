"""The fast path: sets up a locomotion task and its episodes for the compiled loop."""

from typing import Any

import mujoco
import numpy as np

from threepoint.simulation import mujoco_loop
from threepoint.simulation.episode import Batch, Episode, Trajectory
from threepoint.simulation.moments import Moments
from threepoint.simulation.policy import Array, Policy
from threepoint.tasks.locomotion import LOCOMOTION
from threepoint.tasks.task import Task


class MujocoSimulator:
    """Owns one MjData, so it serves one thread at a time."""

    def __init__(self, task: Task) -> None:
        self._task = task
        self._rules = LOCOMOTION[task.id]
        env: Any = task.env.unwrapped
        self._env = env
        self._data = mujoco.MjData(env.model)
        self._world = self._describe_world()

    def run(self, batch: Batch) -> list[Episode]:
        """One call for the batch: once the physics has filled the caches, Python is ten times slower."""
        task, policies, count = self._task, list(dict.fromkeys(batch.policies)), len(batch.seeds)
        widths = [task.observations, *(len(bias) for _, bias in policies[0].layers)]
        inputs = mujoco_loop.Inputs(
            starts=np.array([self._start(seed) for seed in batch.seeds]),
            noise=np.array([batch.noise(seed, task.max_steps) for seed in batch.seeds]),
            policies=np.array([policies.index(policy) for policy in batch.policies]),
            parameters=np.array([_flatten(policy) for policy in policies]),
            obs_mean=np.array([policy.obs_mean for policy in policies]),
            obs_std=np.array([policy.obs_std for policy in policies]),
            clip=np.array([policy.clip for policy in policies]),
            widths=np.array(widths),
        )
        rows = task.max_steps if batch.record else 0
        outputs = mujoco_loop.Outputs(
            totals=np.empty(count),
            lengths=np.empty(count, np.int64),
            endings=np.empty(count, np.int64),
            sums=np.zeros((count, 3, task.observations)),
            observations=np.empty((count, rows + 1, task.observations)),
            actions=np.empty((count, rows, task.actions)),
            rewards=np.empty((count, rows)),
        )
        mujoco_loop.simulate(self._world, inputs, outputs, np.empty((3, max(widths))))
        return [_episode(outputs, index) for index in range(count)]

    def _start(self, seed: int) -> Array:
        """The qpos and qvel that env.reset(seed=seed) draws."""
        random, scale = np.random.default_rng(seed), self._rules.reset_noise
        qpos, qvel = self._env.init_qpos, self._env.init_qvel
        qpos = qpos + random.uniform(-scale, scale, len(qpos))
        if self._rules.normal_reset_velocity:
            return np.concatenate([qpos, qvel + scale * random.standard_normal(len(qvel))])
        return np.concatenate([qpos, qvel + random.uniform(-scale, scale, len(qvel))])

    def _describe_world(self) -> mujoco_loop.World:
        model, data, rules, nothing = self._env.model, self._data, self._rules, np.empty(0)
        points, masses = {
            "root": (data.qpos.reshape(1, -1), np.ones(1)),
            "torso": (data.xpos[1:2], np.ones(1)),
            "mass centre": (data.xipos, model.body_mass),
        }[rules.tracked]
        anywhere = (-np.inf, np.inf)
        return mujoco_loop.World(
            model=model._address,
            data=data._address,
            qpos=data.qpos,
            qvel=data.qvel,
            ctrl=data.ctrl,
            inertias=data.cinert[1:].reshape(-1) if rules.observes_bodies else nothing,
            body_velocities=data.cvel[1:].reshape(-1) if rules.observes_bodies else nothing,
            actuator_forces=data.qfrc_actuator[6:] if rules.observes_bodies else nothing,
            contact_forces=data.cfrc_ext.reshape(-1) if rules.contact_weight else nothing,
            faults=data.warning.number,
            tracked_points=points,
            tracked_masses=masses,
            tracked_mass=float(masses.sum()),
            healthy_positions=np.array([rules.healthy_positions.get(i, anywhere) for i in range(model.nq)]),
            action_range=np.column_stack([self._task.low, self._task.high]),
            frame_skip=self._env.frame_skip,
            dt=self._env.dt,
            max_steps=self._task.max_steps,
            hidden_positions=rules.hidden_positions,
            forward_weight=rules.forward_weight,
            healthy_reward=rules.healthy_reward,
            healthy_speed=rules.healthy_speed,
            observed_speed_limit=rules.observed_speed_limit,
            control_weight=rules.control_weight,
            contact_weight=rules.contact_weight,
            contact_limit=rules.contact_limit,
            contact_cost_limit=rules.contact_cost_limit,
        )


def _flatten(policy: Policy) -> Array:
    return np.concatenate([part for weights, bias in policy.layers for part in (weights.T.ravel(), bias)])


def _episode(outputs: mujoco_loop.Outputs, index: int) -> Episode:
    length, ending = outputs.lengths.item(index), outputs.endings.item(index)
    trajectory = None
    if outputs.rewards.size:  # copies, so that a short episode does not hold on to a long buffer
        trajectory = Trajectory(
            outputs.observations[index, : length + 1].copy(),
            outputs.actions[index, :length].copy(),
            outputs.rewards[index, :length].copy(),
        )
    moments = Moments.from_offsets(length, *outputs.sums[index])
    terminated, unstable = ending == mujoco_loop.TERMINATED, ending == mujoco_loop.UNSTABLE
    return Episode(outputs.totals.item(index), length, terminated, unstable, moments, trajectory)
