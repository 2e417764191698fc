"""What Snakemake's Slurm plugin lacks: it makes jobs fit a cluster's limits, and says why they wait.

It uses Slurm's commands alone. `Watcher` puts this file on PATH as `sbatch`, and looks at the queue.
"""

import os
import re
import shlex
import subprocess
import sys
import tempfile
import threading
import time
from itertools import pairwise
from pathlib import Path
from typing import Self

_LONGEST_MINUTES = 24 * 60  # for all the parts of a job that is requeued at its time limit
_SELECTION = "selection"  # a file with the options of squeue that select this call's jobs

# These patterns fit both a refusal by sbatch and the reason that squeue gives for a waiting job.
_TOO_LONG = re.compile(r"MaxWallDuration|PartitionTimeLimit|time limit is invalid")
_NO_ROOM_YET = re.compile(r"Submit\w*Job|temporarily|Unable to contact|timed out|\(inactive or drain\)")
_NEVER_STARTS = re.compile(
    r"PartitionConfig|PartitionNodeLimit|BadConstraints|MaxMemPerLimit|PerJob|PerNode|QOSMin"
    r"|Invalid(Account|QOS)|(Account|QOS)NotAllowed"
)
_ADVICE = (
    "Choose the account and partition with --default-resources slurm_account=... slurm_partition=..., "
    "or ask for less with --max-threads or --set-resources."
)


def submit(folder: Path, arguments: list[str]) -> int:
    """As `sbatch`, but it waits for room, and halves a training job's time until that is allowed."""
    os.environ["PATH"] = os.environ["PATH"].replace(f"{folder}{os.pathsep}", "")
    script = sys.stdin.read() if "/dev/stdin" in arguments else ""
    after = dict(pairwise(arguments))
    clusters = [f"--clusters={after['--clusters']}"] if "--clusters" in after else []
    (folder / _SELECTION).write_text(shlex.join([f"--name={after['--job-name']}", *clusters]))
    minutes = (
        int(after["-t"]) if _trains(after.get("--comment", "")) and after.get("-t", "").isdecimal() else 0
    )
    while True:
        if minutes:
            arguments[arguments.index("-t") + 1] = str(minutes)
        answer = subprocess.run(
            ["sbatch", "--requeue", *arguments], input=script, capture_output=True, text=True
        )
        if answer.returncode and _NO_ROOM_YET.search(answer.stderr):
            (folder / "waiting").write_text(answer.stderr)
            time.sleep(_pause())
        elif answer.returncode and _TOO_LONG.search(answer.stderr) and minutes > 1:
            minutes //= 2
        else:
            sys.stdout.write(answer.stdout)
            sys.stderr.write(answer.stderr)
            return answer.returncode


class Watcher:
    def __init__(self) -> None:
        self._scratch = tempfile.TemporaryDirectory(prefix="threepoint-")
        self._folder, self._told = Path(self._scratch.name), set[str]()
        command = shlex.join([sys.executable, "-I", __file__, str(self._folder)])
        (self._folder / "sbatch").write_text(f'#!/bin/sh\nexec {command} "$@"\n')
        (self._folder / "sbatch").chmod(0o700)
        os.environ["PATH"] = f"{self._folder}{os.pathsep}{os.environ['PATH']}"
        # The user's defaults for squeue could hide our jobs, and so would a hidden partition.
        for name in [name for name in os.environ if name.startswith(("SQUEUE_", "SCANCEL_"))]:
            del os.environ[name]
        os.environ["SQUEUE_ALL"] = "1"
        self._stopping, self._thread = threading.Event(), threading.Thread(target=self._watch, daemon=True)

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *exception: object) -> None:
        self._stopping.set()
        self._thread.join()
        self._call("scancel")  # a job that was submitted just as Ctrl-C came

    def _watch(self) -> None:
        fields = "JobID:|,State:|,Reason:|,TimeLimit:|,TimeLeft:|,RestartCnt:|,Comment:"
        while not self._stopping.wait(_pause()):
            if (waiting := self._folder / "waiting").exists() and (refusal := waiting.read_text()):
                self._tell(f"Slurm takes no more jobs for now, so the rest wait. {refusal.splitlines()[0]}")
            self.look(self._call("squeue", "--states=all", "--noheader", f"--Format={fields}"))

    def look(self, listing: str) -> None:
        for facts in (line.split("|", 6) for line in listing.splitlines()):
            if len(facts) == 7:
                self._look_at(*facts)

    def _look_at(
        self, job: str, state: str, reason: str, limit: str, left: str, restarts: str, comment: str
    ) -> None:
        minutes = _seconds(limit) // 60
        may_go_on = _trains(comment) and minutes * (int(restarts) + 1) < _LONGEST_MINUTES
        if state == "PENDING" and _TOO_LONG.search(reason) and _trains(comment) and minutes > 1:
            self._tell("Jobs ask for less time, to fit Slurm's limit. A longer run is requeued, and resumes.")
            self._control("update", f"JobId={job}", f"TimeLimit={minutes // 2}")
        elif state == "PENDING" and (_TOO_LONG.search(reason) or _NEVER_STARTS.search(reason)):
            self._tell(f"A job could never start, so it is cancelled. Slurm says: {reason}. {_ADVICE}")
            self._call("scancel", job)
        elif state == "PENDING" and reason not in ("None", "BeginTime"):
            self._tell(f"Jobs are waiting in the queue. Slurm's reason: {reason}.")
        elif state == "PREEMPTED" or (
            state == "RUNNING" and may_go_on and 0 < _seconds(left) <= 2 * _pause() + 5
        ):  # the plugin would wait for ever for one that Slurm has not requeued
            self._control("requeue", job)

    def _selection(self) -> list[str]:
        path = self._folder / _SELECTION
        return shlex.split(path.read_text()) if path.exists() else []

    def _call(self, command: str, *arguments: str) -> str:
        """For this call's jobs alone. A failure is left for the next look."""
        if not (selection := self._selection()):
            return ""
        return subprocess.run([command, *selection, *arguments], capture_output=True, text=True).stdout

    def _control(self, *arguments: str) -> None:
        subprocess.run(["scontrol", *self._selection()[1:], *arguments], capture_output=True)

    def _tell(self, text: str) -> None:
        if text not in self._told:
            self._told.add(text)
            print(text, file=sys.stderr, flush=True)


def _pause() -> float:
    """The seconds between two looks at the queue."""
    return float(os.environ.get("THREEPOINT_SLURM_SECONDS", 15))


def _trains(comment: str) -> bool:
    """Training resumes, so it can take its time in several parts."""
    return comment.startswith("rule_train_")


def _seconds(duration: str) -> int:
    """From Slurm's [[days-]hours:]minutes:seconds. A word such as UNLIMITED gives 0."""
    parts = map(int, reversed(re.findall(r"\d+", duration)))
    return sum(part * unit for part, unit in zip(parts, (1, 60, 3600, 86400), strict=False))


if __name__ == "__main__":
    sys.exit(submit(Path(sys.argv[1]), sys.argv[2:]))
