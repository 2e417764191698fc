"""What the sentences and tables share."""

import math

from threepoint.analysis.statistics import Estimate
from threepoint.report.findings.cells import Means, SpeedUp

NOT_RUN, NONE = "not run", "–"


def reached(means: Means) -> str:
    return f"{means.reached}/{means.seeds}"


def number(value: float, digits: int = 0) -> str:
    return f"{value:,.{digits}f}" if math.isfinite(value) else "∞"


def interval(estimate: Estimate, digits: int) -> str:
    """A value that is not known may still have one known end."""
    value, low, high = (number(each, digits) for each in estimate)
    return f"{NONE if math.isnan(estimate.value) else value} [{low} to {high}]"


def ratio(speed_up: SpeedUp) -> str:
    """With only one side cut, it is a bound."""
    bound = "" if speed_up.is_cut == speed_up.rival_is_cut else "at most " if speed_up.is_cut else "at least "
    return f"{bound}{speed_up.ratio:.2f}"


def which_is_faster(speed_up: SpeedUp, name: str, rival: str, neither: str) -> str:
    if speed_up.is_above(1) or speed_up.is_below(1):
        return f"{name if speed_up.is_above(1) else rival} is faster"
    return f"{neither} is clearly faster"


def listed(names: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))
