"""Does it matter that we freeze the observations' mean within an iteration? ARS V2-t and SMTP on Hopper.

    python benchmarks/running_mean.py

In ARS's code and in Sener's, each worker's mean follows its observations step by step, from the second
iteration on, while the deviation stays frozen. This repeats the table's runs, and SMTP's at K = 1, with
that one change, up to the published value, and writes their curves beside the table's. It takes 20 minutes.
"""

import numpy as np
import pandas as pd

import threepoint as tp
from threepoint.methods import METHODS
from threepoint.methods.settings import settings_object
from threepoint.simulation import LANES
from threepoint.simulation.counter import Counter, Shape
from threepoint.simulation.engine import Engine
from threepoint.simulation.episode import Episode
from threepoint.simulation.moments import Moments
from threepoint.study.manifest import MAIN
from threepoint.study.published import FOLDER
from threepoint.tasks.task import Task
from threepoint.training.evaluation import Evaluator, is_due
from threepoint.training.seeds import streams
from threepoint.workflow.publish import shipped_study

ENV = "Hopper2018-v0"
LIMITS = {"ars-v2t": ("episodes", 1973), "smtp": ("paper_episodes", 1264)}


def roll_out(envs, policies, seeds, means, counts):
    """One episode on each worker. `means` and `counts` are the workers' own, and are updated in place."""
    weights = np.array([policy.layers[0][0] / policy.obs_std for policy in policies])
    observations, _ = envs.reset(seed=seeds)
    alive, seen, rewards, lengths = np.ones(len(seeds)), [], [], np.zeros(len(seeds), int)
    while alive.any():
        counts += alive
        means += (observations - means) * (alive / counts)[:, None]
        seen.append(observations)
        actions = (weights @ (observations - means)[..., None])[..., 0]
        observations, reward, terminated, truncated, _ = envs.step(actions)
        rewards.append(reward * alive)
        lengths += alive > 0
        alive[terminated | truncated] = 0
    episodes = []
    for total, path, length in zip(np.sum(rewards, axis=0), np.stack(seen, axis=1), lengths, strict=True):
        offsets = path[:length] - path[0]
        moments = Moments.from_offsets(length, path[0], offsets.sum(0), (offsets**2).sum(0))
        episodes.append(Episode(total, int(length), length < 1000, False, moments, None))
    return episodes


def turns(job):
    """A row for each turn and a column for each worker: the place of its episode in the method's batch."""
    if job.method == "smtp":  # both trial points, and then the current one
        return np.arange(3 * job.repeats).reshape(3, -1)[[1, 2, 0]]
    return np.arange(2 * job.settings["directions"]).reshape(-1, 2).T


def curve(job, engine):
    order, task = turns(job), engine.task
    envs = tp.make_vec(ENV, num_envs=order.shape[1], info=False)

    def frozen(name, batch):
        return list(engine.run(batch))

    def drifting(name, batch):
        if not counter.episodes:
            return frozen(name, batch)
        means = np.tile(counter.moments.mean, (envs.num_envs, 1))
        counts, episodes = np.full(envs.num_envs, float(counter.moments.steps)), {}
        for places in order:
            policies, seeds = ([each[place] for place in places] for each in (batch.policies, batch.seeds))
            episodes.update(zip(places, roll_out(envs, policies, seeds, means, counts), strict=True))
        return [episodes[place] for place in sorted(episodes)]

    directions, training, evaluation = streams(job.seed)
    settings = settings_object(job.method, job.settings)
    shape = Shape(ENV, task.observations, task.actions, task.horizon)
    counter = Counter(shape, drifting, np.random.default_rng(training), np.inf)
    method = METHODS[job.method](settings, job.repeats, counter, np.random.default_rng(directions))
    evaluator = Evaluator(frozen, evaluation, settings.threshold, settings.curve_episodes)
    (unit, limit), iteration = LIMITS[job.method], 0
    while counter.spent()[unit] <= limit and evaluator.episodes_to_threshold is None:
        if not evaluator.rows or is_due(iteration, counter.episodes, evaluator.rows[-1], None):
            evaluator.evaluate(method.policy(), iteration, counter)
        method.iterate()
        iteration += 1
    envs.close()
    rows = pd.DataFrame(evaluator.rows).assign(env=ENV, method=job.method, repeats=job.repeats, seed=job.seed)
    return rows.assign(confirmed=rows["episodes"] == evaluator.episodes_to_threshold)


if __name__ == "__main__":
    studies = (shipped_study(name, FOLDER / name) for name in (MAIN, "k1-2018"))
    jobs = [
        job for each in studies for job in each.runs().values() if job.env == ENV and job.method in LIMITS
    ]
    with Engine(Task(ENV), name=LANES) as lanes:
        curves = pd.concat(curve(job, lanes) for job in jobs)
    curves.round(3).to_csv(FOLDER / MAIN / "tables" / "running-mean.csv", index=False)
