"""The plan behind one call of Snakemake: the files that its rules ask for, and the runs behind each."""

import atexit
import contextlib
import itertools
import math
import os
import sys
import uuid
from collections.abc import Callable, Iterable, Mapping
from functools import cache, cached_property, wraps
from pathlib import Path
from typing import Any, ParamSpec, TextIO, TypeVar

from snakemake.io import ancient

from threepoint.errors import Failure, UserError
from threepoint.runs.job import Job
from threepoint.runs.lock import lock
from threepoint.storage import write_whole
from threepoint.study import cost, limits, published
from threepoint.study.files import name_of, read_config
from threepoint.study.manifest import MANIFEST, RESULTS, Study, task_folder
from threepoint.study.plan import plan_study
from threepoint.study.tuning import Search, Tuning, plan_tuning, tuning_folder
from threepoint.workflow import batches, checks, rungs, slurm, stamps
from threepoint.workflow.batches import Batch, PlannedRun
from threepoint.workflow.call import Call
from threepoint.workflow.monitor import Monitor, show_only_problems_of

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

# A cluster's job takes the study's name from this and its runs from their list, so it reads no config.
STUDY_VARIABLE = "THREEPOINT_STUDY"


def without_traceback(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """End with one message on a user's error. Snakemake would catch any exception, even SystemExit."""

    @wraps(function)
    def wrapper(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Result:
        try:
            return function(*arguments, **keywords)
        except (UserError, Failure) as error:
            print(f"threepoint: {error}", file=sys.stderr, flush=True)
            sys.stdout.flush()
            os._exit(2)

    return wrapper


class WorkflowPlan:
    """The study and its training jobs, for one call of Snakemake.

    Snakemake deletes a job's outputs before it runs and when it fails, and records must survive both.
    So a training job's only declared output is an empty marker, and the records say what is left to do.
    """

    @without_traceback
    def __init__(
        self, config: Mapping[str, Any], cores: Callable[[], int], default_study: str | None
    ) -> None:
        self.call, self._cores = Call.current(), cores
        if self.call.wants_conda:
            raise UserError(
                "--sdm conda is not needed: every job uses the Python that Snakemake runs in, so that one "
                "version plans and makes a run. Leave the flag out. For conda, activate the environment "
                "of environment.yml first."
            )
        if self.call.is_inside_a_job:
            name = os.environ.get(STUDY_VARIABLE)
            self.study = Study(RESULTS / (name or "quick"), [])
        else:
            default = Path(default_study) if default_study else None
            self._files = read_config(self.call.config_files, self.call.assignments, default, config)
            self.study, name = plan_study(self._files), name_of(self._files)
        os.environ[STUDY_VARIABLE] = name or ""
        self.tuning_folder = tuning_folder(name)
        self.in_use: list[Path] = []  # the folders that this call writes in, once a rule asks for them
        self._unfinished_seconds = 0.0
        self._batches: dict[str, Batch] = {}  # by their stems
        self._unchecked: list[tuple[list[Batch], dict[Path, Job]]] = []
        self._rung_inputs: dict[tuple[str, str], list[Any]] = {}
        self._finished_batches = cache(lambda folder: list(batches.finished_batches(folder)))
        self._watchers = contextlib.ExitStack()
        self._slurm = slurm.Watcher() if self.call.executor == "slurm" else None
        self._locks: list[TextIO] | None = None

    @cached_property
    @without_traceback
    def tuning(self) -> Tuning:
        return Tuning(self.tuning_folder, [], []) if self.call.is_inside_a_job else plan_tuning(self._files)

    @cached_property
    @without_traceback
    def study_inputs(self) -> list[Any]:
        """The training jobs' markers, for `gather`. Checks the stored runs, and says what the rest cost."""
        if self.call.is_inside_a_job:
            return []
        study, runs = self.study, dict(itertools.starmap(limits.run_for, self.study.runs().items()))
        self.in_use.append(study.folder)
        sys.stderr.writelines(f"{notice}\n" for notice in (*study.notices, *published.notices(study)))
        left = checks.unfinished(runs)
        if shorter := sum(run.folder.is_relative_to(study.folder / limits.SHORTER) for run in left):
            print(limits.notice(shorter), file=sys.stderr)
        self._announce(
            f"Study {study.folder.name}: {len(left):,} of {len(runs):,} runs to do", Batch(left).seconds
        )
        table = f"{study.folder}/tables/runs.csv"
        is_current = (
            not left and (study.folder / MANIFEST).exists() and stamps.matches(table, stamps.of_study(study))
        )
        return [*self._markers(study.folder, runs, left, self._cores()), self.trigger(table, is_current)]

    @cached_property
    @without_traceback
    def searches(self) -> dict[tuple[str, str], Search]:
        searches = {(task_folder(search.env), search.name): search for search in self.tuning.searches}
        if searches:
            self.in_use.append(self.tuning.folder)
            sys.stderr.writelines(f"{notice}\n" for notice in self.tuning.notices)
            seconds = sum(search.core_seconds() for search in searches.values())
            self._announce(f"Tuning: {len(searches)} search{'es' * (len(searches) > 1)} in all", seconds)
        return searches

    @without_traceback
    def rung_inputs(self, table: str, search: Search, rung: int, trials: Iterable[int]) -> list[Any]:
        """Snakemake asks again after every checkpoint, and must get the same jobs."""
        study = rungs.as_study(self.tuning.folder, search, rung, trials)
        if (key := (table, stamp := rungs.stamp(search, study))) not in self._rung_inputs:
            left = checks.unfinished(runs := study.runs())
            cores = math.ceil(self._cores() / len(self.searches))  # the searches go on side by side
            trigger = self.trigger(table, not left and stamps.matches(table, stamp))
            self._rung_inputs[key] = [*self._markers(study.folder, runs, left, cores), trigger]
        return self._rung_inputs[key]

    @staticmethod
    @without_traceback
    def trigger(output: str, is_current: bool) -> Any:
        """An input for the job that makes `output`. It is newer than that, unless that is current."""
        path = Path(".snakemake", "threepoint", stamps.fingerprint([output])[:16])
        if not (is_current and path.exists()):
            write_whole({path: uuid.uuid4().bytes})  # Snakemake would overlook a file with the same content
        return ancient(str(path)) if is_current else str(path)

    def _markers(self, folder: Path, runs: dict[Path, Job], left: list[PlannedRun], cores: int) -> list[str]:
        """The markers of new jobs for the runs that are `left`, and of the jobs that have made the others."""
        shared_out = (
            batches.for_a_cluster(left) if self.call.on_cluster else batches.for_this_machine(left, cores)
        )
        new = [batch.unused() for batch in shared_out]
        self._unchecked.append((new, runs))
        if self._locks is not None:
            self._check_batches()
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

    def _check_batches(self) -> None:
        for new, runs in self._unchecked:
            checks.require_trainable([run for batch in new for run in batch.runs], runs)

    def _save_batches(self) -> None:
        while self._unchecked:
            for batch in self._unchecked.pop()[0]:
                batch.save()

    @without_traceback
    def batch(self, stem: str) -> Batch:
        """Inside a cluster's job, it is read from the list that was saved for that."""
        if stem not in self._batches:
            self._batches[stem] = Batch.load(Path(f"{stem}.json"))
        return self._batches[stem]

    def threads(self, batch: Batch) -> int:
        if len(batch.runs) > 1:
            return 1
        if self.call.on_cluster or self.call.is_inside_a_job:
            return cost.cluster_threads(batch.jobs[0])
        return cost.local_threads(batch.jobs[0], self._unfinished_seconds, self._cores())

    @without_traceback
    def start(self) -> None:
        """Hold the folders that this call writes in. These locks replace Snakemake's, which go stale."""
        self._check_batches()
        self._locks = [lock(folder) for folder in self.in_use]
        if self.study.folder in self.in_use:
            self.study.save()
        self._save_batches()
        if not self.call.verbose:
            show_only_problems_of("snakemake.logging", slurm.NOISE)
        atexit.register(self._watchers.close)
        if self._slurm:
            self._watchers.enter_context(self._slurm)
        if self.study.folder in self.in_use:
            self._watchers.enter_context(Monitor(self.study))

    def summary(self, succeeded: bool) -> str:
        from threepoint.workflow import summary

        self._watchers.close()
        texts = []
        for folder in sorted(self.in_use):
            if succeeded:
                texts.append(summary.outputs(folder, is_study=folder == self.study.folder))
            elif folder == self.study.folder:
                try:
                    texts.append(summary.write_partial_tables(folder, brief=True))
                except UserError as error:
                    texts.append(str(error))
        if not succeeded:
            texts.append("Not every job finished. The same command carries on.")
        return "\n".join(["", *texts, ""])

    def _announce(self, what: str, seconds: float) -> None:
        self._unfinished_seconds += seconds
        if seconds:
            hours = f"{seconds / 3600:,.{0 if seconds > 36_000 else 2}f}"
            what += f", an estimated {hours} core-hours if no episode and no run ends early"
        print(f"{what}.", file=sys.stderr)
