"""What the sentences and tables share."""

import math
from collections.abc import Sequence

from smtp_report.findings.cells import Outcome
from threepoint.analysis.statistics import Estimate

NOT_RUN, NONE = "not yet run", "–"


def number(value: float, digits: int = 0) -> str:
    return NONE if math.isnan(value) else f"{value:z,.{digits}f}" if math.isfinite(value) else "∞"


def interval(estimate: Estimate, digits: int = 0) -> str:
    """A value that is not known may still have one known end."""
    value, low, high = (number(each, digits) for each in estimate)
    if not math.isnan(estimate.value):
        return f"{value} [{low} to {high}]"
    if math.isfinite(estimate.high):
        return f"{low} to {high}" if estimate.low else f"at most {high}"
    return f"at least {low}" if estimate.low else NONE


def solved(outcome: Outcome) -> str:
    return f"{outcome.solved}/{outcome.seeds}"


def median(outcome: Outcome) -> str:
    known = not math.isnan(outcome.median.value)
    return number(outcome.median.value) if known else f">{number(outcome.median_at_least)}"


def summary(outcome: Outcome) -> dict[str, str]:
    """The columns that describe a cell in any table."""
    known = not math.isnan(outcome.median.value)
    return {"Solved": solved(outcome), "Median": interval(outcome.median) if known else median(outcome)}


def best_return(outcome: Outcome) -> str:
    """A run may stop at the threshold, so the median says something only where most seeds stay below."""
    return number(outcome.best_return) if 2 * outcome.solved < outcome.seeds else NONE


def listed(names: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))
