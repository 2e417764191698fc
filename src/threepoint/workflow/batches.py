"""Shares runs out among jobs. A job takes seconds to start, so short runs share one."""

import hashlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

from threepoint import typed_json
from threepoint.errors import UserError
from threepoint.runs.job import Job
from threepoint.storage import check_format, write_whole
from threepoint.study import cost

FORMAT = 2
# The endings of a batch's marker, for the rules `train` and `train_here`.
DONE, DONE_HERE = ".done", ".done-here"

LONG_SECONDS = 120  # a run that is expected to take this long has a job to itself
_SHORTEST_LOCAL_SECONDS = 10
_SHORTEST_QUEUED_SECONDS, _QUEUED_SECONDS = 60, 300


class PlannedRun(NamedTuple):
    folder: Path  # STUDY/runs/TASK/METHOD/kK/seedS
    job: Job
    seconds: float  # the estimate of what is left to do


@dataclass(frozen=True)
class Batch:
    """The runs of one job. Its list, log and marker share a name that says which runs they are."""

    runs: Sequence[PlannedRun]
    ending: str = DONE
    earlier: int = 0  # jobs that had the same runs, one of which has been deleted since

    @property
    def jobs(self) -> list[Job]:
        return [run.job for run in self.runs]

    @property
    def seconds(self) -> float:
        return sum(run.seconds for run in self.runs)

    @cached_property
    def stem(self) -> str:
        tasks, methods = ([run.folder.parts[level] for run in self.runs] for level in (-4, -3))
        ks, seeds = sorted(job.repeats for job in self.jobs), sorted(job.seed for job in self.jobs)
        identity = " ".join(f"{run.folder} {run.job.digest}" for run in self.runs)
        digest = hashlib.sha256(f"{identity} {self.earlier}".encode()).hexdigest()[:8]
        study = self.runs[0].folder.parents[4]
        return f"{study}/jobs/{_span(tasks)}/{_span(methods)}/k{_span(ks)}/seed{_span(seeds)}-{digest}"

    @property
    def marker(self) -> str:
        return self.stem + self.ending

    def unused(self) -> "Batch":
        """Under a name whose marker does not exist yet, or Snakemake would take the job for done."""
        return replace(self, earlier=self.earlier + 1).unused() if Path(self.marker).exists() else self

    def save(self) -> None:
        runs = [[str(folder), job.as_dict(), seconds] for folder, job, seconds in self.runs]
        content = typed_json.dumps({"format": FORMAT, "earlier": self.earlier, "runs": runs})
        write_whole({Path(f"{self.stem}.json"): content.encode()})

    @classmethod
    def load(cls, path: Path) -> "Batch":
        try:
            stored = dict(typed_json.loads(path.read_bytes()))
            check_format(stored.get("format"), FORMAT, path)
            runs = [PlannedRun(Path(folder), Job.of(job), seconds) for folder, job, seconds in stored["runs"]]
            return cls(runs, earlier=stored["earlier"])
        except (OSError, KeyError, TypeError, ValueError) as error:
            raise UserError(
                f"cannot read the job's list {path} ({error}). PlannedRun the study again."
            ) from None


def _span(values: Sequence[object]) -> str:
    first, *others = dict.fromkeys(values)
    return f"{first}..{others[-1]}" if others else f"{first}"


def finished_batches(study: Path) -> Iterator[Batch]:
    """Nothing depends on them but the picture of the DAG, so one that is damaged or moved is passed over."""
    for marker in sorted(study.glob(f"jobs/*/*/*/*{DONE}*")):
        try:
            batch = replace(Batch.load(marker.with_suffix(".json")), ending=marker.suffix)
        except UserError:
            continue
        if batch.runs and batch.marker == str(marker):
            yield batch


def for_this_machine(runs: Sequence[PlannedRun], cores: int) -> list[Batch]:
    """Ever smaller batches, so that few jobs are started and the cores still finish together."""
    alone, short = _long_and_short(runs)
    smallest = min(_SHORTEST_LOCAL_SECONDS, Batch(short).seconds / cores)
    return alone + list(_fill(short, smallest, LONG_SECONDS, parts=3 * cores))


def for_a_cluster(runs: Sequence[PlannedRun]) -> list[Batch]:
    """What would take less time than a wait in the queue is done where Snakemake runs."""
    alone, short = _long_and_short(runs)
    if not short:
        return alone
    if Batch(short).seconds < _SHORTEST_QUEUED_SECONDS and not any(cost.is_a_guess(run.job) for run in short):
        return [*alone, Batch(short, DONE_HERE)]
    batches = list(_fill(short, _SHORTEST_QUEUED_SECONDS, _QUEUED_SECONDS, parts=1))
    if len(batches) > 1 and batches[-1].seconds < _SHORTEST_QUEUED_SECONDS:
        batches[-2:] = [Batch([*batches[-2].runs, *batches[-1].runs])]
    return alone + batches


def _long_and_short(runs: Sequence[PlannedRun]) -> tuple[list[Batch], list[PlannedRun]]:
    alone = [Batch([run]) for run in runs if run.seconds >= LONG_SECONDS]
    return alone, [run for run in runs if run.seconds < LONG_SECONDS]


def _fill(runs: Sequence[PlannedRun], smallest: float, largest: float, parts: int) -> Iterator[Batch]:
    """Each batch takes one of so many `parts` of what is left, and ends with a cell or a task if it can."""
    left, taken, seconds = Batch(runs).seconds, list[PlannedRun](), 0.0
    for _, group in groupby(runs, lambda run: run.folder.parent):
        cell = list(group)
        cell_seconds = Batch(cell).seconds
        for run in cell:
            size = max(smallest, min(left / parts, largest))
            full = seconds >= smallest and seconds + run.seconds / 2 > size
            if run is cell[0] and taken and seconds >= smallest:
                another_task = run.folder.parents[2] != taken[-1].folder.parents[2]
                full = full or another_task or seconds + cell_seconds / 2 > size
            if full and taken:
                yield Batch(taken)
                left, taken, seconds = left - seconds, [], 0.0
            taken.append(run)
            seconds += run.seconds
    if taken:
        yield Batch(taken)
