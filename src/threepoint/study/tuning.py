"""A search for settings: trials spread over a space, of which each rung keeps the best third."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from threepoint.config import defaults
from threepoint.config.merge import SEARCH, SETTINGS, Author, Choice, Entry
from threepoint.config.sources import Config, shipped
from threepoint.config.stack import Stack, refuse_too_many
from threepoint.errors import UserError
from threepoint.study import cost
from threepoint.study.plan import RESULTS, Cell, cell_folder, make_cell, repeats, task_folder
from threepoint.study.stored import Stored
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
    notices: list[str]


def tuning_folder(study: str | None) -> Path:
    return RESULTS / study / "tuning" if study else RESULTS / "tuning"


def survivors(trials: int) -> int:
    return min(trials, max(2, math.ceil(trials / 3)))


def plan_tuning(config: Config, fresh: bool = False) -> Tuning:
    """The search of config/tuning.yaml, for the user's tasks and methods if `config` names any."""
    stack, folder = Stack([shipped("tuning"), *config.layers], tuned=False), tuning_folder(config.name)
    stored, searches, jobs = Stored(None if fresh else folder), [], 0
    for choice in stack.choices():
        fixed = [
            key for key, entry in choice.section(SETTINGS).items() if entry.author is not Author.DEFAULTS
        ]
        if spaces := {key: space for key, space in choice.section(SEARCH).items() if key not in fixed}:
            refuse_too_many(jobs := jobs + choice["trials"] * len(choice["tuning_seeds"]))
            searches.append(_plan_search(choice, spaces, stored, folder))
    if not searches:
        raise UserError("none of these methods has a 'search', so there is nothing to tune.")
    return Tuning(folder, searches, [*stack.review(), *stored.notices()])


def _plan_search(choice: Choice, spaces: dict[str, Entry], stored: Stored, folder: Path) -> Search:
    if len(spaces) > len(_PRIMES):
        raise UserError(f"the search for {choice.name} has more than the limit of {len(_PRIMES)} settings.")
    ks, usual = repeats(choice), defaults.repeats(choice.task.id, choice.method)
    trials = []
    for index in range(choice["trials"]):
        # As the user's own, so that the stored trials of another search are refused.
        drawn = [
            Entry(SETTINGS, key, _draw(space, _halton(index + 1, base)), space.place)
            for (key, space), base in zip(spaces.items(), _PRIMES, strict=False)
        ]
        trial = replace(choice.merge(drawn), name=f"{choice.name}.{index:03d}")
        carried = stored.carry_on(trial, cell_folder(folder, trial.env, trial.name))
        cell = make_cell(carried, usual if usual in ks else ks[0])
        trials.append(replace(cell, seeds=sorted(choice["tuning_seeds"])))
    return Search(choice.env, choice.name, list(spaces), trials)


def _halton(index: int, base: int) -> float:
    """Covers the unit interval evenly, and more trials keep the earlier ones."""
    position, weight = 0.0, 1.0
    while index:
        index, digit = divmod(index, base)
        weight /= base
        position += digit * weight
    return position


def _draw(space: Entry, position: float) -> Any:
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
