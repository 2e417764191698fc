"""How far each of a study's runs has got. It only reads the study's folder, whatever scheduler runs them."""

import contextlib
import math
import os
from collections import defaultdict
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, Literal, NamedTuple

from threepoint.errors import UserError
from threepoint.runs import checkpoint
from threepoint.runs.curve import Row, best_return
from threepoint.runs.job import Job
from threepoint.runs.lock import is_held
from threepoint.runs.record import finished_record, read_curve
from threepoint.simulation import LANES
from threepoint.study import defaults, limits
from threepoint.study.manifest import Study

LOG = "train.log"
FAILURE = "threepoint: "  # starts the last line of a failed run's log

State = Literal["done", "running", "failed", "waiting"]


class RunStatus(NamedTuple):
    state: State
    share: float = 0.0  # of its budget
    seconds: float = 0.0
    best_return: float = math.nan
    reached: bool = False
    cause: str = ""  # of a failure


class Status:
    def __init__(self, study: Study) -> None:
        self.study, self.jobs = study, study.runs()
        self.runs: dict[Path, RunStatus] = {}

    def refresh(self) -> "Status":
        for folder, job in self.jobs.items():
            if folder not in self.runs or self.runs[folder].state != "done":
                self.runs[folder] = _status_of(folder, job)
        return self

    def count(self, state: State) -> int:
        return sum(run.state == state for run in self.runs.values())

    def failures(self) -> Iterator[tuple[Path, str]]:
        return ((folder, run.cause) for folder, run in self.runs.items() if run.state == "failed")

    def seconds(self) -> tuple[float, float]:
        """The core-seconds that are spent, and those that are left.

        A run is expected to cost what others of its cell have, or else of its task, or else of the study, in
        proportion to its budget. Runs that stopped at the threshold count with the budget that they saved.
        """
        spent, expected = defaultdict[Any, float](float), defaultdict[Any, float](float)
        weights = {folder: _weight(job) for folder, job in self.jobs.items()}
        for folder, run in self.runs.items():
            for group in _groups(folder):
                spent[group] += run.seconds
                expected[group] += run.share * weights[folder]
        left = 0.0
        for folder, run in self.runs.items():
            if run.state in ("running", "waiting"):
                pace = next((spent[each] / expected[each] for each in _groups(folder) if expected[each]), 1.0)
                left += (1 - run.share) * weights[folder] * pace
        return spent[None], left

    def seconds_left(self) -> float | None:
        """With as many runs at a time as now. None if none is running."""
        return self.seconds()[1] / running if (running := self.count("running")) else None


def _groups(folder: Path) -> tuple[Any, ...]:
    return folder.parts[-4:-1], folder.parts[-4], None


def _weight(job: Job) -> float:
    """Its seconds if every episode has 1,000 steps."""
    episodes = min(job.limit("episodes"), job.limit("steps") / 1000, 1.5 * job.limit("paper_episodes"))
    return 1000 * episodes * defaults.seconds_per_step(job.env, job.engine or LANES)


def _status_of(folder: Path, job: Job) -> RunStatus:
    try:
        record = finished_record(folder, job)
        if record and (place := limits.run_for(folder, job, record))[0] != folder:
            folder, record = place[0], finished_record(*place)
        if record:
            best = best_return(read_curve(folder, record))
            return RunStatus("done", 1.0, record["seconds"], best, record["status"] == "reached")
    except UserError as error:
        return RunStatus("failed", cause=str(error))
    if not folder.exists():
        return RunStatus("waiting")
    cause = "" if (running := is_held(folder)) else _failure(folder)
    run = RunStatus("running" if running else "failed" if cause else "waiting", cause=cause)
    return _with_progress(run, job, stored) if (stored := checkpoint.progress(folder)) else run


def _with_progress(run: RunStatus, job: Job, stored: Mapping[str, Any]) -> RunStatus:
    best, reached = best_return(map(Row._make, stored["rows"])), stored["episodes_to_threshold"] is not None
    return run._replace(
        share=job.share_done(stored), seconds=stored["seconds"], best_return=best, reached=reached
    )


def _failure(folder: Path) -> str:
    with contextlib.suppress(OSError), (folder / LOG).open("rb") as log:
        log.seek(max(0, log.seek(0, os.SEEK_END) - 4096))
        if (last := log.read().decode(errors="replace").rstrip("\n").rpartition("\n")[2]).startswith(FAILURE):
            return last.removeprefix(FAILURE)
    return ""
