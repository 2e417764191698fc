"""Slurm's commands, and what their answers mean for a job."""

import os
import re
import subprocess
from typing import NamedTuple

from threepoint.errors import UserError

ENDED_BADLY = {
    *("BOOT_FAIL", "CANCELLED", "DEADLINE", "FAILED", "NODE_FAIL"),
    *("OUT_OF_MEMORY", "PREEMPTED", "REVOKED", "TIMEOUT"),
}

# These patterns fit both a refusal by sbatch and the reason that squeue gives for a waiting job.
TOO_LONG = re.compile(r"MaxWallDuration|PartitionTimeLimit|time limit is invalid")
NO_ROOM_YET = re.compile(
    r"Submit\w*Job|temporarily|Unable to contact|timed out|not available \(inactive or drain\)"
)
NEVER_STARTS = re.compile(
    r"PartitionConfig|PartitionNodeLimit|BadConstraints|MaxMemPerLimit|PerJob|PerNode|QOSMin"
    r"|Invalid(Account|QOS)|(Account|QOS)NotAllowed"
)
ADVICE = (
    "Choose the account and partition with --default-resources slurm_account=... slurm_partition=..., "
    "or ask for less with --max-threads or --set-resources."
)


class Status(NamedTuple):
    state: str
    reason: str


class Refusal(UserError):
    """What a command of Slurm's said when it failed."""


def call(*command: str, script: str = "") -> str:
    """Out of reach of Ctrl-C, so that no submission is left half made."""
    # The user's defaults for the listing commands would hide jobs and partitions.
    filters = ("SQUEUE_", "SINFO_", "SCANCEL_")
    env = {name: value for name, value in os.environ.items() if not name.startswith(filters)}
    try:
        result = subprocess.run(
            command,
            input=script,
            capture_output=True,
            text=True,
            env=env,
            start_new_session=True,
            check=False,
        )
    except OSError as error:
        raise Refusal(f"cannot run {command[0]}: {error.strerror}") from None
    if result.returncode:
        lines = (line.removeprefix("sbatch: error: ") for line in result.stderr.strip().splitlines())
        raise Refusal("; ".join(lines))
    return result.stdout


def statuses(*selection: str) -> dict[str, Status]:
    """By job id, with hidden partitions and with the ended jobs that Slurm still remembers."""
    listing = call("squeue", "--all", "--states=all", "--noheader", "--format=%i|%T|%r", *selection)
    rows = (line.split("|", 2) for line in listing.splitlines())
    return {row[0]: Status(*row[1:]) for row in rows if len(row) == 3}


def longest_minutes(*selection: str) -> int | None:
    """The time limit that suits all the selected partitions, if they have one."""
    limits = []
    for text in call("sinfo", "--noheader", "--format=%l", *selection).split():
        if parts := re.fullmatch(r"(?:(\d+)-)?(?:(\d+):)?(\d+):\d+", text):
            days, hours, minutes = (int(part or 0) for part in parts.groups())
            limits.append(max(1, (24 * days + hours) * 60 + minutes))
    return min(limits, default=None)
