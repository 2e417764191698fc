"""What a job may cost, and the threads, memory and time to ask for."""

import math
from types import SimpleNamespace

from threepoint.control.locomotion import LOCOMOTION
from threepoint.methods import METHODS
from threepoint.study import defaults
from threepoint.study.evaluation import CONFIRMATION_EPISODES
from threepoint.study.job import Job

_START_SECONDS = 2
_CLUSTER_JOB_SECONDS, _CLUSTER_THREADS = 2 * 3600, 16
_LONGEST_MINUTES = 24 * 60  # what most queues allow; a retry resumes a run that needs longer
_MB_PER_THREAD = 20


def core_seconds(job: Job) -> float:
    """If no episode ends early and the run uses its whole budget, so it errs high."""
    episode = defaults.seconds_per_episode(job.env)
    training = job.budget * episode
    if job.max_steps is not None:
        training = min(training, job.max_steps * defaults.seconds_per_step(job.env))
    iterations = job.budget / _width(job)
    curve_points = min(iterations, 20 + math.log(max(iterations / 20, 1), 1.05))
    evaluation = (curve_points * job.settings["curve_episodes"] + CONFIRMATION_EPISODES) * episode
    return float(_START_SECONDS + training * METHODS[job.method].cost_factor + evaluation)


def local_threads(job: Job, study_seconds: float, cores: int) -> int:
    """One, unless this run would still be going when the rest of the study is done."""
    share = core_seconds(job) / max(study_seconds, core_seconds(job))
    return _useful_threads(job, round(cores * share))


def cluster_threads(job: Job) -> int:
    return _useful_threads(job, min(math.ceil(core_seconds(job) / _CLUSTER_JOB_SECONDS), _CLUSTER_THREADS))


def memory_mb(job: Job, threads: int) -> int:
    """With half as much again to spare, which also covers compiling and Snakemake's own process."""
    return int(1.5 * METHODS[job.method].memory_mb) + _MB_PER_THREAD * threads


def minutes(job: Job, threads: int) -> int:
    """Twice the estimate, for slower nodes."""
    return min(10 + math.ceil(2 * core_seconds(job) / threads / 60), _LONGEST_MINUTES)


def _useful_threads(job: Job, wanted: int) -> int:
    return max(1, min(wanted, _width(job))) if job.env in LOCOMOTION else 1


def _width(job: Job) -> int:
    return METHODS[job.method].width(SimpleNamespace(**job.settings), job.repeats)
