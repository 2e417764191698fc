"""A progress bar on a terminal, and plain lines anywhere else."""

import logging
import sys
import time
from typing import NoReturn

from tqdm import tqdm

_LOG_SECONDS = 10.0

log = logging.getLogger(__name__)


class Progress:
    def __init__(self, title: str, total: int, max_steps: int | None = None) -> None:
        self._title, self._total, self._max_steps = title, total, max_steps
        self._bar: tqdm[NoReturn] | None = None
        self._first: tuple[float, int, int] | None = None
        self._logged_at = -_LOG_SECONDS
        self._terminal = sys.stderr.isatty()

    def __call__(self, episodes: int, latest_return: float | None, steps: int = 0) -> None:
        now = time.monotonic()
        if not self._terminal and now - self._logged_at < _LOG_SECONDS:
            return
        details = "" if latest_return is None else f", return {latest_return:,.1f}"
        if (seconds := self._seconds_left(now, episodes, steps)) is not None:
            details += f", {tqdm.format_interval(seconds)} left"
        if self._terminal:
            self._draw(episodes, details)
        else:
            self._logged_at = now
            log.info("%s: %s/%s episodes%s", self._title, f"{episodes:,}", f"{self._total:,}", details)

    def _seconds_left(self, now: float, episodes: int, steps: int) -> float | None:
        """Until the first of the two limits, at the pace since this process began."""
        started, first_episodes, first_steps = self._first = self._first or (now, episodes, steps)
        limits = [(self._total, episodes, first_episodes), (self._max_steps, steps, first_steps)]
        return min(
            (
                max(limit - spent, 0) * (now - started) / (spent - first)
                for limit, spent, first in limits
                if limit is not None and spent > first
            ),
            default=None,
        )

    def _draw(self, episodes: int, details: str) -> None:
        if self._bar is None:  # only now is it known where a resumed run stands
            layout = "{desc} {bar} {n:,}/{total:,} episodes{postfix}"
            self._bar = tqdm(
                desc=self._title, total=self._total, initial=episodes, bar_format=layout, leave=False
            )
        self._bar.set_postfix_str(details.removeprefix(", "), refresh=False)
        self._bar.update(episodes - self._bar.n)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()
