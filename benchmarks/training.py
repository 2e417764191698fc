"""What whole training runs keep of the lanes' speed, and the memory that they need.

    python benchmarks/training.py [memory] [gain] [threads] [shares] [--robots Hopper Ant] [--scale 0.1]

A run is a call of `train` with the settings of `threepoint train`, from the zero policy. Its time is by the
wall's clock, and includes making the task, the method, evaluation, checkpoints and the run's files. Imports
and compiling are left out: a run that did either is made again. Steps include those of evaluation.

memory   The peak of a `threepoint train` process, with an empty cache of compiled code and then a full one.
gain     SMTP, ARS and NG-lin. After each run, MuJoCo replays a random sample of that run's episodes, so short
         episodes weigh alike on both sides. Its time is the physics alone, in C.
threads  The same runs on two threads and on one, and a trained gait in the batch of one SMTP iteration.
shares   For each method, the part of the first --seconds of a run that is spent in `Engine.run`.
"""

import argparse
import contextlib
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from unittest import mock

import numpy as np
from reporting import InC, checked, figure, gait, positive, print_heading, print_machine, print_row, spread

from threepoint.errors import UserError
from threepoint.methods import METHODS
from threepoint.methods.settings import settings_object
from threepoint.runs.job import Job
from threepoint.simulation import LANES
from threepoint.simulation.engine import Engine
from threepoint.simulation.episode import Batch
from threepoint.simulation.lanes.build import policy_code
from threepoint.study import defaults
from threepoint.study.settings import resolve_settings
from threepoint.tasks.task import Task
from threepoint.training import start

# Episodes. Each takes a few seconds.
BUDGETS = {"Swimmer": 1000, "Hopper": 2000, "HalfCheetah": 1300, "Ant": 240, "Humanoid": 1400}
PAIR = ("smtp", "ars-v2t")
SAMPLED_STEPS = 3000


class OutOfTime(KeyboardInterrupt):
    """Stops a run, and unlike Ctrl-C lets the benchmark go on."""


class Meter:
    """Stands between a run and its engine."""

    def __init__(self, sampled_share, seed):
        self.seconds = self.simulating = 0.0
        self.steps = self.episodes = 0
        self.sample = []  # a policy, a seed and a length each
        self._share, self._random = sampled_share, np.random.default_rng(seed)

    def engine(self, task, threads, name):
        engine = checked(Engine(task, threads, name), name)
        run = engine.run
        engine.run = lambda batch: self._run(run, batch)
        return engine

    def _run(self, run, batch):
        started = time.perf_counter()
        episodes = list(run(batch))
        self.simulating += time.perf_counter() - started
        self.steps += sum(episode.length for episode in episodes)
        self.episodes += len(episodes)
        for index in np.flatnonzero(self._random.random(len(episodes)) < self._share):
            self.sample.append((batch.policies[index], batch.seeds[index], episodes[index].length))
        return episodes


def job_for(robot, method, budget, seed=0):
    """The budget is raised to one iteration."""
    env = f"{robot}-v5"
    repeats, settings = defaults.repeats(env, method), resolve_settings(env, method, {})
    width = METHODS[method].width(settings_object(method, settings), repeats)
    return Job(env, method, repeats, seed, settings, max(round(budget), width), engine=LANES)


def metered(job, threads=1, seconds=np.inf):
    """A run that outlasts `seconds` is stopped as Ctrl-C would stop it, once it has trained at all."""

    def watch(counter, _):
        if counter.episodes and time.perf_counter() - started > seconds:
            raise OutOfTime

    while True:
        meter, loaded = Meter(100 / job.budget, job.seed), code_loaded()
        with tempfile.TemporaryDirectory() as folder, mock.patch.object(start, "Engine", meter.engine):
            started = time.perf_counter()
            with contextlib.suppress(OutOfTime):
                start.train(job, Path(folder), threads, watch)
            meter.seconds = time.perf_counter() - started
        if code_loaded() == loaded:
            return meter


def code_loaded():
    return len(sys.modules), policy_code.cache_info().currsize


def step_time(engine, policies, seeds):
    started = time.perf_counter()
    steps = sum(episode.length for episode in engine.run(Batch(policies, seeds)))
    return (time.perf_counter() - started) / steps


def replay(task, sample, seed):
    """Seconds for a step of some of the sampled episodes."""
    shuffled = [sample[index] for index in np.random.default_rng(seed).permutation(len(sample))]
    policies, seeds, lengths = zip(*shuffled, strict=True)
    count = np.searchsorted(np.cumsum(lengths), SAMPLED_STEPS) + 1
    seconds, steps, _ = InC(task, policies[:count], seeds[:count]).turn(0)
    return seconds / steps


