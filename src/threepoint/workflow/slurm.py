"""What Snakemake's Slurm plugin lacks: jobs that fit a cluster's limits, and an end for every job.

It uses Slurm's commands alone. `Watcher` stands between them and the plugin, through PATH: this file is the
plugin's `sbatch`, and the plugin's question about the jobs' states gets the answer of the last look.
"""

import hashlib
import os
import re
import shlex
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections import Counter
from contextlib import suppress
from itertools import pairwise
from pathlib import Path
from typing import Self

_LONGEST_MINUTES = 24 * 60  # for all the parts of a job that is requeued at its time limit
_LOOKS_FOR_A_LOST_JOB = 4  # a shared file system may take a minute to show a new file

# In the watcher's folder, beside a file for each job, refusal, success and notice.
_OWNER = "owner"  # its process id, for as long as jobs are wanted
_SELECTION = "selection"  # the options of squeue that select this call's jobs
_STATES = "states"

_ENDED = {"BOOT_FAIL", "CANCELLED", "COMPLETED", "DEADLINE", "FAILED", "OUT_OF_MEMORY", "TIMEOUT"}
# These patterns fit both a refusal by sbatch and the reason that squeue gives for a waiting job.
_TOO_LONG = re.compile(r"MaxWallDuration|PartitionTimeLimit|time limit is invalid")
_NO_ROOM_YET = re.compile(r"Submit\w*Job|temporarily|Unable to contact|timed out|\(inactive or drain\)")
_NEVER_STARTS = re.compile(
    r"PartitionConfig|BadConstraints|MaxMemPerLimit|PerJob|PerNode|QOSMin"
    r"|Invalid(Account|QOS)|(Account|QOS)NotAllowed"
)
_SHORTENED = "Jobs ask for less time, to fit Slurm's limit. A longer run is requeued, and resumes."
_GIVEN_UP = "The job was given up."
# What Snakemake need not print: the watcher has given the reason, or Slurm has a default.
NOISE = re.compile(
    rf"{_GIVEN_UP}|(No|guess) SLURM account|No account was given|No partition was given|MinJobAge"
)

# The plugin reads the states with squeue or, by default, with sacct, which needs accounting.
_QUERY = """case "$*" in *'=%i|%T '* | *'=JobIdRaw,State '*) exec cat {states} ;; esac
PATH={path} exec {name} "$@"
"""


def submit(folder: Path, arguments: list[str]) -> int:
    """As `sbatch`, but it waits for room, and shortens a training job until that is allowed."""
    after = dict(pairwise(arguments))
    comment, script = after["--comment"], _script(folder, arguments.pop())
    clusters = [f"--clusters={after['--clusters']}"] if "--clusters" in after else []
    selection = [f"--name={after['--job-name']}", *clusters]
    _write(folder / _SELECTION, shlex.join(selection))
    if any(argument.startswith("--array") for argument in arguments):
        _give_up(folder, comment, "threepoint submits no job arrays")
    minutes = int(after["-t"]) if _trains(comment) and after.get("-t", "").isdecimal() else 0
    if minutes and "-p" in after:
        limits = _run("sinfo", *clusters, "--noheader", "--format=%l", "-p", after["-p"]).stdout
        minutes = min([minutes, *filter(None, map(_minutes, limits.splitlines()))])
    while _is_open(folder) and not (folder / _name("refused", comment)).exists():
        if minutes and minutes < int(after["-t"]):
            arguments[arguments.index("-t") + 1] = str(minutes)
            _notify(folder, _SHORTENED)
        answer = _run("sbatch", "--requeue", *arguments, script=script)
        why = "; ".join(line.removeprefix("sbatch: error: ") for line in answer.stderr.strip().splitlines())
        if not answer.returncode:
            if not _is_open(folder):  # Ctrl-C came meanwhile
                _run("scancel", *selection)
            for job in re.findall(r"^(\d+)(?:;\S+)?$", answer.stdout, re.MULTILINE):
                (folder / f"job-{job}").touch()
            print(answer.stdout, end="")
            return 0
        if _NO_ROOM_YET.search(why):
            _notify(folder, f"Slurm takes no more jobs for now, so the rest wait: {why}.")
            time.sleep(_pause())
        elif _TOO_LONG.search(why) and minutes > 1:
            minutes //= 2
        else:
            _give_up(folder, comment, why)
    print(_GIVEN_UP, file=sys.stderr)
    return 1


def _script(folder: Path, last_argument: str) -> str:
    """The plugin leaves Python's path unquoted, and so does its step through srun, which loses SLURM_CONF.

    So the job runs in its batch script. Its receipt shows that it succeeded, should Slurm forget it.
    """
    wrapped = last_argument.startswith("--wrap=")
    script = f"#!/bin/sh\n{last_argument.removeprefix('--wrap=')}" if wrapped else sys.stdin.read()
    script = script.replace(f"{sys.executable} -m ", f"{shlex.quote(sys.executable)} -m ")
    receipt = shlex.quote(f"{folder}/succeeded-") + "$SLURM_JOB_ID"
    return f"{script.rstrip()} --executor local || exit\ntouch {receipt} || true\n"


