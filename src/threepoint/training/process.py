"""Trains as a process of its own: with progress, within its threads, and stopping in good order."""

import contextlib
import os
import signal
from pathlib import Path
from typing import Any

from threepoint.runs.job import Job
from threepoint.training.progress import Progress

# A workflow's job may find the job of a killed workflow still saving its work.
_SUPERVISED_PATIENCE = 60


def train_in_this_process(job: Job, folder: Path, threads: int, supervised: bool = False) -> dict[str, Any]:
    """Raises KeyboardInterrupt once saved, on a signal to stop or, if `supervised`, on its parent's death."""
    for pool in ("OMP", "OPENBLAS", "MKL"):  # for the libraries that a method loads later
        os.environ[f"{pool}_NUM_THREADS"] = "1"
    from threepoint.training.loop import train

    job.require_current()
    parent, signals = os.getppid(), []

    def request_stop(number: int, frame: object) -> None:
        # Only noted: an exception here could fall between two halves of a checkpoint.
        signals.append(number)
        if signals.count(signal.SIGINT) > 1:
            os._exit(130)

    def watch(episodes: int, latest_return: float | None, steps: int) -> None:
        if signals or (supervised and os.getppid() != parent):
            raise KeyboardInterrupt
        progress(episodes, latest_return, steps)

    with contextlib.ExitStack() as stack:
        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
            if signal.getsignal(number) != signal.SIG_IGN:  # as under nohup
                stack.callback(signal.signal, number, signal.signal(number, request_stop))
        progress = Progress(f"{job.env} {job.method}", job.budget, job.max_steps)
        stack.callback(progress.close)
        return train(job, folder, threads, watch, _SUPERVISED_PATIENCE if supervised else 0)


def outcome(record: dict[str, Any]) -> str:
    text = _verdict(record)
    if gaps := record.get("episodes_with_gaps"):
        text += f" {gaps:,} episodes had NaN or infinite readings, for which the policy took their mean."
    if unstable := record.get("unstable_episodes"):
        text += f" {unstable:,} episodes broke down (NaN, or an unstable simulation)."
    return text


def _verdict(record: dict[str, Any]) -> str:
    spent, threshold = f"{record['episodes']:,} episodes", record["settings"]["threshold"]
    if record["status"] == "reached":
        return (
            f"Reached {threshold:,g} after {record['episodes_to_threshold']:,} episodes "
            f"(confirmed return {record['confirmed_return']:,.1f}); trained for {spent}."
        )
    best = "none was stable" if record["policy_return"] is None else f"{record['policy_return']:,.1f}"
    if record["status"] == "diverged":
        return f"Diverged after {spent}; best return: {best}. Try a smaller step."
    verdict = "Trained for" if threshold is None else f"Did not reach {threshold:,g} in"
    return f"{verdict} {spent}; best return: {best}."