def gain(options):
    print_heading(
        f"Whole runs on the lanes: medians of {options.rounds} seeds. Times are µs for a step.",
        *("task", "method", "episodes", "steps in an episode", "MuJoCo", "the run", "simulation's share"),
        "times MuJoCo's speed",
        labels=2,
    )
    for robot in options.robots or BUDGETS:
        with contextlib.closing(Task(f"{robot}-v5")) as task:
            for method in (*PAIR, "ng-lin"):
                rows = []
                for seed in range(options.rounds):
                    job = job_for(robot, method, options.scale * BUDGETS[robot], seed)
                    run = metered(job)
                    times = 1e6 * replay(task, run.sample, seed), 1e6 * run.seconds / run.steps
                    rows.append([run.steps / run.episodes, *times, run.simulating / run.seconds])
                *medians, share = np.median(rows, axis=0)
                gains = spread([theirs / ours for _, theirs, ours, _ in rows])
                cells = f"{job.budget:,}", *map(figure, medians), f"{share:.0%}", gains
                print_row(robot, METHODS[method].label, *cells)


def threads(options):
    caption = f"The speed of two threads over one: the median of {options.rounds} rounds, and their range."
    print_heading(caption, "task", "work", "whole", "simulation alone", labels=2)
    for robot in options.robots or ("Ant", "Humanoid"):
        for method in PAIR:
            jobs = (
                job_for(robot, method, options.scale * BUDGETS[robot], seed) for seed in range(options.rounds)
            )
            runs = [(metered(job, 1), metered(job, 2)) for job in jobs]
            whole = spread([one.seconds / two.seconds for one, two in runs])
            alone = spread([one.simulating / two.simulating for one, two in runs])
            print_row(robot, METHODS[method].label, whole, alone)
        policy = gait(robot)
        seeds, task = range(job_for(robot, "smtp", 1).budget), Task(policy.env)
        with checked(Engine(task, 1, LANES), LANES) as one, Engine(task, 2, LANES) as two:
            batch = [policy] * len(seeds), seeds
            ratios = [step_time(one, *batch) / step_time(two, *batch) for _ in range(options.rounds)]
        print_row(robot, f"{len(seeds)} episodes of the gait", "", spread(ratios))


def shares(options):
    robots, seconds = options.robots or ("Hopper", "Humanoid"), options.scale * options.seconds
    caption = f"Simulation's share of a run's first {seconds:g} s, and the episodes that it played in them."
    print_heading(caption, "method", *robots)
    for method in options.methods:
        kind = METHODS[method]
        try:
            kind.check_installed()
        except UserError as reason:
            print_row(kind.label, f"skipped: {reason}", *[""] * (len(robots) - 1))
            continue
        runs = []
        for robot in robots:
            job = job_for(robot, method, 10**6)
            metered(job, seconds=0)
            runs.append(metered(job, seconds=seconds))
        print_row(kind.label, *(f"{run.simulating / run.seconds:.0%} of {run.episodes:,}" for run in runs))


def peak(job, cache):
    """The seconds and the peak memory of a process."""
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile("w+") as log:
        command = [sys.executable, "-m", "threepoint.cli", "train", job.env, "--method", job.method]
        command += ["--episodes", str(job.budget), "--engine", LANES, "--out", folder]
        started = time.perf_counter()
        process = subprocess.Popen(
            command, stdout=log, stderr=log, env=os.environ | {"THREEPOINT_CACHE": cache}
        )
        _, status, usage = os.wait4(process.pid, 0)
        if status:
            log.seek(0)
            sys.exit(log.read())
    return f"{time.perf_counter() - started:.1f} s", f"{usage.ru_maxrss / 1024:.0f} MB"


def memory(options):
    print_heading("One process.", "task", "method", "cache", "episodes", "time", "peak memory", labels=3)
    for robot in options.robots or ("Humanoid",):
        with tempfile.TemporaryDirectory() as cache:
            for method, state in (("ars-v2t", "cold"), ("ars-v2t", "warm"), ("smtp", "warm")):
                job = job_for(robot, method, options.scale * BUDGETS[robot])
                print_row(robot, METHODS[method].label, state, f"{job.budget:,}", *peak(job, cache))


# Memory comes first, because Linux starts a child's peak at that of its parent.
PARTS = {part.__name__: part for part in (memory, gain, threads, shares)}


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("parts", nargs="*", default=list(PARTS), metavar="PART", help="by default all")
    parser.add_argument("--robots", nargs="+", choices=BUDGETS, help="instead of each part's own")
    parser.add_argument("--methods", nargs="+", choices=METHODS, default=METHODS, help="in shares")
    parser.add_argument("--rounds", type=positive(int), default=3)
    parser.add_argument("--seconds", type=positive(float), default=2, help="of each run in shares")
    parser.add_argument("--scale", type=positive(float), default=1, help="multiplies each run's length")
    options = parser.parse_args()
    for name in set(options.parts) - set(PARTS):
        parser.error(f"there is no part {name}; choose from {', '.join(PARTS)}")
    print_machine()
    for name, part in PARTS.items():
        if name in options.parts:
            part(options)


if __name__ == "__main__":
    main()
