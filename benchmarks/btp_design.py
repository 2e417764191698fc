"""Compare designs of BTP on tuning seeds, and add the runs to the published record.

    python benchmarks/btp_design.py Hopper2018-v0 --batch steps --runs 32 step=0.2,0.4 _LENGTH_SCALE=1,2

A name is a setting of the method, or a constant of `threepoint.methods.btp` or `threepoint.optim.btp`.
Each combination of the values gets the same fresh seeds, and a run ends at the target of its task.
"""

import argparse
import itertools
import json
import tempfile
import threading
import time
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd
from smtp_report.paper_table import METHODS_IN_PAPER, TASKS, fastest_in_paper, paper_count
from threadpoolctl import threadpool_limits

from threepoint.methods import btp as method
from threepoint.optim import btp as optimiser
from threepoint.runs.job import Job
from threepoint.simulation import LANES
from threepoint.simulation.engine import Engine
from threepoint.simulation.episode import Batch
from threepoint.study.schema import FIRST_TUNING_SEED
from threepoint.study.settings import resolve_settings
from threepoint.training.inputs import Inputs
from threepoint.training.run import Run
from threepoint.training.start import task_of
from threepoint.user_code.sources import Accesses

RECORD = Path(__file__).parents[1] / "results/published/btp-design/runs.csv.gz"


class SharedEngine:
    """Waits until every run has asked for episodes, and plays them together: one run leaves lanes idle."""

    def __init__(self, engine, runs):
        self.task, self._engine, self._runs = engine.task, engine, runs
        self._waiting, self._lock = [], threading.Lock()

    def run(self, batch):
        with self._lock:
            self._waiting.append((batch, episodes := Future()))
            self._play_if_all_wait()
        return episodes.result()

    def leave(self):
        with self._lock:
            self._runs -= 1
            self._play_if_all_wait()

    def _play_if_all_wait(self):
        if len(self._waiting) == self._runs:
            for stints in {batch.stints for batch, _ in self._waiting}:
                self._play([each for each in self._waiting if each[0].stints == stints], stints)
            self._waiting = []

    def _play(self, asked, stints):
        recorded = [batch.part(0, batch.recorded) for batch, _ in asked]
        parts = recorded + [batch.part(batch.recorded) for batch, _ in asked]
        policies = [policy for part in parts for policy in part.policies]
        seeds, count = [seed for part in parts for seed in part.seeds], sum(b.recorded for b in recorded)
        episodes = self._engine.run(Batch(policies, seeds, record_first=count, stints=stints))
        played = [list(itertools.islice(episodes, len(part.seeds))) for part in parts]
        for (_, future), first, rest in zip(asked, played, played[len(asked) :], strict=False):
            future.set_result(first + rest)


def target(env):
    return int(paper_count(env, fastest_in_paper(env, *METHODS_IN_PAPER)))


def train_together(jobs):
    with Engine(task_of(jobs[0]), 1, LANES) as engine, ThreadPoolExecutor(len(jobs)) as pool:
        shared = SharedEngine(engine, len(jobs))

        def train(job):
            try:
                with tempfile.TemporaryDirectory() as folder:
                    inputs = Inputs(job, None, Accesses())
                    return Run(job, Path(folder), shared, lambda *_: None, job.as_dict(), inputs).complete()
            finally:
                shared.leave()

        return list(pool.map(train, jobs))


def measure(env, seeds, chosen, budget):
    constants = {name: value for name, value in chosen.items() if name.startswith("_")}
    for name, value in constants.items():
        module = method if hasattr(method, name) else optimiser
        setattr(module, name, type(getattr(module, name))(value))
    settings = resolve_settings(env, "btp", {name: chosen[name] for name in chosen if name not in constants})
    started = time.process_time()
    records = train_together([Job(env, "btp", 1, s, settings, budget, stop_at_threshold=True) for s in seeds])
    return pd.DataFrame(
        {
            "env": env,
            "simulator": "lanes",
            "design": "btp",
            "seed": seeds,
            "budget": budget,
            "threshold": round(settings["threshold"]),
            "episodes_to_threshold": pd.array([each["episodes_to_threshold"] for each in records], "Int64"),
            "best_return": [round(each["policy_return"]) for each in records],
            "seconds": round((time.process_time() - started) / len(seeds), 2),
            "settings": json.dumps(settings | constants),
        }
    )


def summary(runs):
    counts = runs["episodes_to_threshold"].to_numpy(float, na_value=np.inf)
    goal = runs["budget"].iloc[0]
    return (
        f"{(counts < goal).sum()} of {len(runs)} under {goal:,}, {(counts < goal / 2).sum()} under half; "
        f"median {np.median(counts):,.0f}, median best return {runs['best_return'].median():,.0f}"
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("env", choices=TASKS)
    parser.add_argument("values", nargs="*", metavar="NAME=VALUE,VALUE")
    parser.add_argument("--batch", required=True, help="a name for these runs in the record")
    parser.add_argument("--runs", type=int, default=32, help="of each combination")
    parser.add_argument("--episodes", type=int, help="in place of the target")
    parser.add_argument("--first-seed", type=int, help="by default the first that the record lacks")
    arguments = parser.parse_intermixed_args()
    first = arguments.first_seed or int(pd.read_csv(RECORD)["seed"].max()) + 1
    if first < FIRST_TUNING_SEED:
        parser.error(f"seeds below {FIRST_TUNING_SEED} are kept for reported runs")
    seeds, budget = range(first, first + arguments.runs), arguments.episodes or target(arguments.env)
    values = {name: text.split(",") for name, _, text in (each.partition("=") for each in arguments.values)}

    with threadpool_limits(1):
        for combination in itertools.product(*values.values()):
            runs = measure(arguments.env, seeds, dict(zip(values, combination, strict=True)), budget)
            runs.insert(0, "batch", arguments.batch)
            runs.to_csv(RECORD, mode="a", header=False, index=False)
            print(*combination, summary(runs), flush=True)


if __name__ == "__main__":
    main()
