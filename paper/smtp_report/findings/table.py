"""The paper's table, as our runs fill it, with a verdict on each cell by the rules of docs/protocol.md."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from enum import StrEnum

import numpy as np
import pandas as pd

from smtp_report.findings.cells import (
    EPISODES,
    UNITS,
    Outcome,
    Snapshot,
    counts,
    finished_cells,
    observed_until,
)
from smtp_report.paper_table import OUR_OWN_DESIGNS, paper_count, paper_entry
from threepoint.analysis import statistics
from threepoint.analysis.runs import THREE_POINT


class Need(StrEnum):
    MORE = "we need more"
    CONSISTENT = "consistent"
    FEWER = "we need fewer"


@dataclass(frozen=True)
class Entry:
    env: str
    method: str
    repeats: int
    #: Both by unit. A snapshot is at the paper's count, and is absent if a run was censored before that.
    outcomes: dict[str, Outcome]
    snapshots: dict[str, Snapshot]
    verdict: Need | None

    @property
    def outcome(self) -> Outcome:
        return self.outcomes[EPISODES]

    @property
    def smallest_unit(self) -> str:
        return units(self.method)[-1]


def units(method: str) -> tuple[str, ...]:
    """In which the paper may have counted. It copies its baselines from a paper that counts as we do."""
    return UNITS if method in THREE_POINT else (EPISODES,)


def entries(runs: pd.DataFrame, curves: pd.DataFrame) -> Iterator[Entry]:
    """Of the finished cells."""
    for env, method, cell in finished_cells(runs):
        count, outcomes = paper_count(env, method), {unit: Outcome.of(cell, unit) for unit in units(method)}
        snapshots = {
            unit: Snapshot.of(cell, curves, unit, count)
            for unit, outcome in outcomes.items()
            if math.isfinite(count) and count <= outcome.observed_until
        }
        yield Entry(
            env, method, int(cell["repeats"].iloc[0]), outcomes, snapshots, _verdict(cell, env, method)
        )


def _verdict(cell: pd.DataFrame, env: str, method: str) -> Need | None:
    """We do not know the paper's unit, so our median must differ from its count in all of them."""
    if method in OUR_OWN_DESIGNS or paper_entry(env, method) in (None, "not reported"):
        return None
    count, unit = paper_count(env, method), units(method)[-1]
    least, most = counts(cell, unit)
    # A censored run needs more than it was given.
    at_least = np.where(np.isinf(most), np.nextafter(least, np.inf), least)
    if statistics.median_interval(at_least)[0] > count:
        return Need.MORE
    if statistics.median_interval(counts(cell).most)[1] < count:
        return Need.FEWER
    # Runs that were cut short could not have rejected the count. Where the paper has none for one of its
    # own methods, nothing says how long is long enough.
    cut_short = observed_until(cell, unit) < count and (count < np.inf or method in THREE_POINT)
    return None if cut_short else Need.CONSISTENT
