"""Time the lanes beside the MuJoCo engine, Gymnasium, EnvPool, mujoco.batch and MJX, on one core.

    python benchmarks/engine.py [GAIT ...] [--target avx2] [--envpool-python PATH] [--mjx-python PATH]

All play the trained gaits of tests/gaits on the -v5 tasks, in turns. A time is the CPU time of all of a
process's threads. It includes the policy, the physics, the observation, the reward, termination, the sums for
the observations' statistics and the resets. Imports, compiling and a first turn are left out.

lanes         Whole episodes through `Engine.run`, in batches of --episodes, with the lanes that idle at a
              batch's end. Another --target plays the same batches through its `LanesSimulator`.
MuJoCo        Whole episodes through `Engine.run`, four at a time. The ratios are over this one.
Gymnasium     One environment from `gymnasium.make`, with the policy and the statistics in NumPy.
EnvPool       --simulations environments on one thread and its own build of MuJoCo, and NumPy as above.
mujoco.batch  --simulations on one thread, with all but the physics in NumPy. For Ant and Humanoid a force
              sensor makes it compute the contact forces: in every substep, and so one substep earlier than
              Gymnasium reads them.
MJX           --simulations in one jitted and vmapped call for each step, in single precision, and NumPy as
              above. Humanoid gets Newton's solver, since MJX lacks PGS.

The last four carry their episodes on from turn to turn. EnvPool's are timed from their 100th step, so
they earn less where a gait starts slowly. The last two begin at states spread over the gait's episodes, and
their resets copy a stored start, which spares them `mj_forward`.
MJX traces and compiles for minutes, so it is best given a run of its own, with `--rivals MJX`.
"""

import argparse
import contextlib
import itertools
import json
import os
import subprocess
import sys
import time
from dataclasses import asdict
from pathlib import Path

import numpy as np
from reporting import checked, figure, gait, positive, print_heading, print_machine, print_row, spread
from rivals import RIVALS

from threepoint.errors import UserError
from threepoint.runs.policy_file import load_policy
from threepoint.simulation import LANES, MUJOCO
from threepoint.simulation.engine import Engine
from threepoint.simulation.episode import Batch
from threepoint.simulation.lanes.build import task_code
from threepoint.simulation.on_lanes import LanesSimulator
from threepoint.tasks.locomotion import ANYTHING, rules_of
from threepoint.tasks.task import Task
from threepoint.tracer.machine import Target

ROBOTS = ("Swimmer", "Hopper", "HalfCheetah", "Ant", "Humanoid", "Walker2d")
# By the feature that the processor must have.
TARGETS = {"avx2": Target("haswell", "", 4), "avx512f": Target("skylake-avx512", "", 8)}


class Missing(Exception):
    """A rival cannot play. The text says why."""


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


class Theirs:
    def __init__(self, name, python, stack):
        command = [python or sys.executable, Path(__file__).with_name("rivals.py"), name]
        self._process = stack.enter_context(
            subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)
        )

    def ask(self, request):
        with contextlib.suppress(BrokenPipeError):
            print(json.dumps(request, default=np.ndarray.tolist), file=self._process.stdin, flush=True)
        if not (line := self._process.stdout.readline()):
            with contextlib.suppress(BrokenPipeError):
                self._process.stdin.close()
            raise Missing(f"its process ended with status {self._process.wait()}")
        if "error" in (answer := json.loads(line)):
            raise Missing(answer["error"])
        return answer["result"]

    turn = ask


def states(task, rules, policy, seed):
    """Along one of Gymnasium's episodes: qpos, qvel, the observation, the rewarded position and the step."""
    env = task.env.unwrapped
    observation, _ = task.env.reset(seed=seed)
    data, masses = env.data, env.model.body_mass
    for age in range(task.max_steps):
        if rules.tracked == "mass centre":
            position = data.xipos[:, 0] @ masses / masses.sum()
        else:
            position = data.qpos[0] if rules.tracked == "root" else data.xpos[rules.tracked, 0]
        yield data.qpos.copy(), data.qvel.copy(), observation, position, age
        observation, _, fell, *_ = task.env.step(task.action(policy.act(observation), policy.clip))
        if fell:
            return


def describe(task, rules, policy, simulations):
    """All that a rival needs to know."""
    env, ((weights, bias),) = task.env.unwrapped, policy.layers
    episodes = itertools.chain.from_iterable(states(task, rules, policy, seed) for seed in itertools.count())
    visited = list(itertools.islice(episodes, task.max_steps))
    return {
        "id": task.id,
        "model": env.fullpath,
        "frame_skip": env.frame_skip,
        "dt": env.dt,
        "max_steps": task.max_steps,
        "rules": asdict(rules),
        "clip": policy.clip,
        "starts": [next(states(task, rules, policy, seed)) for seed in range(simulations)],
        "midway": [visited[index * len(visited) // simulations] for index in range(simulations)],
        "arrays": {
            "weights": weights,
            "bias": bias,
            "obs_mean": policy.obs_mean,
            "obs_std": policy.obs_std,
            "low": task.low,
            "high": task.high,
            "masses": env.model.body_mass,
            "healthy": [rules.healthy_positions.get(index, ANYTHING) for index in range(env.model.nq)],
        },
    }


def measure(robot, policy, rivals, options, notes):
    """The mean length of an episode, and for each contestant its seconds, steps and reward in each round."""
    task = Task(policy.env)
    rules = rules_of(task.id, task.env.unwrapped)
    with Engine(task, 1, MUJOCO) as mujoco, checked(Engine(task, 1, LANES), LANES) as lanes:
        players = {"MuJoCo": Ours(mujoco.run, policy, 4), "lanes": Ours(lanes.run, policy, options.episodes)}
        for name in options.target:
            simulator = LanesSimulator(task, rules, task_code(task, rules, TARGETS[name]))
            players[f"{TARGETS[name].lanes} lanes, {name}"] = Ours(simulator.run, policy, options.episodes)
        for player in players.values():
            player.turn(0)
        description = describe(task, rules, policy, options.simulations)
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
        f"Times the speed of the MuJoCo engine: the median of {rounds} rounds, and their range.",
        list(names)[1:],
        lambda own, reference: spread(step_time(reference) / step_time(own)),
    )
    table("Microseconds for a step.", names, lambda own, _: figure(1e6 * np.median(step_time(own))))
    table(
        "The mean reward of a step, which shows whether they played the same gait.",
        names,
        lambda own, _: figure(own[2].sum() / own[1].sum()),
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
