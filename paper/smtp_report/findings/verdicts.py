"""What can be said of a claim, and how the findings on several tasks or functions add up."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum


class Verdict(StrEnum):
    """From the kindest to the paper."""

    HOLDS = "holds"
    UNDECIDED = "undecided"
    FAILS = "does not hold"
    ONE_SEARCH = "one and the same search"


HOLDS, UNDECIDED, FAILS, ONE_SEARCH = Verdict


@dataclass(frozen=True)
class Finding:
    """A verdict on one task or function. Each subclass adds the numbers behind its kind of verdict."""

    where: str
    verdict: Verdict


def overall(verdicts: Iterable[Verdict], needs_all: bool) -> Verdict:
    """A claim about all of them is as good as its worst verdict, and one about some as its best."""
    return (max if needs_all else min)(verdicts, key=list(Verdict).index)
