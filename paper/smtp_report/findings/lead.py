"""Does a method lead a rival as the paper says? The rules are docs/protocol.md's."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import pandas as pd

from smtp_report.findings.cells import finished_cell
from smtp_report.findings.verdicts import FAILS, HOLDS, ONE_SEARCH, UNDECIDED, Finding, Verdict
from smtp_report.paper_table import ANT, CHEETAH, HUMANOID, fastest_in_paper, paper_count
from threepoint.analysis import statistics
from threepoint.analysis.statistics import Counts, Estimate
from threepoint.methods import METHODS
from threepoint.study.manifest import Cell

_WITH_MOMENTUM = "smtp", "smtp-is"


class Claimed(NamedTuple):
    """The rival needs more than `factor` times the episodes of one of the methods."""

    name: str
    methods: tuple[str, ...]
    rival: str
    factor: float = 1


@dataclass(frozen=True)
class Lead(Finding):
    claim: str
    method: str
    rival: str
    factor: float
    in_paper: float  # the rival's count over the method's
    ratio: Estimate  # the same of our medians
    chance: Estimate  # that a seed of the method needs fewer episodes than one of the rival


def claimed(env: str) -> Iterator[Claimed]:
    yield Claimed("momentum-helps", ("smtp",), "stp", 2)  # "far fewer"
    yield Claimed("momentum-helps-importance-sampling", ("smtp-is",), "stp-is")
    if env in (CHEETAH, ANT):
        yield Claimed("importance-sampling-helps", ("smtp-is",), "smtp")
    if env == HUMANOID:
        yield Claimed("comparable-on-humanoid", ("smtp",), "ars-v2t", 0.5)
        return
    # The paper's table chooses the form of ARS, so that our results cannot.
    yield Claimed("beats-ars", _WITH_MOMENTUM, fastest_in_paper(env, "ars-v1t", "ars-v2t"))
    for rival in ("ng-lin", "trpo-nn"):
        yield Claimed(f"beats-{rival}", _WITH_MOMENTUM, rival)


def leads(runs: pd.DataFrame, cells: Sequence[Cell]) -> Iterator[Lead]:
    """For each claim whose cells are finished. Of two methods, the one that suits the paper is given."""
    searches = {(cell.env, cell.name): _search(cell) for cell in cells}
    for env in runs["env"].unique():
        for claim in claimed(env):
            if any(finished_cell(runs, env, name) is None for name in (*claim.methods, claim.rival)):
                continue
            found = (
                _lead(runs, env, claim, method, searches[env, method] == searches[env, claim.rival])
                for method in claim.methods
            )
            yield min(found, key=_distance_from_the_paper)


def _distance_from_the_paper(lead: Lead) -> tuple[int, float, float]:
    return list(Verdict).index(lead.verdict), -lead.chance.value, -lead.ratio.low


def _search(cell: Cell) -> tuple[Any, ...]:
    """Equal for two cells that try the very same points, as STP and SMTP do at one effective step."""
    settings = {name: value for name, value in cell.settings.items() if name != "evaluate"}
    if cell.method in _WITH_MOMENTUM and not settings.pop("literal"):
        settings["step"] /= 1 - settings.pop("momentum")
    return cell.method.replace("smtp", "stp"), cell.repeats, settings


def _lead(runs: pd.DataFrame, env: str, claim: Claimed, method: str, is_one_search: bool) -> Lead:
    def compared(three_point_unit: str) -> tuple[Estimate, Estimate]:
        ours, theirs = (
            Counts.of(
                finished_cell(runs, env, name), three_point_unit if METHODS[name].has_repeats else "episodes"
            )
            for name in (method, claim.rival)
        )
        return statistics.ratio_of_medians(theirs, ours), statistics.probability_of_fewer(ours, theirs)

    ratio, chance = compared("episodes")
    verdict = ONE_SEARCH if is_one_search else _verdict(ratio, chance, claim.factor)
    if verdict == FAILS and _verdict(*compared("trial_episodes"), claim.factor) != FAILS:
        verdict = UNDECIDED
    in_paper = paper_count(env, claim.rival) / paper_count(env, method)
    return Lead(env, verdict, claim.name, method, claim.rival, claim.factor, in_paper, ratio, chance)


def _verdict(ratio: Estimate, chance: Estimate, factor: float) -> Verdict:
    """The chance gives a direction and no size, so it cannot bear out a factor."""
    by_chance = math.isnan(ratio.value)
    if ratio.low > factor or (by_chance and statistics.standing(chance) == "better" and factor <= 1):
        return HOLDS
    if ratio.high < factor or (by_chance and statistics.standing(chance) == "worse" and factor >= 1):
        return FAILS
    return UNDECIDED
