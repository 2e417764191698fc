"""The plan behind one call of Snakemake: the files to ask for, and the job behind each."""

import os
import sys
from collections.abc import Callable, Iterable
from functools import cache, cached_property, wraps
from pathlib import Path
from typing import Any, ParamSpec, TextIO, TypeVar

from threepoint.config.merge import read_user_documents, user_layers
from threepoint.errors import UserError
from threepoint.methods import METHODS
from threepoint.runs.job import Job
from threepoint.runs.lock import lock
from threepoint.runs.record import finished_record
from threepoint.study import cost
from threepoint.study.plan import MANIFEST, Study, plan_study, task_folder
from threepoint.study.tuning import RUNGS, Search, Tuning, plan_tuning, tuning_folder
from threepoint.tasks import without_opengl
from threepoint.tasks.locomotion import LOCOMOTION
from threepoint.workflow.slurm import mend_slurm_plugins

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

    So a training job's only declared output is an empty marker, named after its settings and limits.
    """

    @without_traceback
    def __init__(self, workflow: Any, default_study: str | None) -> None:
        settings = workflow.config_settings
        self._workflow = workflow
        mend_slurm_plugins()
        self._documents = read_user_documents(settings.configfiles, settings.config_args or ())
        self._default = Path(default_study) if default_study else None
        self.study: Study = plan_study(self._documents, self._default)
        self.tuning_folder = tuning_folder(user_layers(self._documents, self._default)[0])
        self._unfinished_seconds = 0.0
        self._in_use: set[Path] = set()
        self._locks: list[TextIO] = []
        self._published: Path | None = None

    @cached_property
    def _study_runs(self) -> dict[Path, Job]:
        return self.study.runs()

    @cached_property
    @without_traceback
    def tuning(self) -> Tuning:
        return plan_tuning(self._documents, self._default)

    @cached_property
    @without_traceback
    def study_markers(self) -> list[str]:
        """Checks every stored run before anything is simulated, and says what the rest will cost."""
        runs = self._study_runs
        self._in_use.add(self.study.folder)
        if self._workflow.is_main_process:
            left = self._unfinished(runs)
            self._unfinished_seconds += (seconds := sum(map(cost.core_seconds, left)))
            self._announce(
                f"Study {self.study.folder.name}: {len(left):,} of {len(runs):,} runs to do", seconds
            )
        return [_marker(folder, job) for folder, job in runs.items()]

    @cached_property
    @without_traceback
    def searches(self) -> dict[tuple[str, str], Search]:
        searches = {(task_folder(search.env), search.name): search for search in self.tuning.searches}
        if self._workflow.is_main_process:
            self._in_use.add(self.tuning.folder)
            self._unfinished_seconds += (
                seconds := sum(search.core_seconds() for search in searches.values())
            )
            self._announce(f"Tuning: {len(searches)} searches in all", seconds)
        return searches

    @without_traceback
    def trial_markers(self, search: Search, rung: int, trials: Iterable[int]) -> list[str]:
        runs = Study(self.tuning.folder, list(search.at_rung(rung, trials).values())).runs()
        if self._workflow.is_main_process:
            self._unfinished(runs)
        return [_marker(folder, job) for folder, job in runs.items()]

    @without_traceback
    def published_studies(self, folder: str) -> list[Path]:
        studies = sorted(path.parent for path in Path(folder).glob(f"*/{MANIFEST}"))
        if not studies:
            raise UserError("the paper needs the repository's results/published. Run it in a checkout.")
        self._published = Path(folder)
        return studies

    def job(self, wildcards: Any) -> Job:
        """The job behind a marker."""
        folder = Path(wildcards.run)
        job = self._study_runs.get(folder)
        if job is None or job.digest != wildcards.digest:
            job = self._trial_jobs[folder, wildcards.digest]
        return job

    @cached_property
    def _trial_jobs(self) -> dict[tuple[Path, str], Job]:
        return {
            (folder, job.digest): job
            for search in self.tuning.searches
            for rung in range(len(RUNGS))
            for cell in search.at_rung(rung, range(len(search.trials))).values()
            for folder, job in cell.runs(self.tuning.folder)
        }

    def threads(self, wildcards: Any) -> int:
        workflow = self._workflow
        # A dry run hides its executor, but only a cluster's has a number of jobs.
        planning_for_cluster = workflow.dryrun and workflow.resource_settings.nodes
        if workflow.remote_exec or not workflow.local_exec or planning_for_cluster:
            return cost.cluster_threads(self.job(wildcards))
        return cost.local_threads(self.job(wildcards), self._unfinished_seconds, workflow.cores)

    @without_traceback
    def start(self) -> None:
        """Hold the folders that this call writes in. These locks replace Snakemake's, which go stale."""
        self._locks = [lock(folder) for folder in (*self._in_use, self._published) if folder]
        if self.study.folder in self._in_use:
            self.study.save()

    def summary(self, succeeded: bool) -> str:
        from threepoint.workflow import summary

        texts = []
        for folder in sorted(self._in_use):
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

    def _unfinished(self, runs: dict[Path, Job]) -> list[Job]:
        left = {folder: job for folder, job in runs.items() if finished_record(folder, job) is None}
        for folder, job in left.items():
            Path(_marker(folder, job)).unlink(missing_ok=True)  # the user has deleted a file of the run
        if not self._workflow.dryrun:
            for method in {job.method for job in left.values()}:
                METHODS[method].check_installed()
            for env in {job.env for job in left.values()} - LOCOMOTION.keys():
                _check_task(env)
        return list(left.values())

    def _announce(self, what: str, seconds: float) -> None:
        if seconds:
            hours = f"{seconds / 3600:,.{0 if seconds > 36_000 else 2}f}"
            what += f", an estimated {hours} core-hours if no episode and no run ends early"
        print(f"{what}.", file=sys.stderr)


@cache
def _check_task(env: str) -> None:
    without_opengl()
    from threepoint.tasks.task import Task

    Task(env).env.close()


def _marker(folder: Path, job: Job) -> str:
    return f"{folder}/.done-{job.digest}"
