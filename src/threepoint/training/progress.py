"""A progress bar on a terminal, and plain lines anywhere else."""

import logging
import sys
import time
from typing import NoReturn

from tqdm import tqdm

_LOG_SECONDS = 10.0

log = logging.getLogger(__name__)


class Progress:
    def __init__(self, title: str, total: int) -> None:
        self._title, self._total = title, total
        self._bar: tqdm[NoReturn] | None = None
        self._first: tuple[float, int] | None = None
        self._logged_at = -_LOG_SECONDS
        self._terminal = sys.stderr.isatty()

    def __call__(self, episodes: int, latest_return: float | None) -> None:
        latest = "" if latest_return is None else f", return {latest_return:,.1f}"
        if self._terminal:
            self._draw(episodes, latest)
        elif time.monotonic() - self._logged_at >= _LOG_SECONDS:
            self._write(episodes, latest)

    def _draw(self, episodes: int, latest: str) -> None:
        if self._bar is None:  # only now is it known where a resumed run stands
            layout = "{desc} {bar} {n:,}/{total:,} episodes{postfix}, {remaining} left"
            self._bar = tqdm(
                desc=self._title,
                total=self._total,
                initial=episodes,
                bar_format=layout,
                smoothing=0.05,
                leave=False,
            )
        self._bar.set_postfix_str(latest.removeprefix(", "), refresh=False)
        self._bar.update(episodes - self._bar.n)

    def _write(self, episodes: int, latest: str) -> None:
        self._logged_at = now = time.monotonic()
        started, first = self._first = self._first or (now, episodes)
        left = ""
        if episodes > first:
            seconds = (self._total - episodes) * (now - started) / (episodes - first)
            left = f", {tqdm.format_interval(seconds)} left"
        log.info("%s: %s/%s episodes%s%s", self._title, f"{episodes:,}", f"{self._total:,}", latest, left)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()
