"""What a job may cost, and the threads, memory and time to ask for."""

import math
from types import SimpleNamespace

from threepoint.config import defaults
from threepoint.methods import METHODS
from threepoint.runs.job import Job
from threepoint.tasks.locomotion import LOCOMOTION
from threepoint.training.evaluation import CONFIRMATION_EPISODES

_START_SECONDS = 2
_CLUSTER_JOB_SECONDS, _CLUSTER_THREADS = 2 * 3600, 16
_LONGEST_MINUTES = 24 * 60  # what most queues allow; a retry resumes a run that needs longer
_MB_PER_THREAD = 20
_SNAKEMAKE_MB = 300  # a cluster job holds two Snakemake processes beside the run
_MOST_MEMORY_FACTOR = 4


def core_seconds(job: Job) -> float:
    """If no episode ends early and the run uses its whole budget, so it errs high."""
    return sum(_seconds(job))


def local_threads(job: Job, study_seconds: float, cores: int) -> int:
    """One, unless this run would still be going when the rest of the study is done."""
    share = core_seconds(job) / max(study_seconds, core_seconds(job))
    return _useful_threads(job, round(cores * share))


def cluster_threads(job: Job) -> int:
    """Enough to finish in two hours, but no more than would be busy half of the time."""
    shared, serial = _seconds(job)
    wanted = math.ceil((shared + serial) / _CLUSTER_JOB_SECONDS)
    return _useful_threads(job, min(wanted, int(2 + shared / serial), _CLUSTER_THREADS))


def memory_mb(job: Job, threads: int, attempt: int = 1) -> int:
    """With half as much again to spare, which also covers compiling. A retry may be for want of memory."""
    first = int(1.5 * METHODS[job.method].memory_mb) + _SNAKEMAKE_MB + _MB_PER_THREAD * threads
    return first * min(attempt, _MOST_MEMORY_FACTOR)


def minutes(job: Job, threads: int) -> int:
    """Twice the estimate, for slower nodes."""
    shared, serial = _seconds(job)
    return min(10 + math.ceil(2 * (shared / threads + serial) / 60), _LONGEST_MINUTES)


def _seconds(job: Job) -> tuple[float, float]:
    """The simulation, which threads share, and the rest, which they do not."""
    episode = defaults.seconds_per_episode(job.env)
    training = job.budget * episode
    if job.max_steps is not None:
        training = min(training, job.max_steps * defaults.seconds_per_step(job.env))
    iterations = job.budget / _width(job)
    curve_points = min(iterations, 20 + math.log(max(iterations / 20, 1), 1.05))
    evaluation = (curve_points * job.settings["curve_episodes"] + CONFIRMATION_EPISODES) * episode
    return training + evaluation, _START_SECONDS + training * (METHODS[job.method].cost_factor - 1)


def _useful_threads(job: Job, wanted: int) -> int:
    return max(1, min(wanted, _width(job))) if job.env in LOCOMOTION else 1


def _width(job: Job) -> int:
    return METHODS[job.method].width(SimpleNamespace(**job.settings), job.repeats)
