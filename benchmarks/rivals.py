"""The simulators that are timed beside ours. Each runs in a process of its own: `rivals.py NAME`.

It imports nothing of threepoint, so any environment's Python can run it. A line of JSON on the input either
describes a task or gives the seconds of a turn, and each gets a line in answer.
"""

import itertools
import json
import os
import sys
import time
from importlib.metadata import version
from types import SimpleNamespace

import numpy as np


class Rival:
    """`advance` takes one step of each of its simulations, and returns their rewards."""

    def __init__(self, task):
        self.task, self.sums, self.squares = task, 0.0, 0.0

    def act(self, observations):
        """The policy and the statistics, for a row of observations from each simulation."""
        task = self.task
        self.sums += observations.sum(axis=0)
        self.squares += np.square(observations).sum(axis=0)
        actions = (observations - task.obs_mean) / task.obs_std @ task.weights.T + task.bias
        return actions.clip(task.low, task.high) if task.clip else actions

    def turn(self, seconds):
        started, steps, reward = time.process_time(), 0, 0.0
        while (took := time.process_time() - started) < seconds or not steps:
            rewards = self.advance()
            steps, reward = steps + len(rewards), reward + float(rewards.sum())
        return took, steps, reward


class Gymnasium(Rival):
    packages = ("gymnasium", "mujoco")

    def __init__(self, task):
        import gymnasium

        super().__init__(task)
        self.env = gymnasium.make(task.id)
        self.observation, _ = self.env.reset(seed=0)

    def advance(self):
        self.observation, reward, *ended, _ = self.env.step(self.act(self.observation[None])[0])
        if any(ended):
            self.observation, _ = self.env.reset()
        return np.array([reward])


class EnvPool(Rival):
    packages = ("envpool",)

    def __init__(self, task):
        import envpool

        super().__init__(task)
        self.pool = envpool.make_gymnasium(task.id, num_envs=task.copies, num_threads=1, seed=0)
        self.observations, _ = self.pool.reset()
        for _ in range(100):  # into the gait
            self.advance()

    def advance(self):
        self.observations, rewards, *_, info = self.pool.step(self.act(self.observations))
        return rewards[info["elapsed_step"] > 0]  # the others were resets


class RandomSteps(Rival):
    """Any vector environment, with uniformly random actions."""

    def __init__(self, envs, space, copies):
        actions = np.random.default_rng(0).uniform(space.low, space.high, (211, copies, *space.shape))
        self.envs, self.actions = envs, itertools.cycle(actions.astype(np.float32))
        envs.reset()
        for _ in range(50):
            self.advance()

    def advance(self):
        return self.envs.step(next(self.actions))[1]

    def turn(self, seconds):
        """The clock is read seldom, since a step of few copies takes hardly longer."""
        started, steps, calls = time.process_time(), 0, 1
        while (took := time.process_time() - started) < seconds or not steps:
            steps, calls = steps + sum(len(self.advance()) for _ in range(calls)), calls + 1
        return took, steps, 0.0


class RandomEnvPool(RandomSteps):
    packages = ("envpool",)

    def __init__(self, task):
        import envpool

        pool = envpool.make_gymnasium(task.id, num_envs=task.copies, num_threads=1, seed=0)
        super().__init__(pool, pool.action_space, task.copies)


class PhysicsOnly(Rival):
    """Each step starts from states along the gait, spread over its episodes."""

    def __init__(self, task):
        super().__init__(task)
        self.places = np.arange(task.copies) * len(task.states) // task.copies
        self.prepare(task.copies)

    def advance(self):
        self.places = (self.places + 1) % len(self.task.states)
        self.simulate(*np.hsplit(self.task.states[self.places], [self.nq]), self.task.actions[self.places])
        return np.zeros(len(self.places))


class MujocoBatch(PhysicsOnly):
    packages = ("mujoco",)

    def prepare(self, count):
        import mujoco
        from mujoco.batch import Batch

        model = mujoco.MjModel.from_xml_path(self.task.model)
        self.batch, self.nq = Batch(model, count, nthread=1), model.nq
        self.fields = [*map(self.batch.bind, ("qpos", "qvel", "ctrl"))]

    def simulate(self, *values):
        for field, value in zip(self.fields, values, strict=True):
            field[:] = value
        self.batch.step(nstep=self.task.frame_skip)


class Mjx(PhysicsOnly):
    packages = ("mujoco-mjx", "jax")

    def prepare(self, count):
        import jax
        import mujoco
        from mujoco import mjx

        jax.config.update("jax_platforms", "cpu")
        source = mujoco.MjModel.from_xml_path(self.task.model)
        if source.opt.solver == mujoco.mjtSolver.mjSOL_PGS:  # which MJX lacks
            source.opt.solver = mujoco.mjtSolver.mjSOL_NEWTON
        model, blank = mjx.put_model(source), mjx.make_data(source)

        def step(qpos, qvel, warmstart, ctrl):
            data = blank.replace(qpos=qpos, qvel=qvel, qacc_warmstart=warmstart, ctrl=ctrl)
            data = jax.lax.fori_loop(0, self.task.frame_skip, lambda _, data: mjx.step(model, data), data)
            return data.qpos, data.qvel, data.qacc_warmstart

        self.step, self.fetch, self.nq = jax.jit(jax.vmap(step)), jax.device_get, source.nq
        self.warmstart = np.zeros((count, source.nv), np.float32)

    def simulate(self, qpos, qvel, actions):
        *_, self.warmstart = self.fetch(self.step(*map(np.float32, (qpos, qvel, self.warmstart, actions))))


RIVALS = {"Gymnasium": Gymnasium, "EnvPool": EnvPool, "mujoco.batch": MujocoBatch, "MJX": Mjx}


def serve(kind):
    answers = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)  # the libraries print
    for request in map(json.loads, sys.stdin):
        try:
            if isinstance(request, dict):
                answer = {"result": ", ".join(f"{name} {version(name)}" for name in kind.packages)}
                arrays = {name: np.array(values) for name, values in request.pop("arrays", {}).items()}
                rival = kind(SimpleNamespace(**request, **arrays))
            else:
                answer = {"result": rival.turn(request)}
        except Exception as error:
            answer = {"error": f"{type(error).__name__}: {error}"}
        print(json.dumps(answer), file=answers, flush=True)


if __name__ == "__main__":
    serve((RIVALS | {"EnvPool, at random": RandomEnvPool})[sys.argv[1]])
