"""The plan behind one call of Snakemake: the files to ask for, and the runs behind each."""

import contextlib
import itertools
import json
import math
import os
import sys
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cache, cached_property, wraps
from pathlib import Path
from typing import Any, ParamSpec, TextIO, TypeVar

from threepoint.config.sources import read_config
from threepoint.errors import UserError
from threepoint.methods import METHODS
from threepoint.runs.job import Job, engine_of
from threepoint.runs.lock import lock
from threepoint.runs.record import finished_record, read_record
from threepoint.study import cost, limits, published
from threepoint.study.plan import MANIFEST, Study, plan_study, task_folder
from threepoint.study.tuning import Search, Tuning, plan_tuning, tuning_folder
from threepoint.tasks import without_opengl
from threepoint.tasks.locomotion import LOCOMOTION
from threepoint.training import checkpoint
from threepoint.workflow import batches, rungs, stamps
from threepoint.workflow.batches import Batch, Run
from threepoint.workflow.internals import Call

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


def without_traceback(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """End with one message on a user's error. Snakemake would catch any exception, even SystemExit."""

    @wraps(function)
    def wrapper(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Result:
        try:
            return function(*arguments, **keywords)
        except UserError as error:
            print(f"threepoint: {error}", file=sys.stderr, flush=True)
            sys.stdout.flush()
            os._exit(2)

    return wrapper


class Context:
    """Snakemake deletes a job's outputs before it runs and when it fails, and records must survive both.

    So a training job's only declared output is an empty marker, and the records say what is left to do.
    """

    @without_traceback
    def __init__(self, workflow: Any, default_study: str | None) -> None:
        self.call = Call(workflow)
        if self.call.wants_conda:
            raise UserError(
                "--sdm conda is not needed: every job uses the Python that Snakemake runs in, so that one "
                "version plans and makes a run. Leave the flag out. For conda, activate the environment "
                "of environment.yml first."
            )
        default = Path(default_study) if default_study else None
        self._config = read_config(self.call.config_files, self.call.config_arguments, default)
        self.study: Study = plan_study(self._config)
        self.tuning_folder = tuning_folder(self._config.name)
        self._unfinished_seconds = 0.0
        self._batches: dict[str, Batch] = {}  # by their stems
        self._unsaved: list[Batch] = []
        self._rung_markers: dict[tuple[str, str], list[str]] = {}
        self._finished_batches = cache(lambda folder: list(batches.finished_batches(folder)))
        self.in_use: list[Path] = []  # the folders of the study and the tuning, once a rule asks
        self._locks: list[TextIO] = []
        self._published: Path | None = None

    @cached_property
    @without_traceback
    def tuning(self) -> Tuning:
        return plan_tuning(self._config)

    @cached_property
    @without_traceback
    def study_markers(self) -> list[str]:
        """Checks every stored run before anything is simulated, and says what the rest will cost."""
        if not self.call.is_main:
            return []
        study, runs = self.study, dict(itertools.starmap(limits.run_for, self.study.runs().items()))
        self.in_use.append(study.folder)
        sys.stderr.writelines(f"{notice}\n" for notice in (*study.notices, *published.notices(study)))
        left = self._unfinished(runs)
        if shorter := sum(run.folder.is_relative_to(study.folder / limits.SHORTER) for run in left):
            print(limits.notice(shorter), file=sys.stderr)
        self._unfinished_seconds += (seconds := Batch(left).seconds)
        self._announce(f"Study {study.folder.name}: {len(left):,} of {len(runs):,} runs to do", seconds)
        unchanged = not left and stamps.is_stored(study)
        self.keep_current(f"{study.folder}/tables/runs.csv", stamps.of_study(study) if unchanged else None)
        return self._markers(study.folder, runs, left, self.call.cores)

    @cached_property
    @without_traceback
    def searches(self) -> dict[tuple[str, str], Search]:
        searches = {(task_folder(search.env), search.name): search for search in self.tuning.searches}
        if self.call.is_main:
            self.in_use.append(self.tuning.folder)
            sys.stderr.writelines(f"{notice}\n" for notice in self.tuning.notices)
            self._unfinished_seconds += (
                seconds := sum(search.core_seconds() for search in searches.values())
            )
            self._announce(f"Tuning: {len(searches)} searches in all", seconds)
        return searches

    @without_traceback
    def trial_markers(self, table: str, search: Search, rung: int, trials: Iterable[int]) -> list[str]:
        """Snakemake asks again after every checkpoint, and must get the same jobs."""
        if not self.call.is_main:
            return []
        study = rungs.as_study(self.tuning.folder, search, rung, trials)
        if (key := (table, stamp := rungs.stamp(search, study))) not in self._rung_markers:
            left = self._unfinished(runs := study.runs())
            self.keep_current(table, None if left else stamp)
            cores = math.ceil(self.call.cores / len(self.searches))  # the searches go on side by side
            self._rung_markers[key] = self._markers(study.folder, runs, left, cores)
        return self._rung_markers[key]

    def keep_current(self, table: str, stamp: str | None) -> None:
        """Have a stored table made again, unless it bears this stamp."""
        if Path(table).parent.exists() and not (stamp and stamps.matches(table, stamp)):
            self.call.force(table)

    def _markers(self, folder: Path, runs: dict[Path, Job], left: list[Run], cores: int) -> list[str]:
        """Of new jobs for the runs that are `left`, and of the jobs that have made the others."""
        self.call.prepare_for_training()
        new = batches.for_a_cluster(left) if self.call.on_cluster else batches.for_this_machine(left, cores)
        for batch in new:
            if Path(batch.marker).exists():  # one of its runs has been deleted since
                self.call.force(batch.marker)
        self._unsaved += new
        if self._locks:
            self._save_batches()
        # A rung may share the runs that this very call has made for the rung before.
        old = [
            batch
            for batch in (*self._finished_batches(folder), *self._batches.values())
            if all(run.folder in runs and runs[run.folder].digest == run.job.digest for run in batch.runs)
            and Path(batch.marker).exists()
        ]
        self._batches |= {batch.stem: batch for batch in (*old, *new)}
        return list(dict.fromkeys(batch.marker for batch in (*old, *new)))

    def _save_batches(self) -> None:
        while self._unsaved:
            self._unsaved.pop().save()

    @without_traceback
    def published_studies(self, folder: str) -> list[Path]:
        studies = sorted(path.parent for path in Path(folder).glob(f"*/{MANIFEST}"))
        if not studies:
            raise UserError("the paper needs the repository's results/published. Run it in a checkout.")
        self._published = Path(folder)
        return studies

    @without_traceback
    def batch(self, stem: str) -> Batch:
        """On a cluster's node, it is read from the list that was saved for the job."""
        if stem not in self._batches:
            self._batches[stem] = Batch.load(Path(f"{stem}.json"))
        return self._batches[stem]

    def threads(self, batch: Batch) -> int:
        if len(batch.runs) > 1:
            return 1
        if self.call.on_cluster:
            return cost.cluster_threads(batch.jobs[0])
        return cost.local_threads(batch.jobs[0], self._unfinished_seconds, self.call.cores)

    @without_traceback
    def start(self) -> None:
        """Hold the folders that this call writes in. These locks replace Snakemake's, which go stale."""
        self._locks = [lock(folder) for folder in (*self.in_use, self._published) if folder]
        if self.study.folder in self.in_use:
            self.study.save()
        self._save_batches()

    def summary(self, succeeded: bool) -> str:
        from threepoint.workflow import summary

        texts = []
        for folder in sorted(self.in_use):
            if succeeded:
                texts.append(summary.outputs(folder))
            elif folder == self.study.folder:
                try:
                    texts.append(summary.write_partial_tables(folder))
                except UserError as error:
                    texts.append(str(error))
        if succeeded and self._published:
            texts.append(summary.published_outputs(self._published))
        if not succeeded:
            texts.append("Not every job finished: see their logs above. The same command carries on.")
        return "\n".join(["", *texts, ""])

    def _unfinished(self, runs: dict[Path, Job]) -> list[Run]:
        left = [
            _what_is_left(folder, job) for folder, job in runs.items() if not finished_record(folder, job)
        ]
        if self.call.runs_jobs:
            for method in {run.job.method for run in left}:
                METHODS[method].check_installed()
            for env, arguments in {(run.job.env, json.dumps(run.job.task_arguments)) for run in left}:
                if env not in LOCOMOTION or json.loads(arguments):
                    _check_task(env, arguments)
        return left

    def _announce(self, what: str, seconds: float) -> None:
        if seconds:
            hours = f"{seconds / 3600:,.{0 if seconds > 36_000 else 2}f}"
            what += f", an estimated {hours} core-hours if no episode and no run ends early"
        print(f"{what}.", file=sys.stderr)


@cache
def _check_task(env: str, arguments: str) -> None:
    without_opengl()
    from threepoint.tasks.rehearsal import TaskCrashed
    from threepoint.tasks.task import Task

    # A task that crashes fails its own jobs, and the others go on.
    with contextlib.closing(Task(env, **json.loads(arguments))) as task, contextlib.suppress(TaskCrashed):
        task.check()


def _what_is_left(folder: Path, job: Job) -> Run:
    """A run that is extended keeps its engine, and goes on from its checkpoint."""
    record = read_record(folder)
    if record is None:
        return Run(folder, job, cost.core_seconds(job))
    job = replace(job, engine=engine_of(record))
    spent = record["episodes"] / job.budget if (folder / checkpoint.LATEST).exists() else 0
    return Run(folder, job, cost.core_seconds(job) * max(0, 1 - spent))
