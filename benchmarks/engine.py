"""Time the lanes beside MuJoCo's own stepping, Gymnasium, EnvPool, mujoco.batch and MJX, on one core.

    python benchmarks/engine.py [GAIT ...] [--target avx2] [--envpool-python PATH] [--mjx-python PATH]

All play the trained gaits of tests/gaits on the -v5 tasks, in turns. A time is the CPU time of all of a
process's threads. It includes the policy, the physics, the observation, the reward, termination, the sums for
the observations' statistics and the resets. Imports, compiling and a first turn are left out.

lanes         Whole episodes through `Engine.run`, in batches of --episodes, with the lanes that idle at a
              batch's end. Another --target plays the same batches through its `LanesSimulator`.
MuJoCo        The physics alone, in C: `mujoco.rollout` replays episodes. The ratios are over this one.
Gymnasium     One environment from `gymnasium.make`, with the policy and the statistics in NumPy.
EnvPool       --simulations environments on one thread and its own build of MuJoCo, and NumPy as above.
mujoco.batch  The physics alone, of --simulations on one thread, from states along the gait.
MJX           The same in one jitted and vmapped call, in single precision. Humanoid gets Newton's solver.

EnvPool's episodes are timed from their 100th step, so they earn less where a gait starts slowly.
MJX traces and compiles for minutes, so it is best given a run of its own, with `--rivals MJX`.
"""

import argparse
import contextlib
import itertools
import os
import sys
import time
from pathlib import Path

import numpy as np
from reporting import (
    TARGETS,
    InC,
    Missing,
    Theirs,
    checked,
    figure,
    gait,
    positive,
    print_heading,
    print_machine,
    print_row,
    spread,
    visited,
)
from rivals import RIVALS

from threepoint.errors import UserError
from threepoint.runs.policy_file import load_policy
from threepoint.simulation import LANES
from threepoint.simulation.engine import Engine
from threepoint.simulation.episode import Batch
from threepoint.simulation.lanes.build import task_code
from threepoint.simulation.on_lanes import LanesSimulator
from threepoint.tasks.task import Task
from threepoint.tracer.machine import Target

ROBOTS = ("Swimmer", "Hopper", "HalfCheetah", "Ant", "Humanoid", "Walker2d")


class Ours:
    def __init__(self, run, policy, episodes):
        self._run, self._policies, self._seeds = run, [policy] * episodes, itertools.count()
        self.lengths = []

    def turn(self, seconds):
        """The seconds taken, the steps and their total reward."""
        started, episodes = time.process_time(), []
        while (took := time.process_time() - started) < seconds or not episodes:
            episodes += self._run(Batch(self._policies, [next(self._seeds) for _ in self._policies]))
        lengths = [episode.length for episode in episodes]
        self.lengths += lengths
        return took, sum(lengths), sum(episode.total for episode in episodes)


def describe(task, policy, simulations):
    """All that a rival needs to know."""
    ((weights, bias),) = policy.layers
    episodes = (visited(task, policy, seed) for seed in itertools.count())
    steps = list(itertools.islice(itertools.chain.from_iterable(episodes), task.max_steps))
    states, actions = zip(*steps, strict=True)
    statistics = {"obs_mean": policy.obs_mean, "obs_std": policy.obs_std, "low": task.low, "high": task.high}
    return {
        "id": task.id,
        "model": task.env.unwrapped.fullpath,
        "frame_skip": task.env.unwrapped.frame_skip,
        "clip": policy.clip,
        "copies": simulations,
        "arrays": {"weights": weights, "bias": bias, "states": states, "actions": actions, **statistics},
    }


