"""What can be said of a claim, and how the findings on several functions add up."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum


class Verdict(StrEnum):
    """From the kindest to the paper."""

    SUPPORTED = "supported"
    INCONCLUSIVE = "inconclusive"
    CONTRADICTED = "contradicted"


SUPPORTED, INCONCLUSIVE, CONTRADICTED = Verdict


@dataclass(frozen=True)
class Finding:
    """A verdict on one task or function. Each subclass adds the numbers behind its kind of verdict."""

    where: str
    verdict: Verdict


def worst(verdicts: Iterable[Verdict]) -> Verdict:
    return max(verdicts, key=list(Verdict).index)
