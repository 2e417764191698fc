"""Progress with the time left: one line that updates on a terminal, and occasional lines anywhere else."""

import math
import sys
import time
from datetime import timedelta
from typing import Any

_REDRAW_SECONDS = 0.1


class Progress:
    def __init__(self, title: str, log_seconds: float = 10.0, growth: float = 1.0) -> None:
        """Off a terminal, the time between two lines grows by this factor."""
        self._growth = growth
        self._title, self._terminal = title, sys.stderr.isatty()
        self._interval = _REDRAW_SECONDS if self._terminal else log_seconds
        self._first: tuple[float, float] | None = None
        self._shown_at = -math.inf
        self._bar: Any = None

    def is_due(self) -> bool:
        return time.monotonic() - self._shown_at >= self._interval

    def show(self, share: float, note: str, seconds_left: float | None = None) -> None:
        """By default the time left follows the pace since the first call, which also suits resumed work."""
        now = self._shown_at = time.monotonic()
        began, first = self._first = self._first or (now, share)
        if seconds_left is None and first < share:
            seconds_left = (1 - share) * (now - began) / (share - first)
        if seconds_left:
            note += f", {duration(seconds_left)} left"
        if self._terminal:
            self._draw(share, note)
        else:
            self._interval *= self._growth
            print(f"{self._title}: {share:.0%}, {note}", file=sys.stderr, flush=True)

    def _draw(self, share: float, note: str) -> None:
        from rich import progress
        from rich.console import Console

        if self._bar is None:
            title, details = (
                progress.TextColumn(f"{{task.{key}}}", markup=False)
                for key in ("description", "fields[note]")
            )
            columns = title, progress.BarColumn(20), progress.TaskProgressColumn(), details
            self._bar = progress.Progress(
                *columns, console=Console(stderr=True), transient=True, auto_refresh=False
            )
            self._bar.add_task(self._title, total=1, note="")
            self._bar.start()
        self._bar.update(self._bar.task_ids[0], completed=share, note=note, refresh=True)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.stop()


def duration(seconds: float) -> str:
    return str(timedelta(seconds=round(min(seconds, 1e12))))
