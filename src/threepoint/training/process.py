"""Training as a command does it: with progress, and stopping in good order on a signal."""

import contextlib
import os
from pathlib import Path
from typing import Any

from threepoint.runs.job import Job
from threepoint.simulation.counter import Counter
from threepoint.training.progress import Progress
from threepoint.user_code.process import noting_signals


def single_threaded_libraries() -> None:
    """For those that are loaded from now on. Their pools would only compete with the other runs."""
    for pool in ("OMP", "OPENBLAS", "MKL"):
        os.environ[f"{pool}_NUM_THREADS"] = "1"


def train_with_progress(job: Job, folder: Path, threads: int, patience: float = 0) -> dict[str, Any]:
    """On a signal to stop, it saves the run and raises KeyboardInterrupt."""
    from threepoint.training.start import train

    def watch(counter: Counter, latest_return: float | None) -> None:
        if signals:  # raised here, since a handler's exception could fall between two halves of a checkpoint
            raise KeyboardInterrupt
        if progress.is_due():
            note = f"{counter.episodes:,} episodes" + (
                "" if latest_return is None else f", return {latest_return:,.1f}"
            )
            progress.show(job.share_done(counter.spent()), note)

    with noting_signals() as signals, contextlib.closing(Progress(f"{job.env} {job.method}")) as progress:
        return train(job, folder, threads, watch, patience)


def outcome(record: dict[str, Any]) -> str:
    text = _verdict(record)
    if gaps := record["episodes_with_gaps"]:
        text += f" {gaps:,} episodes had NaN or infinite readings, for which the policy took their mean."
    if unstable := record["unstable_episodes"]:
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
