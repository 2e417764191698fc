"""Helpers that several test files share."""

import importlib.util
import itertools
import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from threadpoolctl import threadpool_info

from threepoint.methods import METHODS
from threepoint.runs.curve import Row
from threepoint.runs.job import Job
from threepoint.runs.policy_file import load_policy
from threepoint.runs.record import read_curve, read_record, write_run
from threepoint.simulation.counter import Counter, Shape
from threepoint.simulation.episode import Episode
from threepoint.simulation.moments import Moments
from threepoint.simulation.policy import Policy
from threepoint.study.files import ConfigFile
from threepoint.study.plan import plan_study
from threepoint.study.settings import resolve_settings
from threepoint.study.tuning import plan_tuning
from threepoint.study.yaml_file import parse_document
from threepoint.tasks.task import Task

needs_trpo = pytest.mark.skipif(
    not importlib.util.find_spec("sb3_contrib"), reason="needs ./run install trpo"
)
EVERY_METHOD = [pytest.param(name, marks=[needs_trpo] * (name == "trpo-nn")) for name in METHODS]

# Settings that make an iteration a few episodes long.
SMALL = {
    "ars-v1t": {"directions": 3, "kept": 2},
    "ars-v2t": {"directions": 3, "kept": 2},
    "ng-lin": {"batch_episodes": 3},
    "trpo-nn": {"batch_steps": 100},
    "cma-es": {"population": 6},
    "btp": {"block": 5, "stint": None, "slowness": 0, "step_scale": 2, "block_scale": 2}  # of version 0.1
    | {"clip": True, "settling": None, "large": None, "lookahead": None, "bonus": 0}
    | {"probes": 0, "bias_scale": 1, "bias_lead": 0, "bias_delay": 0},
}


def linear_policy(env, scale=0.1, seed=0, clip=False):
    task, random = Task(env), np.random.default_rng(seed)
    layer = random.normal(0, scale, (task.actions, task.observations)), random.normal(0, scale, task.actions)
    mean, std = random.normal(0, 0.1, task.observations), random.uniform(0.5, 2, task.observations)
    return Policy(task.id, (layer,), mean, std, clip)


def trained_gait(env):
    """A policy that this project trained. A robot's gait serves each version of its task."""
    robot = env.partition("-")[0].removesuffix("2018")
    return replace(load_policy(Path(__file__).parent / "gaits" / f"{robot}.npz"), env=env)


def small_job(method="smtp", env="Hopper-v5", budget=30, seed=0, **settings):
    """A job on untuned settings, so that a new tuning changes no test."""
    settings = {"curve_episodes": 1, **SMALL.get(method, {}), **settings}
    repeats = 2 if METHODS[method].has_repeats else 1
    return Job(env, method, repeats, seed, resolve_settings(env, method, settings, tuned=False), budget)


def pinned_job(method):
    """Few and short episodes, so that the rounding of another processor has no time to grow."""
    job = small_job(method, budget=18, **({"step": 0.2} if METHODS[method].has_repeats else {}))
    return replace(job, engine="mujoco")


def arithmetic(record):
    """Where all of this is the same, a run repeats to the byte."""
    versions = {
        name: text for name, text in record["versions"].items() if name not in ("threepoint", "python")
    }
    kernels = sorted({pool["architecture"] for pool in threadpool_info() if pool.get("architecture")})
    return [record["processor"], versions, kernels, np.show_config("dicts")["SIMD Extensions"].get("found")]


def outcome(folder):
    """A run's counts, which no rounding moves, and its returns: the confirmed one, then the curve's."""
    record, rows = read_record(folder), read_curve(folder)
    counts = {key: record[key] for key in ("stopped_by", "episodes_to_threshold", "eval_episodes")}
    counts |= {key: value for key, value in record["notes"].items() if isinstance(value, int)}
    counts["curve"] = " ".join(",".join(map(str, row[:-1])) for row in rows)
    returns = [record["confirmed_return"] or 0, *(row.eval_return for row in rows)]
    return {"counts": counts, "returns": [round(value, 6) for value in returns]}


def write_pins(path, pins):
    lines = (f"{json.dumps(name)}: {json.dumps(pin)}" for name, pin in pins.items())
    path.write_text("{\n" + ",\n".join(lines) + "\n}\n")


def stop_after(episodes, kind=KeyboardInterrupt):
    count = itertools.count(1)

    def watch(*_):
        if next(count) == episodes:
            raise kind

    return watch


def study_of(text):
    return plan_study([ConfigFile.of(parse_document(text, "mine.yaml"))])


def shipped_searches():
    """On the 2018 tasks and on -v5, by task and method."""
    configs = [], [ConfigFile.of(parse_document("study: mine\nstop_at_threshold: true", "mine.yaml"))]
    searches = (search for config in configs for search in plan_tuning(config, fresh=True).searches)
    return {(search.env, search.name): search for search in searches}


def stored(folder):
    """The bytes that must repeat."""
    return (folder / "curve.csv").read_bytes(), (folder / "policy.npz").read_bytes()


def on_a_function(name, function, repeats=1, seed=0, observations=4, length=10, **settings):
    """A method whose episodes return function(weights), NaN standing for unstable; and its batches."""
    batches = []

    def simulate(_, batch):
        batches.append(batch)
        totals = [function(policy.layers[0][0].ravel()) for policy in batch.policies]
        moments = Moments(length, np.zeros(observations), np.full(observations, float(length)))
        return [Episode(np.nan_to_num(t, nan=1e9), length, False, np.isnan(t), moments, None) for t in totals]

    counter = Counter(
        Shape("Function-v0", observations, 2, length), simulate, np.random.default_rng(99), 10**9
    )
    kind = METHODS[name]
    return kind(kind.Settings(**settings), repeats, counter, np.random.default_rng(seed)), batches


def write_made_up_run(folder, job, count, plateau=100):
    """Records without a simulation: a return of `plateau`, then of 330 from `count` episodes on."""
    grid = [*range(0, job.budget, 100), job.budget]
    rows = [Row(n // 100, n, 1000 * n, n / 10, 330 if count and n >= count else plateau) for n in grid]
    record = {
        **job.as_dict(),
        **{"engine": job.engine or "lanes", "engine_obstacle": None, "outputs": [], "episodes_with_gaps": 0},
        **{"status": "reached" if count else "budget", "stopped_by": "episodes"},
        **{"episodes_to_threshold": count, "confirmed_return": 330 if count else None},
        **{
            "episodes": job.budget,
            "env_steps": 1000 * job.budget,
            "paper_episodes": job.budget / 10,
            "unstable_episodes": 0,
        },
        **{"policy_return": 330 if count else plateau, "eval_episodes": 0, "notes": {}, "seconds": 1},
        **{"versions": {}, "commit": None, "processor": "made up", "earlier_machines": []},
    }
    policy = Policy(job.env, ((np.zeros((1, 1)), np.zeros(1)),), np.zeros(1), np.ones(1), False)
    write_run(folder, record, rows, policy)


LOCOMOTION = [
    *(
        f"{robot}{kind}"
        for robot in ("Swimmer", "Hopper", "HalfCheetah", "Ant", "Humanoid")
        for kind in ("-v5", "2018-v0")
    ),
    "Walker2d-v5",
]
