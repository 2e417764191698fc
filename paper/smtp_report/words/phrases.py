"""What the sentences and tables share."""

import math
from collections.abc import Sequence

from smtp_report.findings.cells import Outcome, Snapshot
from threepoint.analysis.statistics import Estimate, share

NOT_RUN, NONE = "not yet run", "–"


def number(value: float, digits: int = 0) -> str:
    return (
        NONE
        if math.isnan(value)
        else f"{value:z,.{digits}f}".replace("-", "−")
        if math.isfinite(value)
        else "∞"
    )


def percent(share: float) -> str:
    return f"{100 * share:.0f} %"


def interval(estimate: Estimate, digits: int = 0) -> str:
    value, low, high = (number(each, digits) for each in estimate)
    return NONE if math.isnan(estimate.value) else f"{value} [{low}, {high}]"


def reached(cell: Outcome | Snapshot) -> str:
    return f"{cell.reached}/{cell.seeds}"


def reached_with_interval(cell: Snapshot) -> str:
    _, low, high = share(cell.reached, cell.seeds)
    return f"{reached(cell)} [{100 * low:.0f}, {100 * high:.0f}] %"


def median(outcome: Outcome) -> str:
    known = not math.isnan(outcome.median.value)
    return number(outcome.median.value) if known else f">{number(outcome.median_at_least)}"


def median_with_interval(outcome: Outcome) -> str:
    """Even a median that is censored may have a lower limit that is not."""
    if math.isfinite(low := outcome.median.low):
        return f"{median(outcome)} [{number(low)}, {number(outcome.median.high)}]"
    return median(outcome)


def summary(outcome: Outcome) -> dict[str, str]:
    """The columns that describe a cell in any table."""
    return {"Reached": reached(outcome), "Median episodes": median_with_interval(outcome)}


def best_return(outcome: Outcome) -> str:
    return _uncapped(outcome, outcome.best_return)


def median_return(cell: Snapshot) -> str:
    return _uncapped(cell, cell.median_return)


def _uncapped(cell: Outcome | Snapshot, median: float) -> str:
    """A run may stop at the threshold, so a median says something only where most runs stay below it."""
    return number(median) if 2 * cell.reached < cell.seeds else NONE


def listed(names: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))