class Watcher:
    def __init__(self) -> None:
        # The plugin drops these when Snakemake itself runs in a job.
        self._settings = {name: value for name, value in os.environ.items() if name.startswith("SLURM_CONF")}
        self._states: dict[str, str] = {}
        self._told, self._requeued, self._lost = set[str](), Counter[str](), Counter[str]()
        self._stopping, self._thread = threading.Event(), threading.Thread(target=self._watch, daemon=True)

    def __enter__(self) -> Self:
        # The nodes see this place, and programs may run from it, which is not so of every /tmp.
        Path(".snakemake").mkdir(exist_ok=True)
        folder = self._folder = Path(tempfile.mkdtemp(prefix="slurm.", dir=".snakemake")).absolute()
        path, states = shlex.quote(os.environ["PATH"]), shlex.quote(str(folder / _STATES))
        submitter = shlex.join([sys.executable, "-I", __file__, str(folder)])
        commands = {name: _QUERY.format(name=name, path=path, states=states) for name in ("sacct", "squeue")}
        commands["sbatch"] = f"trap '' INT\nPATH={path} exec {submitter} \"$@\"\n"
        for name, text in commands.items():
            _write(folder / name, f"#!/bin/sh\n{text}")
            (folder / name).chmod(0o700)
        _write(folder / _STATES, "")
        _write(folder / _OWNER, str(os.getpid()))
        os.environ.update(self._settings, PATH=f"{os.path.relpath(folder)}{os.pathsep}{os.environ['PATH']}")
        self._on_interrupt = signal.signal(signal.SIGINT, self._interrupt)
        self._thread.start()
        return self

    def __exit__(self, *exception: object) -> None:
        self._stopping.set()
        self._thread.join()
        self._cancel()
        signal.signal(signal.SIGINT, self._on_interrupt)
        shutil.rmtree(self._folder, ignore_errors=True)

    def _interrupt(self, *details: object) -> None:
        """The plugin would first submit all the remaining jobs, and then sleep for up to three minutes."""
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        self._stopping.set()
        if self._cancel():
            self._tell("\nThe jobs are cancelled. The same command carries on.")
        if sys.stderr.isatty():
            print("\x1b[?25h", end="", file=sys.stderr, flush=True)  # the progress bar hides the cursor
        os._exit(1)

    def _cancel(self) -> bool:
        """By the jobs' common name, which also reaches one whose number has not come back yet."""
        (self._folder / _OWNER).unlink(missing_ok=True)
        self._pass_on_notices()
        if (selection := self._selection()) and _run("scancel", *selection).returncode:
            self._tell(f"scancel failed. Try it again: {shlex.join(['scancel', *selection])}")
            return False
        return True

    def _watch(self) -> None:
        while not self._stopping.wait(_pause()):
            try:
                self.look()
            except OSError as error:
                self._tell(f"The jobs' states are unknown for now: {error.strerror}.")

    def look(self) -> None:
        # Listed before the queue, or a new job would seem to be lost.
        submitted = [path.name.removeprefix("job-") for path in self._folder.glob("job-*")]
        if active := [job for job in submitted if self._states.get(job) not in _ENDED]:
            options = "--all", "--states=all", "--noheader", "--format=%i|%T|%r|%l|%P|%D|%k"
            answer = _run("squeue", *self._selection(), *options)
            if answer.returncode:
                self._tell(f"The jobs' states are unknown until squeue answers: {answer.stderr.strip()}")
                return
            rows = {row[0]: row for row in (line.split("|", 6) for line in answer.stdout.splitlines())}
            for job in active:
                self._states[job] = self._state(*rows[job]) if job in rows else self._state_of_lost(job)
            _write(self._folder / _STATES, "".join(f"{job}|{state}\n" for job, state in self._states.items()))
        self._pass_on_notices()

    def _state(
        self, job: str, state: str, reason: str, limit: str, partition: str, nodes: str, comment: str
    ) -> str:
        """Does what the job needs, and gives the state that the plugin is to see."""
        minutes = _minutes(limit)
        has_time_left = _trains(comment) and 0 < minutes * (self._requeued[job] + 1) < _LONGEST_MINUTES
        # The plugin would wait for ever for the first, and would never again use the node of the second.
        if state in ("PREEMPTED", "NODE_FAIL") or (state == "TIMEOUT" and has_time_left):
            self._requeued[job] += state == "TIMEOUT"
            return "PENDING" if self._control("requeue", job) else "FAILED"
        if state != "PENDING" or reason in ("None", "BeginTime"):
            return state
        can_shrink = _TOO_LONG.search(reason) and _trains(comment) and minutes > 1
        if can_shrink and self._control("update", f"JobId={job}", f"TimeLimit={minutes // 2}"):
            self._tell(_SHORTENED)
        elif (
            _TOO_LONG.search(reason)
            or _NEVER_STARTS.search(reason)
            or (reason == "PartitionNodeLimit" and not self._allows(partition, int(nodes.split("-")[0])))
        ):
            _give_up(self._folder, comment, reason)
            _run("scancel", *self._selection(), job)
        else:
            self._tell(f"Jobs are waiting in the queue. Slurm's reason: {reason}.")
        return state

    def _state_of_lost(self, job: str) -> str:
        """Slurm forgets a job MinJobAge seconds after its end."""
        if (self._folder / f"succeeded-{job}").exists():
            return "COMPLETED"
        self._lost[job] += 1
        if self._lost[job] < _LOOKS_FOR_A_LOST_JOB:
            return "COMPLETING"
        self._tell(f"Slurm's job {job} has left the queue without succeeding.")
        return "FAILED"

    def _allows(self, partition: str, nodes: int) -> bool:
        """If it does, PartitionNodeLimit means that its nodes are down or drained, which passes."""
        listing = _run(
            "sinfo", *self._selection()[1:], "--noheader", "--format=%s %D", "-p", partition
        ).stdout
        sizes = re.findall(r"^(\d+)(?:-(\d+))? (\d+)$", listing.replace("infinite", str(nodes)), re.MULTILINE)
        return not sizes or any(
            int(least) <= nodes <= min(int(most or least), int(total)) for least, most, total in sizes
        )

    def _selection(self) -> list[str]:
        path = self._folder / _SELECTION
        return shlex.split(path.read_text()) if path.exists() else []

    def _control(self, *arguments: str) -> bool:
        return (
            not self._stopping.is_set()
            and not _run("scontrol", *self._selection()[1:], *arguments).returncode
        )

    def _pass_on_notices(self) -> None:
        for path in self._folder.glob("notice-*"):
            self._tell(path.read_text())

    def _tell(self, text: str) -> None:
        if text not in self._told:
            self._told.add(text)
            print(text, file=sys.stderr, flush=True)


