"""Does a method lead a rival as the paper says? The rules are docs/protocol.md's, for the 2018 tasks."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import Any, NamedTuple

import pandas as pd

from threepoint.analysis import statistics
from threepoint.analysis.statistics import Counts, Estimate
from threepoint.methods import METHODS
from threepoint.report.findings.cells import finished_cell
from threepoint.report.paper_table import fastest_in_paper, paper_count, task_name
from threepoint.study.plan import Cell

_WITH_MOMENTUM = "smtp", "smtp-is"


class Standing(StrEnum):
    """From the kindest to the paper."""

    HOLDS = "holds"
    UNDECIDED = "undecided"
    FAILS = "does not hold"
    ONE_SEARCH = "one and the same search"


class Claimed(NamedTuple):
    """The rival needs more than `factor` times the episodes of one of the methods."""

    methods: tuple[str, ...]
    rival: str
    factor: float = 1


@dataclass(frozen=True)
class Lead:
    env: str
    method: str
    rival: str
    factor: float
    in_paper: float  # the rival's count over the method's
    ratio: Estimate  # the same of our medians
    chance: Estimate  # that a seed of the method needs fewer episodes than one of the rival
    standing: Standing


def claimed(env: str) -> Iterator[Claimed]:
    yield Claimed(("smtp",), "stp", 2)  # "far fewer"
    yield Claimed(("smtp-is",), "stp-is")
    if task_name(env) in ("HalfCheetah", "Ant"):
        yield Claimed(("smtp-is",), "smtp")
    if task_name(env) == "Humanoid":
        yield Claimed(("smtp",), "ars-v2t", 0.5)  # "comparable"
        return
    # The paper's table chooses the form of ARS, so that our results cannot.
    for rival in (fastest_in_paper(env, "ars-v1t", "ars-v2t"), "ng-lin", "trpo-nn"):
        yield Claimed(_WITH_MOMENTUM, rival)


def leads(runs: pd.DataFrame, cells: Sequence[Cell]) -> Iterator[Lead]:
    """For each claim whose cells are finished. Of two methods, the one that suits the paper is given."""
    searches = {(cell.env, cell.name): _search(cell) for cell in cells}
    for env in runs["env"].unique():
        for methods, rival, factor in claimed(env):
            if any(finished_cell(runs, env, name) is None for name in (*methods, rival)):
                continue
            found = (
                _lead(runs, env, method, rival, factor, searches[env, method] == searches[env, rival])
                for method in methods
            )
            yield min(found, key=_distance_from_the_paper)


def _distance_from_the_paper(lead: Lead) -> tuple[int, float, float]:
    return list(Standing).index(lead.standing), -lead.chance.value, -lead.ratio.low


def _search(cell: Cell) -> tuple[Any, ...]:
    """Equal for two cells that try the very same points, as STP and SMTP do at one effective step."""
    settings = {name: value for name, value in cell.settings.items() if name != "evaluate"}
    if cell.method in _WITH_MOMENTUM and not settings.pop("literal"):
        settings["step"] /= 1 - settings.pop("momentum")
    return cell.method.replace("smtp", "stp"), cell.repeats, settings


def _lead(runs: pd.DataFrame, env: str, method: str, rival: str, factor: float, is_one_search: bool) -> Lead:
    def compared(three_point_unit: str) -> tuple[Estimate, Estimate]:
        ours, theirs = (
            Counts.of(
                finished_cell(runs, env, name), three_point_unit if METHODS[name].has_repeats else "episodes"
            )
            for name in (method, rival)
        )
        return statistics.ratio_of_medians(theirs, ours), statistics.probability_of_fewer(ours, theirs)

    ratio, chance = compared("episodes")
    standing = Standing.ONE_SEARCH if is_one_search else _standing(ratio, chance, factor)
    if standing == Standing.FAILS and _standing(*compared("trial_episodes"), factor) != Standing.FAILS:
        standing = Standing.UNDECIDED
    in_paper = paper_count(env, rival) / paper_count(env, method)
    return Lead(env, method, rival, factor, in_paper, ratio, chance, standing)


def _standing(ratio: Estimate, chance: Estimate, factor: float) -> Standing:
    """The chance gives a direction and no size, so it cannot bear out a factor."""
    by_chance = math.isnan(ratio.value)
    if ratio.low > factor or (by_chance and chance.low > 0.5 and factor <= 1):
        return Standing.HOLDS
    if ratio.high < factor or (by_chance and chance.high < 0.5 and factor >= 1):
        return Standing.FAILS
    return Standing.UNDECIDED
