"""A search for settings: trials spread over a space, of which each rung keeps the best third."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from threepoint.config import defaults
from threepoint.config.merge import Stack, shipped, user_layers
from threepoint.config.yaml_file import Document
from threepoint.errors import UserError
from threepoint.runs.job import Given
from threepoint.study import cost
from threepoint.study.plan import RESULTS, Cell, make_cell, pairs, refuse_too_many, repeats, task_folder
from threepoint.values import number

# The shares of the budget and of the seeds. A trial that goes on extends the runs that it has.
RUNGS = ((1 / 4, 1 / 2), (1 / 2, 3 / 4), (1.0, 1.0))
_PRIMES = (2, 3, 5, 7, 11, 13, 17, 19)


@dataclass(frozen=True)
class Search:
    env: str
    name: str
    searched: list[str]
    trials: list[Cell]  # at the full budget

    def folder(self, tuning_folder: Path) -> Path:
        return tuning_folder / "rungs" / task_folder(self.env) / self.name

    def core_seconds(self) -> float:
        total, trials, spent = 0.0, len(self.trials), 0.0
        for rung in range(len(RUNGS)):
            each = sum(cost.core_seconds(job) for _, job in self.at_rung(rung, [0])[0].runs(Path()))
            total, trials, spent = total + trials * (each - spent), survivors(trials), each
        return total

    def at_rung(self, rung: int, trials: Iterable[int]) -> dict[int, Cell]:
        budget_share, seed_share = RUNGS[rung]
        return {
            index: replace(
                trial := self.trials[index],
                budget=math.ceil(trial.budget * budget_share),
                seeds=trial.seeds[: math.ceil(len(trial.seeds) * seed_share)],
            )
            for index in trials
        }


@dataclass(frozen=True)
class Tuning:
    folder: Path
    searches: list[Search]


def tuning_folder(study: str | None) -> Path:
    return RESULTS / study / "tuning" if study else RESULTS / "tuning"


def survivors(trials: int) -> int:
    return min(trials, max(2, math.ceil(trials / 3)))


def plan_tuning(documents: Sequence[Document], default: Path | None = None) -> Tuning:
    """The search of config/tuning.yaml, for the user's tasks and methods if `documents` name any."""
    name, layers = user_layers(documents, default)
    stack = Stack([shipped("defaults"), shipped("tuning"), *layers])
    searches, jobs = [], 0
    for env, method, chosen in pairs(stack):
        # A setting that the user has fixed is not searched.
        spaces = {key: space for key, space in chosen["search"].items() if key not in chosen["settings"]}
        if spaces:
            jobs += chosen["trials"] * len(chosen["tuning_seeds"])
            refuse_too_many(jobs)
            searches.append(_plan_search(env, method, stack.method_of(method), chosen, spaces))
    if not searches:
        raise UserError("none of these methods has a 'search', so there is nothing to tune.")
    return Tuning(tuning_folder(name), searches)


def _plan_search(
    env: str, name: str, method: str, chosen: dict[str, Any], spaces: dict[str, Given]
) -> Search:
    if len(spaces) > len(_PRIMES):
        raise UserError(f"the search for {name} has more than the limit of {len(_PRIMES)} settings.")
    ks, usual = repeats(env, method, chosen), defaults.repeats(env, method)
    trials = []
    for index in range(chosen["trials"]):
        drawn = {
            key: Given(_draw(space, _halton(index + 1, base)), space.place)
            for (key, space), base in zip(spaces.items(), _PRIMES, strict=False)
        }
        trial = chosen | {"settings": chosen["settings"] | drawn, "seeds": chosen["tuning_seeds"]}
        k = usual if usual in ks else ks[0]
        trials.append(make_cell(env, f"{name}.{index:03d}", method, k, trial, tuned=False))
    return Search(env, name, list(spaces), trials)


def _halton(index: int, base: int) -> float:
    """Covers the unit interval evenly, and more trials keep the earlier ones."""
    position, weight = 0.0, 1.0
    while index:
        index, digit = divmod(index, base)
        weight /= base
        position += digit * weight
    return position


def _draw(space: Given, position: float) -> Any:
    try:
        match space.value:
            case [_, *_] as choices:
                return choices[int(position * len(choices) + 1e-9)]
            case {"linear": [low, high], **others} if not others:
                return f"{number(low) + position * (number(high) - number(low)):.3g}"
            case {"log": [low, high], **others} if not others and min(number(low), number(high)) > 0:
                return f"{number(low) * (number(high) / number(low)) ** position:.3g}"
    except ValueError as error:
        raise UserError(f"{space.place}: {error}.") from None
    raise UserError(
        f"{space.place}: a search space is a list of values, {{linear: [low, high]}}, "
        "or {log: [low, high]} with positive ends."
    )