def _run(*command: str, script: str = "") -> subprocess.CompletedProcess[str]:
    """Out of reach of Ctrl-C, and without the user's defaults, which could hide jobs and partitions."""
    filters = "SQUEUE_", "SINFO_", "SCANCEL_"
    env = {name: value for name, value in os.environ.items() if not name.startswith(filters)}
    try:
        return subprocess.run(
            command, input=script, capture_output=True, text=True, env=env, start_new_session=True
        )
    except OSError as error:
        return subprocess.CompletedProcess(command, 1, "", f"cannot run {command[0]}: {error.strerror}")


def _is_open(folder: Path) -> bool:
    with suppress(OSError):
        os.kill(int((folder / _OWNER).read_text()), 0)
        return True
    return False


def _give_up(folder: Path, comment: str, why: str) -> None:
    """Snakemake's retries would meet the same answer, so they do not reach Slurm."""
    (folder / _name("refused", comment)).touch()
    _notify(
        folder,
        f"A job could never start, so it is given up: {why}.\n"
        "Choose the account and partition with --default-resources slurm_account=... slurm_partition=...,\n"
        "or ask for less with --max-threads or --set-resources.",
    )


def _notify(folder: Path, text: str) -> None:
    """The plugin keeps what sbatch prints to itself, so the watcher prints it."""
    _write(folder / _name("notice", text), text)


def _name(kind: str, text: str) -> str:
    return f"{kind}-{hashlib.sha256(text.encode()).hexdigest()[:16]}"


def _write(path: Path, text: str) -> None:
    """Whole, since other processes read it."""
    (draft := path.with_name(f"draft-{os.getpid()}")).write_text(text)
    draft.replace(path)


def _pause() -> float:
    """The seconds between two looks at the queue."""
    return float(os.environ.get("THREEPOINT_SLURM_SECONDS", 15))


def _trains(comment: str) -> bool:
    """Training resumes, so it can take its time in several parts."""
    return comment.startswith("rule_train_")


def _minutes(duration: str) -> int:
    """From Slurm's [[days-]hours:]minutes:seconds. A word such as UNLIMITED gives 0."""
    if not (parts := re.fullmatch(r"(?:(\d+)-)?(?:(\d+):)?(\d+):\d+", duration.strip())):
        return 0
    days, hours, minutes = (int(part or 0) for part in parts.groups())
    return (24 * days + hours) * 60 + minutes


if __name__ == "__main__":
    sys.exit(submit(Path(sys.argv[1]), sys.argv[2:]))
