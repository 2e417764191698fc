"""Compare designs of BTP on cheap stand-ins for the tasks, and add the runs to the published record.

    python benchmarks/btp_design.py Hopper-v5 --batch steps --runs 60 step=0.2,0.4 _LENGTH_SCALE=1,2

A name is a setting of the method, or a constant of `threepoint.optim.btp`. Each run draws one of its values,
and has a tuning seed of its own. A single run says little, so the table pools all runs that share a value.
"""

import argparse
import json
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import mujoco
import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from threepoint.config.schema import FIRST_TUNING_SEED
from threepoint.config.settings import resolve_settings
from threepoint.optim import btp
from threepoint.runs.job import Job
from threepoint.simulation.engine import Engine
from threepoint.tasks.task import Task
from threepoint.training.loop import Run

RECORD = Path(__file__).parents[1] / "results/published/btp-design/runs.csv"


class StandIn(NamedTuple):
    """A task under Euler's integrator, with fewer steps of the physics or shorter episodes."""

    budget: int
    threshold: float
    frame_skip: int
    max_steps: int = 1000

    def task(self, env):
        task = Task(env)
        inner = task.env.unwrapped
        inner.model.opt.integrator = mujoco.mjtIntegrator.mjINT_EULER
        inner.model.opt.timestep = inner.dt / self.frame_skip
        inner.frame_skip, task.max_steps = self.frame_skip, self.max_steps
        return task


STAND_INS = {
    "Swimmer-v5": StandIn(100, 325, frame_skip=4),
    "Hopper-v5": StandIn(1300, 3120, frame_skip=2),
    # A little under their share of the threshold, because a short episode has more of the slow start.
    "HalfCheetah-v5": StandIn(1650, 978, frame_skip=5, max_steps=300),
    "Ant-v5": StandIn(14_500, 1020, frame_skip=5, max_steps=300),
}


def measure(env, seed, chosen):
    stand_in = STAND_INS[env]
    settings = {"threshold": stand_in.threshold, "curve_episodes": 2}
    for name, value in chosen.items():
        if name.startswith("_"):
            setattr(btp, name, type(getattr(btp, name))(value))
        else:
            settings[name] = value
    resolved = resolve_settings(env, "btp", settings, tuned=False)
    job = Job(env, "btp", 1, seed, resolved, stand_in.budget, stop_at_threshold=True)
    started = time.process_time()
    with Engine(stand_in.task(env), 1) as engine, tempfile.TemporaryDirectory() as folder:
        record = Run(job, Path(folder), engine, lambda *_: None, job.identity()).complete()
    constants = {name: value for name, value in vars(btp).items() if name[0] == "_" and name.isupper()}
    return {
        "env": env,
        "simulator": f"Euler, {stand_in.frame_skip} substeps, {stand_in.max_steps} steps",
        "design": "btp",
        "seed": seed,
        "budget": stand_in.budget,
        "threshold": stand_in.threshold,
        "episodes_to_threshold": record["episodes_to_threshold"],
        "best_return": round(record["policy_return"]),
        "seconds": round(time.process_time() - started, 2),
        "settings": json.dumps(resolved | constants),
    }


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("env", choices=STAND_INS)
    parser.add_argument("values", nargs="*", metavar="NAME=VALUE,VALUE")
    parser.add_argument("--batch", required=True, help="a name for these runs in the record")
    parser.add_argument("--runs", type=int, default=30)
    parser.add_argument("--first-seed", type=int, help="by default the first that the record lacks")
    arguments = parser.parse_intermixed_args()
    first = arguments.first_seed or int(pd.read_csv(RECORD)["seed"].max()) + 1
    if first < FIRST_TUNING_SEED:
        parser.error(f"seeds below {FIRST_TUNING_SEED} are kept for reported runs")
    random, plan = np.random.default_rng(first), pd.DataFrame(index=range(first, first + arguments.runs))
    for name, _, values in (text.partition("=") for text in arguments.values):
        plan[name] = random.permutation(np.resize(values.split(","), len(plan)))

    rows = []
    with threadpool_limits(1):
        for seed, chosen in plan.iterrows():
            rows.append({"batch": arguments.batch} | measure(arguments.env, seed, chosen.to_dict()))
            pd.DataFrame(rows[-1:]).to_csv(RECORD, mode="a", header=False, index=False)
    runs = pd.DataFrame(rows, index=plan.index).assign(reached=lambda r: r["episodes_to_threshold"].notna())
    print(
        f"{runs['reached'].sum()} of {len(runs)} reached it in {STAND_INS[arguments.env].budget:,} episodes"
    )
    for name in plan:
        print(runs.groupby(plan[name])[["reached", "best_return"]].agg(["mean", "sem"]).round(2))


if __name__ == "__main__":
    main()
