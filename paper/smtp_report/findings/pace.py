"""Is a cell slower or faster than the paper says? The rules are docs/protocol.md's."""

from dataclasses import dataclass
from enum import StrEnum

import pandas as pd

from smtp_report.paper_table import paper_entry
from threepoint.analysis import statistics
from threepoint.analysis.statistics import Counts
from threepoint.methods import METHODS

_RARE = 0.025


class Pace(StrEnum):
    SLOWER = "slower than the paper"
    FASTER = "faster than the paper"
    ALIKE = "agrees with the paper"
    UNDECIDED = "undecided"


@dataclass(frozen=True)
class Beside:
    pace: Pace
    #: How often a mean of five seeds is as low as the paper's count, in the kindest unit and with a miss
    #: counted as its budget. None where the paper has no count.
    as_low: float | None


def units(method: str) -> tuple[str, ...]:
    """In which the paper may have counted. It copies its baselines from a paper that counts as we do."""
    return ("episodes", "trial_episodes", "paper_episodes") if METHODS[method].has_repeats else ("episodes",)


def beside_the_paper(cell: pd.DataFrame, env: str, method: str) -> Beside | None:
    entry = paper_entry(env, method) or ""
    if entry.isdigit():
        return _beside_a_count(cell, method, int(entry))
    return Beside(_beside_a_miss(cell), None) if entry == "not reached" else None


def _beside_a_count(cell: pd.DataFrame, method: str, count: int) -> Beside:
    """We do not know the paper's unit, so one unit is enough to agree with it, and it takes all to differ."""
    by_unit, as_low = zip(
        *(_in_one_unit(Counts.of(cell, unit), count) for unit in units(method)), strict=True
    )
    found = set(by_unit)
    pace = Pace.ALIKE if Pace.ALIKE in found else found.pop() if len(found) == 1 else Pace.UNDECIDED
    return Beside(pace, max(as_low))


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
