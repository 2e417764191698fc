"""Shows a study's status: `threepoint status`, and the workflow's line of progress."""

import logging
import math
import re
import sys
import threading
import time
from collections import Counter
from contextlib import nullcontext
from pathlib import Path
from typing import Self

from rich.console import Group
from rich.live import Live
from rich.text import Text

from threepoint import terminal
from threepoint.runs.lock import is_held
from threepoint.study.manifest import Study
from threepoint.study.status import LOG, Status
from threepoint.training.progress import Progress, duration

_WATCH_SECONDS = 2.0
_MOST_CELLS, _MOST_FAILURES = 60, 5


def show_status(folder: Path, watch: bool) -> None:
    """With `watch`, until nothing works on the study any more."""
    status, console = Status(Study.load(folder)).refresh(), terminal.console()
    with (
        Live(_report(status), console=console, auto_refresh=False, transient=True)
        if watch
        else nullcontext() as live
    ):
        while live and (status.count("running") or (status.count("waiting") and is_held(folder))):
            if not console.is_terminal:
                print(_summary(status), flush=True)
            time.sleep(_WATCH_SECONDS if console.is_terminal else 5 * _WATCH_SECONDS)
            live.update(_report(status.refresh()), refresh=True)
    console.print(_report(status))


def _report(status: Status) -> Group:
    rows = []
    for cell in status.study.cells:
        runs = [status.runs[folder] for folder, _ in cell.runs(status.study.folder)]
        states = Counter(run.state for run in runs)
        best = max((run.best_return for run in runs if not math.isnan(run.best_return)), default=None)
        counts = f"{states['done']}/{len(runs)}", states["running"] or "", states["failed"] or ""
        reached = "" if cell.settings["threshold"] is None else sum(run.reached for run in runs)
        rows.append(
            [cell.env, cell.name, cell.repeats, *counts, reached, "" if best is None else f"{best:,.1f}"]
        )
    if (hidden := len(rows) - _MOST_CELLS) > 0:  # those in which something happens come first
        rows = [*sorted(rows, key=lambda row: not (row[4] or row[5]))[:_MOST_CELLS], [f"and {hidden:,} more"]]
    failures = [f"{_title(folder)} failed: {cause}" for folder, cause in status.failures()]
    if (hidden := len(failures) - _MOST_FAILURES) > 0:
        failures[_MOST_FAILURES:] = [f"{hidden:,} more have failed; each says why in its {LOG}."]
    header = "Task", "Method", "K", "Done", "Running", "Failed", "Reached", "Best of any seed"
    return Group(terminal.table(header, rows), Text("\n".join(["", *failures, _summary(status)])))


def _summary(status: Status) -> str:
    text = f"{status.study.folder}: {_counts(status)}."
    if (seconds := status.seconds_left()) is not None:
        return f"{text} About {duration(seconds)} left."
    if not status.count("waiting"):
        return text
    stopped = "" if is_held(status.study.folder) else " Nothing is training it."
    return f"{text}{stopped} The rest needs about {duration(status.seconds()[1])} on one core."


def _counts(status: Status) -> str:
    others = (f"{count:,} {state}" for state in ("running", "failed") if (count := status.count(state)))
    return ", ".join([f"{status.count('done'):,} of {len(status.runs):,} runs done", *others])


def _title(folder: Path) -> str:
    return " ".join(folder.parts[-4:])


def show_only_problems_of(logger: str, noise: re.Pattern[str]) -> None:
    """On the terminal, and each of them once. Its log file still gets every line."""
    shown = set[str]()

    def is_news(record: logging.LogRecord) -> bool:
        text = str(getattr(record, "rule_msg", None) or record.getMessage())  # the first is a failed job's
        if record.levelno < logging.WARNING or text in shown or noise.search(text):
            return False
        shown.add(text)
        return True

    handlers = logging.getLogger(logger).handlers
    streams = [
        handler
        for handler in handlers
        if isinstance(handler, logging.StreamHandler) and not isinstance(handler, logging.FileHandler)
    ]
    for handler in streams or handlers:  # an older Snakemake feeds the terminal and the file from one queue
        handler.addFilter(is_news)


class Monitor:
    """While the workflow runs: one line of progress, and each cause of a failure as soon as it is seen."""

    def __init__(self, study: Study) -> None:
        self._status, self._stopping = Status(study), threading.Event()
        self._thread = threading.Thread(target=self._watch, daemon=True)

    def __enter__(self) -> Self:
        self._began = time.time()
        self._thread.start()
        return self

    def __exit__(self, *exception: object) -> None:
        self._stopping.set()
        self._thread.join()

    def _watch(self) -> None:
        status, told, pause, most_running = self._status, set[str](), 1.0, 1
        began: tuple[float, float] | None = None
        progress = Progress(status.study.folder.name, log_seconds=15, growth=1.3)
        while not self._stopping.wait(pause):
            started = time.thread_time()
            for folder, cause in status.refresh().failures():
                log = folder / LOG
                if cause not in told and log.exists() and log.stat().st_mtime > self._began:
                    told.add(cause)
                    print(f"{_title(folder)} failed: {cause}", file=sys.stderr, flush=True)
            most_running = max(most_running, status.count("running"))  # short runs have gaps between them
            if progress.is_due():
                spent, left = status.seconds()
                note = _counts(status) + ("" if left else "; making the tables and figures")
                at_once = min(most_running, status.count("running") + status.count("waiting")) or 1
                # By the clock once there is work to go by, since a run's own seconds leave out its start.
                began = began or (time.monotonic(), spent)
                clock = (time.monotonic() - began[0]) / (spent - began[1]) if spent > began[1] else 0
                pace = max(clock, 1 / at_once) if spent else 0
                progress.show(spent / (spent + left) if left else 1.0, note, left * pace)
            pause = max(1.0, 30 * (time.thread_time() - started))  # a large study is looked at less often
        progress.close()
