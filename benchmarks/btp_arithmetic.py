"""The share of a run's processor time that BTP spends on its own arithmetic, on one core.

    python benchmarks/btp_arithmetic.py [--robots Hopper Ant] [--seeds 1] [--episodes 100000]

A run goes to the threshold, or to its budget. Its own arithmetic is an iteration's time less that of its
episodes. The whole includes evaluation and the run's files, but no imports or compiling.
"""

import argparse
import tempfile
import time
from pathlib import Path
from unittest import mock

from reporting import positive, print_heading, print_machine, print_row
from threadpoolctl import threadpool_limits

from threepoint.methods.btp import Btp
from threepoint.runs.job import Job
from threepoint.simulation import LANES
from threepoint.simulation.counter import Counter
from threepoint.study.schema import FIRST_TUNING_SEED
from threepoint.study.settings import resolve_settings
from threepoint.training.start import train

ROBOTS = "Swimmer", "Hopper", "HalfCheetah", "Ant", "Humanoid"


def timing(function, seconds):
    def timed(*arguments, **options):
        started = time.process_time()
        result = function(*arguments, **options)
        seconds.append(time.process_time() - started)
        return result

    return timed


def run(env, seed, episodes):
    settings = resolve_settings(env, "btp", {})
    with tempfile.TemporaryDirectory() as folder:
        train(
            Job(env, "btp", 1, seed, settings, episodes, stop_at_threshold=True, engine=LANES), Path(folder)
        )


def share(env, seeds, episodes):
    run(env, FIRST_TUNING_SEED, 100)
    whole, iterations, simulation = [], [], []
    with (
        mock.patch.object(Btp, "iterate", timing(Btp.iterate, iterations)),
        mock.patch.object(Counter, "run", timing(Counter.run, simulation)),
    ):
        for seed in range(seeds):
            timing(run, whole)(env, FIRST_TUNING_SEED + seed, episodes)
    return (sum(iterations) - sum(simulation)) / sum(whole)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--robots", nargs="+", choices=ROBOTS, default=ROBOTS)
    parser.add_argument("--seeds", type=positive(int), default=1)
    parser.add_argument("--episodes", type=positive(int), default=100_000)
    options = parser.parse_args()
    print_machine()
    print_heading("BTP's own arithmetic.", "task", "share of a run")
    with threadpool_limits(1):
        for robot in options.robots:
            print_row(robot, f"{share(f'{robot}2018-v0', options.seeds, options.episodes):.0%}")


if __name__ == "__main__":
    main()
