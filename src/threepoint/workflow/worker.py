"""Trains a batch's runs one after another, each in a process of its own.

The runs of one task and method are forked from one process, which has loaded the libraries and the compiled
code. It never imports the user's modules, so each run finds those as a new interpreter would.
"""

import contextlib
import importlib
import os
import signal
import sys
from collections.abc import Sequence
from functools import partial
from itertools import groupby
from pathlib import Path

import numpy as np

import threepoint.training.start  # noqa: F401 (every run needs it)
from threepoint.errors import Failure, UserError
from threepoint.runs.job import Job
from threepoint.runs.provenance import provenance
from threepoint.simulation import LANES, episode
from threepoint.simulation.engine import Engine
from threepoint.simulation.policy import Policy
from threepoint.study import defaults
from threepoint.study.status import FAILURE, LOG
from threepoint.tasks.task import Task
from threepoint.training.process import outcome, single_threaded_libraries, train_with_progress
from threepoint.user_code import sources
from threepoint.user_code.process import GRACE_SECONDS, isolated, stop_with_parent
from threepoint.workflow.batches import Batch, PlannedRun

_LINES_OF_A_FAILURE = 40
_PATIENCE = 60  # seconds. A job may find the job of a killed workflow still saving its work


def train_batch(batch: Batch, threads: int) -> None:
    """Prints a line for each run. On a signal or its parent's death, it stops once the run is saved."""
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    stop_with_parent()
    single_threaded_libraries()
    provenance(())
    causes: list[str] = []
    for _, runs in groupby(batch.runs, lambda run: run.folder.parents[1]):
        causes = isolated(partial(_train_alike, list(runs), threads, causes), 2 * GRACE_SECONDS)
    if causes:
        raise UserError(
            f"{len(causes)} of this job's {len(batch.runs)} runs failed. Any others have finished."
        )


def _train_alike(runs: Sequence[PlannedRun], threads: int, causes: list[str]) -> list[str]:
    """Adds the cause of each failure to `causes`."""
    if len(runs) > 1:
        _load_compiled_code(runs[0].job)
    for run in runs:
        start = _begin_log(log := run.folder / LOG)
        try:
            result, libraries = isolated(partial(_train_and_log, run, threads))
        except (UserError, Failure) as error:
            with log.open("a") as file:
                print(FAILURE + " ".join(str(error).split()), file=file)
            causes.append(_report_failure(run, start, causes))
            continue
        print(f"{_title(run)}: {result}", flush=True)
        for name in libraries if run is not runs[-1] else ():
            with contextlib.suppress(Exception):  # then the next run imports it for itself
                importlib.import_module(name)
    return causes


def _load_compiled_code(job: Job) -> None:
    if not defaults.is_timed(job.env) or job.task_arguments:
        return
    with contextlib.closing(Task(job.env)) as task, Engine(task, name=job.engine or LANES) as engine:
        layer = np.zeros((task.actions, task.observations)), np.zeros(task.actions)
        idle = Policy(task.id, (layer,), np.zeros(task.observations), np.ones(task.observations), clip=False)
        for count in (1, 5) if engine.name == LANES else ():  # few episodes have code of their own
            list(engine.run(episode.Batch([idle] * count, range(count))))


def _train_and_log(run: PlannedRun, threads: int) -> tuple[str, list[str]]:
    """The run's outcome, and the libraries that it had to import."""
    with (run.folder / LOG).open("ab") as log:
        for descriptor in (1, 2):  # so that a C library's output goes there too
            os.dup2(log.fileno(), descriptor)
    loaded, environment = set(sys.modules), dict(os.environ)
    print(result := outcome(train_with_progress(run.job, run.folder, threads, _PATIENCE)))
    files = {
        name: getattr(sys.modules[name], "__file__", None) for name in list(sys.modules) if name not in loaded
    }
    libraries = [name for name, file in files.items() if isinstance(file, str) and not sources.is_users(file)]
    # The user's code may set a variable that a library reads when it is imported.
    return result, [] if run.job.sources and os.environ != environment else libraries


def _title(run: PlannedRun) -> str:
    return " ".join(run.folder.parts[-4:])


def _report_failure(run: PlannedRun, start: int, earlier: list[str]) -> str:
    """Shows the end of its log, and returns the last line. A cause that was shown before gets only that."""
    lines = (run.folder / LOG).read_bytes()[start:].decode(errors="replace").splitlines()
    shown = lines[-1:] if lines[-1] in earlier else lines[-_LINES_OF_A_FAILURE:]
    print(f"{_title(run)} failed. From {run.folder / LOG}:", *shown, sep="\n", file=sys.stderr, flush=True)
    return lines[-1]


def _begin_log(path: Path) -> int:
    """Where this attempt's lines will start."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("ab") as log:
            if log.tell():  # so the log no longer ends with an earlier failure
                log.write(b"Starting again.\n")
            return log.tell()
    except OSError as error:
        raise UserError(f"cannot write {path}: {error.strerror}.") from None
