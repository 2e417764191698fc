"""What a run may cost, and the threads, memory and time to ask for."""

import math
from collections.abc import Collection

from threepoint.methods import METHODS
from threepoint.methods.settings import settings_object
from threepoint.runs.job import Job
from threepoint.simulation import LANES, MUJOCO
from threepoint.study import defaults
from threepoint.training.evaluation import CONFIRMATION_EPISODES

_SETUP_SECONDS = 0.1  # making the task, and writing the records
_PYTHON_SECONDS = 40e-6  # that Gymnasium and the policy add to a step
_CLUSTER_JOB_SECONDS, _CLUSTER_THREADS = 2 * 3600, 16
_EPISODES_FOR_A_THREAD = 16  # with fewer of a batch for itself, a thread gains nothing
_LONGEST_MINUTES = 24 * 60  # what most queues allow; a retry resumes a run that needs longer
_MB_PER_THREAD = 20
_SNAKEMAKE_MB = 300  # a cluster job holds a Snakemake and a supervisor beside the run
_MOST_MEMORY_FACTOR = 4


def core_seconds(job: Job) -> float:
    """If no episode ends early and the run uses its whole budget, so it errs high."""
    return sum(_seconds(job))


def is_a_guess(job: Job) -> bool:
    """Nobody has timed the user's own task, model or method."""
    return not defaults.is_timed(job.env) or "xml_file" in job.task_arguments or ":" in job.method


def local_threads(job: Job, study_seconds: float, cores: int) -> int:
    """One, unless this run would still be going when the rest of the study is done."""
    share = core_seconds(job) / max(study_seconds, core_seconds(job))
    return _useful_threads(job, round(cores * share))


def cluster_threads(job: Job) -> int:
    """Enough to finish in two hours, but no more than would be busy half of the time."""
    shared, serial = _seconds(job)
    wanted = math.ceil((shared + serial) / _CLUSTER_JOB_SECONDS)
    return _useful_threads(job, min(wanted, int(2 + shared / serial), _CLUSTER_THREADS))


def memory_mb(jobs: Collection[Job], threads: int, attempt: int = 1) -> int:
    """With half as much again to spare, which also covers compiling. A retry may be for want of memory."""
    need = max(METHODS[job.method].memory_mb for job in jobs)
    return (int(1.5 * need) + _SNAKEMAKE_MB + _MB_PER_THREAD * threads) * min(attempt, _MOST_MEMORY_FACTOR)


def minutes(jobs: Collection[Job], threads: int) -> int:
    """For one run after another: twice the estimate, for slower nodes."""
    seconds = sum(shared / threads + serial for shared, serial in map(_seconds, jobs))
    return min(10 + math.ceil(2 * seconds / 60), _LONGEST_MINUTES)


def _seconds(job: Job) -> tuple[float, float]:
    """The simulation, which threads share, and the rest, which they do not."""
    length = defaults.steps_per_episode(job.env)
    # A three-point method's current point adds half as many steps again, which paper_episodes leaves out.
    training = min(job.limit("episodes") * length, job.limit("steps"), 1500 * job.limit("paper_episodes"))
    iterations = (job.budget or training / length) / _width(job)
    curve_points = min(iterations, 20 + math.log(max(iterations / 20, 1), 1.05))
    if every := job.settings["curve_every"]:
        curve_points = iterations / every
    evaluation = (curve_points * job.settings["curve_episodes"] + CONFIRMATION_EPISODES) * length
    in_python = _PYTHON_SECONDS * (_engine(job) == MUJOCO)
    simulation = (training + evaluation) * (defaults.seconds_per_step(job.env, _engine(job)) + in_python)
    # A method's own work is stated against MuJoCo's time, and a faster engine does not shorten it.
    learning = training * defaults.seconds_per_step(job.env, MUJOCO) * (METHODS[job.method].cost_factor - 1)
    return simulation, _SETUP_SECONDS + learning


def _engine(job: Job) -> str:
    return (job.engine or LANES) if defaults.is_timed(job.env) else MUJOCO


def _useful_threads(job: Job, wanted: int) -> int:
    on_lanes = _engine(job) == LANES and defaults.is_timed(job.env)
    return max(1, min(wanted, _width(job) // _EPISODES_FOR_A_THREAD)) if on_lanes else 1


def _width(job: Job) -> int:
    return METHODS[job.method].width(settings_object(job.method, job.settings), job.repeats)
