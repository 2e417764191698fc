"""Is a cell slower or faster than the paper says? The rules are docs/protocol.md's, for the 2018 tasks."""

from dataclasses import dataclass
from enum import StrEnum

import pandas as pd

from threepoint.analysis import statistics
from threepoint.analysis.statistics import Counts
from threepoint.methods import METHODS
from threepoint.report.findings.cells import finished_cell
from threepoint.report.paper_table import paper_entry

_RARE = 0.025
_THREE_POINT_UNITS = "episodes", "trial_episodes", "paper_episodes"


class Pace(StrEnum):
    SLOWER = "slower than the paper"
    FASTER = "faster than the paper"
    ALIKE = "as in the paper"
    UNDECIDED = "undecided"


@dataclass(frozen=True)
class PaceOfCell:
    env: str
    method: str
    pace: Pace
    #: How often a mean of five seeds is as low as the paper's count, in the kindest unit and with a miss
    #: counted as its budget. None where the paper has no count.
    as_low: float | None


def paces(runs: pd.DataFrame) -> list[PaceOfCell]:
    """Of each finished cell of which the paper says anything."""
    found = []
    for env, method in runs[["env", "method"]].drop_duplicates().to_numpy():
        cell, entry = finished_cell(runs, env, method), paper_entry(env, method) or ""
        if cell is not None and entry.isdigit():
            found.append(PaceOfCell(env, method, *_beside_a_count(cell, method, int(entry))))
        elif cell is not None and entry == "not reached":
            found.append(PaceOfCell(env, method, _beside_a_miss(cell), None))
    return found


def _beside_a_count(cell: pd.DataFrame, method: str, count: int) -> tuple[Pace, float]:
    """We do not know the paper's unit, so one unit is enough to agree with it, and it takes all to differ."""
    units = [Counts.of(cell, unit) for unit in _THREE_POINT_UNITS[: 3 if METHODS[method].has_repeats else 1]]
    by_unit, as_low = zip(*(_in_one_unit(counts, count) for counts in units), strict=True)
    found = set(by_unit)
    pace = Pace.ALIKE if Pace.ALIKE in found else found.pop() if len(found) == 1 else Pace.UNDECIDED
    return pace, max(as_low)


def _in_one_unit(counts: Counts, count: int) -> tuple[Pace, float]:
    at_best, at_worst = (statistics.means_of_five(bound, count) for bound in counts)
    if at_best.as_low < _RARE and statistics.median_interval(counts.least)[0] > count:
        return Pace.SLOWER, at_best.as_low
    if at_worst.as_high < _RARE and statistics.median_interval(counts.most)[1] < count:
        return Pace.FASTER, at_best.as_low
    is_alike = min(at_worst.as_low, at_best.as_high) >= _RARE
    return Pace.ALIKE if is_alike else Pace.UNDECIDED, at_best.as_low


def _beside_a_miss(cell: pd.DataFrame) -> Pace:
    reached = statistics.share(int((cell["status"] == "reached").sum()), len(cell))
    return Pace.FASTER if reached.low > 0.5 else Pace.UNDECIDED
