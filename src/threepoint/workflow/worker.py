"""Trains a batch's runs one after another, in a worker process that keeps its compiled code between them.

The worker is replaced after a run that fails, so that not even a crash reaches the run's neighbours.
"""

import multiprocessing
import os
import signal
import sys
import traceback
from collections.abc import Callable
from multiprocessing.connection import Connection
from pathlib import Path

from threepoint.errors import UserError, report_errors
from threepoint.training.process import outcome, train_in_this_process
from threepoint.workflow.batches import Batch, Run

LOG = "train.log"
_LINES_OF_A_FAILURE = 40


def train_batch(batch: Batch, threads: int) -> None:
    """Prints a line for each run. On a signal or its parent's death, it stops once the run is saved."""
    must_stop = _watch_for_a_stop()
    worker, causes = None, list[str]()
    try:
        for run in batch.runs:
            if must_stop():
                raise KeyboardInterrupt
            start = _begin_log(run.folder / LOG)
            worker = worker or _Worker(threads)
            if result := worker.train(run, must_stop):
                print(f"{_title(run)}: {result}", flush=True)
                continue
            ending, worker = worker.close(), None
            if must_stop():
                raise KeyboardInterrupt
            causes.append(_report_failure(run, ending, start, causes))
    finally:
        if worker:
            worker.close()
    if causes:
        raise UserError(
            f"{len(causes)} of this job's {len(batch.runs)} runs failed. Any others have finished."
        )


def _title(run: Run) -> str:
    return " ".join(run.folder.parts[-4:])


def _report_failure(run: Run, ending: str, start: int, earlier: list[str]) -> str:
    """Shows the end of its log, and returns the last line. A cause that was shown before gets only that."""
    lines = (run.folder / LOG).read_bytes()[start:].decode(errors="replace").splitlines() or [""]
    shown = lines[-1:] if lines[-1] in earlier else lines[-_LINES_OF_A_FAILURE:]
    print(f"{_title(run)} {ending}. From {run.folder / LOG}:", *shown, sep="\n", file=sys.stderr, flush=True)
    return lines[-1]


def _begin_log(path: Path) -> int:
    """Where this attempt's lines will start."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("ab") as log:
            return log.tell()
    except OSError as error:
        raise UserError(f"cannot write {path}: {error.strerror}.") from None


def _watch_for_a_stop() -> Callable[[], bool]:
    parent, signals = os.getppid(), []
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        if signal.getsignal(number) != signal.SIG_IGN:  # as under nohup
            signal.signal(number, lambda number, frame: signals.append(number))
    return lambda: bool(signals) or os.getppid() != parent


class _Worker:
    def __init__(self, threads: int) -> None:
        self._pipe, theirs = multiprocessing.Pipe()
        self._process = multiprocessing.get_context("fork").Process(
            target=self._serve, args=(theirs, threads)
        )
        self._process.start()
        theirs.close()

    def train(self, run: Run, must_stop: Callable[[], bool]) -> str | None:
        """The run's outcome, or None if it did not finish."""
        try:
            self._pipe.send(run)
            # The pipe would outlive a crashed worker if its task had started processes of its own.
            while not self._pipe.poll(0.2):
                if not self._process.is_alive():
                    return None
                if must_stop():
                    self._process.terminate()
            return str(self._pipe.recv())
        except (EOFError, ConnectionError):
            return None

    def close(self) -> str:
        """Says how it ended."""
        self._pipe.close()
        self._process.join()
        status = self._process.exitcode or 0
        return f"was killed ({signal.strsignal(-status)})" if status < 0 else "failed"

    def _serve(self, pipe: Connection, threads: int) -> None:
        self._pipe.close()
        try:
            while result := _train(pipe.recv(), threads):
                pipe.send(result)
        except (EOFError, ConnectionError):
            pass  # there are no more runs, or nobody to tell
        finally:
            pipe.close()


def _train(run: Run, threads: int) -> str | None:
    with (run.folder / LOG).open("ab") as log:
        for descriptor in (1, 2):  # so that a C library's output goes there too
            os.dup2(log.fileno(), descriptor)
    results = []

    def train() -> None:
        results.append(outcome(train_in_this_process(run.job, run.folder, threads, supervised=True)))
        print(results[0])

    try:
        report_errors(train)
    except Exception:  # the user's task or method may raise anything
        traceback.print_exc()
    return results[0] if results else None
