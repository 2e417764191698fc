"""Time the engine beside the floor (mj_step alone), a Gymnasium loop and EnvPool.

    python benchmarks/engine.py [POLICY.npz ...]

Without arguments it times small random policies on the paper's five tasks: the first episodes of
training, which are short where the robot can fall, so that resets weigh most. Run it on an idle machine.
"""

import argparse
import importlib.util
import time
from pathlib import Path

import numpy as np
from numba import njit

from threepoint.simulation.engine import Engine
from threepoint.simulation.episode import Batch
from threepoint.simulation.native import mj_step
from threepoint.simulation.on_mujoco import MujocoSimulator
from threepoint.simulation.policy import Policy
from threepoint.tasks.task import Task

TASKS = {"Swimmer-v5": 2, "Hopper-v5": 4, "HalfCheetah-v5": 4, "Ant-v5": 40, "Humanoid-v5": 40}  # and K
STEPS = 4000  # at least, in each timing


@njit(nogil=True)
def step_through(model, data, ctrl, actions, frame_skip):
    for action in actions:
        for i in range(len(ctrl)):
            ctrl[i] = action[i]
        for _ in range(frame_skip):
            mj_step(model, data)


def random_policy(task):
    weights = np.random.default_rng(0).normal(0, 0.01, (task.actions, task.observations))
    layers = ((weights, np.zeros(task.actions)),)
    return Policy(task.id, layers, np.zeros(task.observations), np.ones(task.observations), clip=False)


def record(task, policy):
    """The actions of enough episodes, an even number of them, with seeds from 0."""
    simulator, episodes = MujocoSimulator(task), []
    while sum(map(len, episodes)) < STEPS or len(episodes) < 12 or len(episodes) % 2:
        actions = simulator.run(Batch([policy], [len(episodes)], record=True))[0].trajectory.actions
        episodes.append(np.clip(actions, task.low, task.high) if policy.clip else actions)
    return episodes


def time_floor(task, actions, seed):
    """The clock stops for the reset: the floor is the physics and nothing else."""
    env = task.env.unwrapped
    env.reset(seed=seed)
    start = time.perf_counter()
    step_through(env.model._address, env.data._address, env.data.ctrl, actions, env.frame_skip)
    return time.perf_counter() - start


def time_engine(engine, policy, seeds):
    start = time.perf_counter()
    for _ in engine.run(Batch([policy] * len(seeds), seeds)):
        pass
    return time.perf_counter() - start


def time_threads(one, two, policy, seeds):
    """The gain of two threads, and the cores that they keep busy, which a slow core does not lower."""
    alone, cpu = time_engine(one, policy, seeds), time.process_time()
    together = time_engine(two, policy, seeds)
    return alone / together, (time.process_time() - cpu) / together


def time_gymnasium(task, policy, actions, seed):
    """It computes the policy's action but applies the recorded one, to stay on the same trajectory."""
    start = time.perf_counter()
    observation, _ = task.env.reset(seed=seed)
    for action in actions:
        policy.act(observation)
        observation, *_ = task.env.step(action)
    return time.perf_counter() - start


def time_envpool(task, policy, steps):
    """EnvPool has its own MuJoCo and its own resets, so it runs the policy for as many steps."""
    import envpool

    pool = envpool.make_gymnasium(task.id, num_envs=1, num_threads=1, seed=0)
    start = time.perf_counter()
    observations, _ = pool.reset()
    for _ in range(steps):
        action = policy.act(observations[0])
        observations, *_ = pool.step((np.clip(action, task.low, task.high) if policy.clip else action)[None])
    return time.perf_counter() - start


def measure(task, policy, rounds):
    """Seconds for each contender. Floor and engine take turns, so that drift hits both alike."""
    episodes = record(task, policy)
    seeds = range(len(episodes))
    steps, timings = sum(map(len, episodes)), []
    # Short turns, and never more episodes than one SMTP iteration hands to the engine.
    batch = min(3 * TASKS.get(task.id, 4), max(1, 1000 * len(episodes) // steps))
    time_floor(task, episodes[0], 0)  # compiles
    with Engine(task) as one, Engine(task, threads=2) as two:
        for _ in range(rounds):
            floor = engine = 0.0
            for first in seeds[::batch]:
                turn = seeds[first : first + batch]
                floor += sum(time_floor(task, episodes[seed], seed) for seed in turn)
                engine += time_engine(one, policy, turn)
            gymnasium = sum(time_gymnasium(task, policy, episodes[seed], seed) for seed in seeds)
            pool = time_envpool(task, policy, steps) if importlib.util.find_spec("envpool") else np.nan
            speedup, busy = np.median([time_threads(one, two, policy, seeds) for _ in range(3)], axis=0)
            ratios = [engine / floor, gymnasium / floor, pool / floor]
            timings.append([1e6 * floor / steps, *ratios, speedup, busy])
    return steps / len(episodes), np.median(timings, axis=0)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("policies", nargs="*", type=Path)
    parser.add_argument("--rounds", type=int, default=3)
    arguments = parser.parse_args()
    policies = [Policy.load(path) for path in arguments.policies] or [random_policy(Task(t)) for t in TASKS]
    print("| task | episode | floor, µs | engine | Gymnasium | EnvPool | two threads | cores busy |")
    print("|---|--:|--:|--:|--:|--:|--:|--:|")
    for policy in policies:
        length, (floor, *ratios) = measure(Task(policy.env), policy, arguments.rounds)
        cells = ["not installed" if np.isnan(ratio) else f"{ratio:.3f}" for ratio in ratios]
        print(f"| {policy.env} | {length:.0f} | {floor:.1f} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
