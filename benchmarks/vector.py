"""Time `make_vec` beside Gymnasium's SyncVectorEnv and EnvPool, on one core.

    python benchmarks/vector.py [ROBOT ...] [--copies 8 256 4096] [--envpool-python PATH]

All take the same uniformly random float32 actions, in turns, and reset by themselves. A time is the CPU time
of all of a process's threads. Each first takes 50 steps that are not timed. SyncVectorEnv has at most 256
copies, which change little in its time for each. The subclass adds a term to the task's reward.
"""

import argparse
import contextlib
import os
import sys
import tracemalloc
from unittest import mock

import gymnasium
import mujoco
import numpy as np
from gymnasium.envs.registration import load_env_creator
from reporting import (
    TARGETS,
    Missing,
    Theirs,
    figure,
    positive,
    print_heading,
    print_machine,
    print_row,
    spread,
)
from rivals import RandomSteps

import threepoint as tp
from threepoint.tracer.machine import Target

ROBOTS = "Swimmer", "Hopper", "HalfCheetah", "Ant", "Humanoid"
PEER = "SyncVectorEnv"


def with_own_reward(env):
    class Own(load_env_creator(gymnasium.spec(env).entry_point)):
        def step(self, action):
            observation, reward, *rest = super().step(action)
            if self.data.qvel[0] > 0:
                reward += np.exp(-np.linalg.norm(self.data.qpos[:2] - 1))
            return observation, reward, *rest

    if (name := f"Own{env}") not in gymnasium.registry:
        gymnasium.register(name, Own, max_episode_steps=1000)
    return name


def on_lanes(env, copies, target=None):
    with mock.patch.object(Target, "here", return_value=target or Target.here()):
        envs = tp.make_vec(env, copies)
    if envs.engine != "lanes":
        sys.exit(f"{env} is not on the lanes.")
    return envs


def kilobytes(env, copies):
    tracemalloc.start()
    with contextlib.closing(on_lanes(env, copies)) as envs:
        envs.reset(seed=0)
        used = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    return used / copies / 1024


def measure(env, copies, pool, options):
    """For each contestant, its seconds for a step in each round."""
    makers = {
        PEER: gymnasium.make_vec(env, min(copies, 256), "sync"),
        "make_vec": on_lanes(env, copies),
        "make_vec, a subclass": on_lanes(with_own_reward(env), copies),
    }
    if "+avx2" in Target.here().features:
        makers["make_vec, AVX2"] = on_lanes(env, copies, TARGETS["avx2"])
    players = {
        name: RandomSteps(envs, envs.single_action_space, envs.num_envs) for name, envs in makers.items()
    }
    try:
        pool.ask({"id": env, "copies": copies})
        players["EnvPool"] = pool
    except Missing as reason:
        print(f"EnvPool is skipped ({reason}).", file=sys.stderr)
    rounds = np.array(
        [[each.turn(options.seconds) for each in players.values()] for _ in range(options.rounds)]
    )
    return dict(zip(players, (rounds[..., 0] / rounds[..., 1]).T, strict=True))


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("robots", nargs="*", default=ROBOTS)
    parser.add_argument("--copies", nargs="+", type=positive(int), default=[8, 256, 4096])
    parser.add_argument("--rounds", type=positive(int), default=5)
    parser.add_argument("--seconds", type=positive(float), default=0.15, help="of a turn, at least")
    parser.add_argument("--envpool-python", metavar="PATH", help="of an environment that has envpool")
    options = parser.parse_args()
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    print_machine()
    mujoco.set_mju_user_warning(lambda _: None)  # each copy of HalfCheetah has one
    with contextlib.ExitStack() as stack:
        pool = Theirs("EnvPool, at random", options.envpool_python, stack)
        for copies in options.copies:
            times = [measure(f"{robot}-v5", copies, pool, options) for robot in options.robots]
            print_heading(f"{copies:,} copies: times the speed of {PEER}.", "", *options.robots)
            for name in [*times[0]][1:]:
                print_row(name, *(spread(each[PEER] / each[name]) for each in times))
            print_row(
                "µs for a step of make_vec", *(figure(1e6 * np.median(each["make_vec"])) for each in times)
            )
            print_row(
                "kB for a copy", *(figure(kilobytes(f"{robot}-v5", copies)) for robot in options.robots)
            )


if __name__ == "__main__":
    main()