def measure(robot, policy, rivals, options, notes):
    """The mean length of an episode, and for each contestant its seconds, steps and reward in each round."""
    task = Task(policy.env)
    with checked(Engine(task, 1, LANES), LANES) as lanes:
        rules = lanes.rules
        players = {
            "MuJoCo": InC(task, [policy] * 2, range(2)),
            "lanes": Ours(lanes.run, policy, options.episodes),
        }
        for name in options.target:
            simulator = LanesSimulator(task, rules, task_code(task, rules, TARGETS[name]))
            players[f"{TARGETS[name].lanes} lanes, {name}"] = Ours(simulator.run, policy, options.episodes)
        for player in players.values():
            player.turn(0)
        description = describe(task, policy, options.simulations)
        for name, rival in rivals.items():
            try:
                versions = rival.ask(description)
                rival.turn(0)
            except Missing as reason:
                notes.setdefault(f"{name} is skipped ({reason})", []).append(robot)
            else:
                notes.setdefault(f"{name} ran with {versions}", []).append(robot)
                players[name] = rival
        rounds = [
            [player.turn(options.seconds) for player in players.values()] for _ in range(options.rounds)
        ]
    return np.mean(players["lanes"].lengths), dict(zip(players, np.transpose(rounds, (1, 2, 0)), strict=True))


def print_tables(results, rounds):
    names = dict.fromkeys(name for _, turns in results.values() for name in turns)

    def table(caption, names, cell):
        print_heading(caption, "", *results)
        for name in names:
            cells = (
                cell(turns[name], turns["MuJoCo"]) if name in turns else "" for _, turns in results.values()
            )
            print_row(name, *cells)

    def step_time(turns):
        return turns[0] / turns[1]

    table(
        f"Times the speed of MuJoCo's own stepping: the median of {rounds} rounds, and their range.",
        list(names)[1:],
        lambda own, reference: spread(step_time(reference) / step_time(own)),
    )
    table("Microseconds for a step.", names, lambda own, _: figure(1e6 * np.median(step_time(own))))
    table(
        "The mean reward of a step, which shows whether they played the same gait.",
        names,
        lambda own, _: figure(own[2].sum() / own[1].sum()) if own[2].any() else "",
    )
    print_row("steps in an episode", *(f"{length:,.0f}" for length, _ in results.values()))


def named_gait(text):
    try:
        policy = gait(text) if text in ROBOTS else load_policy(Path(text))
    except UserError as error:
        raise argparse.ArgumentTypeError(f"{error} The robots are {', '.join(ROBOTS)}.") from None
    if policy.env.removesuffix("-v5") not in ROBOTS or policy.recipe.arguments or len(policy.layers) > 1:
        raise argparse.ArgumentTypeError(f"{text} is not a linear policy for a robot's plain -v5 task")
    return text, policy


def read_options():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    gaits = f"{', '.join(ROBOTS)}, or the file of another linear policy for one of them"
    parser.add_argument("gaits", nargs="*", type=named_gait, metavar="GAIT", help=gaits)
    parser.add_argument("--rounds", type=positive(int), default=5)
    parser.add_argument("--seconds", type=positive(float), default=0.3, help="of a turn, at least")
    parser.add_argument("--episodes", type=positive(int), default=48, help="in a batch of the lanes")
    parser.add_argument("--simulations", type=positive(int), default=32, help="that a rival steps at once")
    parser.add_argument("--target", action="append", default=[], choices=TARGETS, help="compile for it too")
    parser.add_argument("--rivals", nargs="*", default=list(RIVALS), choices=RIVALS)
    parser.add_argument("--envpool-python", metavar="PATH", help="of an environment that has envpool")
    parser.add_argument("--mjx-python", metavar="PATH", help="of an environment that has mujoco-mjx")
    options = parser.parse_args()
    for name in options.target:
        if f"+{name}" not in Target.here().features.split(","):
            parser.error(f"this processor lacks {name}")
    return options


def main():
    options = read_options()
    if hasattr(os, "sched_setaffinity"):  # the rivals inherit it
        os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    print_machine()
    pythons, rivals, notes = {"EnvPool": options.envpool_python, "MJX": options.mjx_python}, {}, {}
    with contextlib.ExitStack() as stack:
        for name in options.rivals:
            try:
                rivals[name] = Theirs(name, pythons.get(name), stack)
            except OSError as reason:
                print(f"{name} is skipped ({reason}).")
        results = {}
        for robot, policy in options.gaits or map(named_gait, ROBOTS):
            print(f"Timing {robot}.", file=sys.stderr)
            results[robot] = measure(robot, policy, rivals, options, notes)
    for note, robots in notes.items():
        print(f"{note}." if len(robots) == len(results) else f"{note} on {', '.join(robots)}.")
    print_tables(results, options.rounds)


if __name__ == "__main__":
    main()
