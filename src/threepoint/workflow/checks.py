"""What is checked before any job starts, so that a study fails at once and not in its hundredth job."""

import contextlib
from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path

from threepoint.errors import Failure
from threepoint.methods import METHODS
from threepoint.runs import checkpoint
from threepoint.runs.edits import require_unedited
from threepoint.runs.job import Job
from threepoint.runs.record import finished_record, stored_run
from threepoint.study import cost
from threepoint.tasks import names, without_opengl
from threepoint.user_code.process import isolated
from threepoint.workflow.batches import PlannedRun


def unfinished(runs: Mapping[Path, Job]) -> list[PlannedRun]:
    """Refuses a stored run with other settings, or one whose code or data has been edited."""
    left = []
    for folder, job in runs.items():
        finished = finished_record(folder, job)
        if stored := finished or stored_run(folder):
            require_unedited(stored, folder)
        if not finished:
            resumes = stored and (folder / checkpoint.LATEST).exists()
            done = job.share_done(stored) if stored and resumes else 0
            left.append(PlannedRun(folder, job, cost.core_seconds(job) * (1 - done)))
    return left


def require_trainable(left: Sequence[PlannedRun], runs: Mapping[Path, Job]) -> None:
    """The methods of the runs that are `left` must be installed, and their tasks work as before."""
    for method in {run.job.method for run in left}:
        METHODS[method].check_installed()
    jobs = (run.job for run in left if run.job.task_arguments or not names.is_stock(run.job.env))
    for job in {(job.env, job.task_fingerprint, job.settings["clip"]): job for job in jobs}.values():
        folders = (
            folder
            for folder, other in runs.items()
            if other.has_task_of(vars(job)) and _adapts(other) == _adapts(job)
        )
        begun = next((folder for folder in folders if (folder / checkpoint.LATEST).exists()), None)
        with contextlib.suppress(Failure):  # a task that crashes fails its own jobs, and the others go on
            isolated(partial(_try_task, job, begun))


def _adapts(job: Job) -> bool:
    return bool(job.settings["adapt_to_task"])


def _try_task(job: Job, begun: Path | None) -> None:
    without_opengl()
    from threepoint.tasks.rehearsal import TaskCrashed
    from threepoint.training.start import require_same_task, task_of

    stored = begun and checkpoint.load(begun)
    with contextlib.closing(task_of(job)) as task, contextlib.suppress(TaskCrashed):
        task.check()
        if begun and stored:
            require_same_task(task.sample, stored, begun)
