"""The simulators that engine.py sets beside ours. Each runs in a process of its own: `rivals.py NAME`.

It imports nothing of threepoint, so any environment's Python can run it. A line of JSON on the input either
describes a task or gives the seconds of a turn, and each gets a line in answer.
"""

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
        self.pool = envpool.make_gymnasium(task.id, num_envs=len(task.midway), num_threads=1, seed=0)
        self.observations, _ = self.pool.reset()
        for _ in range(100):  # into the gait
            self.advance()

    def advance(self):
        self.observations, rewards, *_, info = self.pool.step(self.act(self.observations))
        return rewards[info["elapsed_step"] > 0]  # the others were resets


class PhysicsOnly(Rival):
    """Adds a task's rules, in NumPy, to `qpos`, `qvel` and a `simulate` that returns MuJoCo's fields."""

    def __init__(self, task):
        super().__init__(task)
        self.rules, count = SimpleNamespace(**task.rules), len(task.midway)
        self.fields = {
            *self.rules.observed,
            {"root": "qpos", "mass centre": "xipos"}.get(self.rules.tracked, "xpos"),
        }
        self.observations = np.empty((count, len(task.obs_mean)))
        self.positions, self.ages, self.resets = np.empty(count), np.empty(count), 0
        self.prepare(count)
        for index, state in enumerate(task.midway):
            self.load(index, state)

    def load(self, index, state):
        self.qpos[index], self.qvel[index], self.observations[index] = state[:3]
        self.positions[index], self.ages[index] = state[3:]

    def advance(self):
        task, rules, actions = self.task, self.rules, self.act(self.observations)
        fields = self.simulate(actions)
        if rules.tracked == "mass centre":
            positions = fields["xipos"][:, :, 0] @ task.masses / task.masses.sum()
        else:
            positions = self.qpos[:, 0] if rules.tracked == "root" else fields["xpos"][:, rules.tracked, 0]
        healthy = ((self.qpos > task.healthy[:, 0]) & (self.qpos < task.healthy[:, 1])).all(axis=1)
        healthy &= ((self.qvel > rules.healthy_speeds[0]) & (self.qvel < rules.healthy_speeds[1])).all(axis=1)
        rewards = (
            rules.forward_weight * (positions - self.positions) / task.dt + rules.healthy_reward * healthy
        )
        rewards -= rules.control_weight * np.square(actions).sum(axis=1)
        if "cfrc_ext" in fields:
            forces = fields["cfrc_ext"] = fields["cfrc_ext"].clip(*rules.contact_forces)
            rewards -= (rules.contact_weight * np.square(forces).sum(axis=(1, 2))).clip(*rules.contact_costs)

        limit = rules.observed_speed_limit
        parts = [self.qpos[:, rules.hidden_positions :], self.qvel.clip(-limit, limit)]
        parts += [fields[name][:, 6 if name == "qfrc_actuator" else 1 :] for name in rules.observed]
        self.observations = np.hstack([part.reshape(len(part), -1) for part in parts])
        self.positions[:], self.ages = positions, self.ages + 1
        for index in np.flatnonzero((self.ages >= task.max_steps) | (~healthy & rules.terminates)):
            self.resets += 1
            self.load(index, task.starts[self.resets % len(task.starts)])
        return rewards


class MujocoBatch(PhysicsOnly):
    packages = ("mujoco",)

    def prepare(self, count):
        import mujoco
        from mujoco.batch import Batch

        spec = mujoco.MjSpec.from_file(self.task.model)
        if "cfrc_ext" in self.fields:  # a batch computes it only for a sensor that needs it
            site = spec.bodies[1].add_site(name="sensed")
            kind, place = mujoco.mjtSensor.mjSENS_FORCE, mujoco.mjtObj.mjOBJ_SITE
            spec.add_sensor(type=kind, objtype=place, objname=site.name)
        self.batch = Batch(spec.compile(), count, nthread=1)
        self.qpos, self.qvel, self.ctrl = map(self.batch.bind, ("qpos", "qvel", "ctrl"))
        self.bound = {name: self.batch.bind(name) for name in self.fields}

    def simulate(self, actions):
        self.ctrl[:] = actions
        self.batch.step(nstep=self.task.frame_skip)
        return dict(self.bound)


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
            if "cfrc_ext" in self.fields:
                data = mjx.rne_postconstraint(model, data)
            fields = {
                name: getattr(data._impl if name in vars(data._impl) else data, name) for name in self.fields
            }
            return data.qpos, data.qvel, data.qacc_warmstart, fields

        self.step, self.fetch = jax.jit(jax.vmap(step)), jax.device_get
        sizes = source.nq, source.nv, source.nv
        self.qpos, self.qvel, self.warmstart = (np.zeros((count, size), np.float32) for size in sizes)

    def simulate(self, actions):
        stepped = self.step(self.qpos, self.qvel, self.warmstart, actions.astype(np.float32))
        self.qpos[:], self.qvel[:], self.warmstart[:], fields = self.fetch(stepped)
        return fields


RIVALS = {"Gymnasium": Gymnasium, "EnvPool": EnvPool, "mujoco.batch": MujocoBatch, "MJX": Mjx}


def serve(kind):
    answers = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)  # the libraries print
    for request in map(json.loads, sys.stdin):
        try:
            if isinstance(request, dict):
                answer = {"result": ", ".join(f"{name} {version(name)}" for name in kind.packages)}
                arrays = {name: np.array(values) for name, values in request.pop("arrays").items()}
                rival = kind(SimpleNamespace(**request, **arrays))
            else:
                answer = {"result": rival.turn(request)}
        except Exception as error:
            answer = {"error": f"{type(error).__name__}: {error}"}
        print(json.dumps(answer), file=answers, flush=True)


if __name__ == "__main__":
    serve(RIVALS[sys.argv[1]])
