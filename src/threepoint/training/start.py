"""Starts a run in its folder, or resumes the one that is there. The loop itself is in run.py."""

import contextlib
import logging
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from threepoint.errors import UserError
from threepoint.methods import METHODS
from threepoint.methods.settings import settings_object
from threepoint.runs import checkpoint
from threepoint.runs.edits import edited, require_unedited
from threepoint.runs.job import Job, another_run
from threepoint.runs.lock import lock
from threepoint.runs.record import finished_record, read_record, stored_run
from threepoint.simulation import LANES
from threepoint.simulation.engine import Engine
from threepoint.tasks import rehearsal
from threepoint.tasks.spaces import Array
from threepoint.tasks.task import Task
from threepoint.training.inputs import Inputs
from threepoint.training.run import Run, Watcher
from threepoint.user_code import sources

log = logging.getLogger(__name__)


def train(
    job: Job, folder: Path, threads: int = 1, watch: Watcher = lambda *_: None, patience: float = 0
) -> dict[str, Any]:
    """Returns the run's record. It waits up to `patience` seconds for another process to leave the folder."""
    folder = folder.absolute()  # the task may change the working directory
    METHODS[job.method].check_installed()
    if names := edited(job.sources):
        raise UserError(f"{names[0]} has been edited since this run was planned. Start the study again.")
    if earlier := stored_run(folder):
        job.require_same_run(earlier, folder)
        require_unedited(earlier, folder)
    with sources.watching() as accesses:
        inputs = Inputs(job, earlier, accesses)
        with contextlib.closing(task_of(job)) as task:
            if complaint := task.check():
                log.warning("%s.", complaint)
            inputs.add_task(task)
            with lock(folder, patience):
                return _start_or_resume(job, folder, task, inputs, threads, watch)


def _start_or_resume(
    job: Job, folder: Path, task: Task, inputs: Inputs, threads: int, watch: Watcher
) -> dict[str, Any]:
    if record := finished_record(folder, job):
        log.info("%s is finished already, with %s episodes.", folder, f"{record['episodes']:,}")
        return record
    saved = checkpoint.load(folder)
    stored = saved["identity"] if saved else read_record(folder)
    if saved:
        job.require_same_run(saved["identity"], folder)
        require_same_task(task.sample, saved, folder)
    elif stored:
        log.warning("%s has no checkpoint, so the run starts again from its beginning.", folder)
    tried = stored["engine"] if stored else job.engine or LANES
    with Engine(task, threads, tried) as engine:
        identity = job.as_dict() | _engine_fields(engine, tried, stored, folder)
        return Run(job, folder, engine, watch, identity, inputs).complete(saved)


def task_of(job: Job) -> Task:
    task, settings = Task(job.env, **job.task_arguments), settings_object(job.method, job.settings)
    task.adapts = settings.adapt_to_task
    rehearsal.refuse_untrainable(task, settings.clip)
    return task


def require_same_task(sample: Array | None, stored: Mapping[str, Any], folder: Path) -> None:
    """A task may also change through a library or an environment variable, which no digest covers."""
    if rehearsal.differ(sample, stored.get("task_sample")):
        difference = "another task: it no longer gives the observations and rewards that it gave then"
        raise another_run(folder, difference, "Undo the change")


def _engine_fields(
    engine: Engine, tried: str, stored: Mapping[str, Any] | None, folder: Path
) -> dict[str, str | None]:
    """A new run may fall back to MuJoCo, and a stored one may not."""
    if engine.name == tried:
        return {"engine": tried, "engine_obstacle": stored["engine_obstacle"] if stored else None}
    obstacle = engine.obstacle or "the task has a simulator of its own"
    if stored:
        raise UserError(
            f"{folder} holds a run that the {tried} began, and they cannot run here: {obstacle}. "
            "It is untouched. Carry on where they can, or choose another folder or study name."
        )
    engine.announce_fallback()
    return {"engine": engine.name, "engine_obstacle": obstacle}
