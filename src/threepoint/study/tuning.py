"""A search for settings: rungs that each keep the best third of the trials, then a final on fresh seeds."""

import hashlib
import json
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Self

from pydantic import ValidationError

from threepoint.errors import UserError
from threepoint.methods.settings import settings_object
from threepoint.study import cost, defaults
from threepoint.study.config import Config, refuse_too_many
from threepoint.study.entries import SEARCH, SETTINGS, STUDY, Author, CellConfig, Entry
from threepoint.study.files import ConfigFile, name_of, shipped, shipped_studies
from threepoint.study.manifest import RESULTS, Cell, task_folder
from threepoint.study.plan import make_cell, repeats
from threepoint.study.resume import StoredCells
from threepoint.study.spaces import Range, Space, draw, read_space

# The shares of the budget and of the seeds. A trial that goes on extends the runs that it has.
RUNGS = ((1 / 4, 1 / 2), (1 / 2, 3 / 4), (1.0, 1.0))
FINAL = len(RUNGS)  # each rung after this one is the final again, with the trials that widen a range
FINALISTS = 3


@dataclass(frozen=True)
class Search:
    env: str
    name: str
    spaces: Mapping[str, Space]
    trials: list[Cell]  # at the full budget
    keep_until: int = 0  # no rung is shorter, unless the full budget is
    final_seeds: Sequence[int] = ()
    widenings: int = 0

    @property
    def last_rung(self) -> int:
        return FINAL + self.widenings if self.final_seeds or self.widenings else FINAL - 1

    def folder(self, tuning_folder: Path) -> Path:
        return tuning_folder / "rungs" / task_folder(self.env) / self.name

    def searched(self, trial: int) -> dict[str, Any]:
        return {key: self.trials[trial].settings[key] for key in self.spaces}

    def core_seconds(self) -> float:
        """If each widening adds one trial."""

        def each(rung: int) -> float:
            return sum(cost.core_seconds(job) for _, job in self.at_rung(rung, [0])[0].runs(Path()))

        total, spent, entrants = 0.0, 0.0, len(self.trials)
        for rung in range(FINAL):
            total, spent = total + entrants * (each(rung) - spent), each(rung)
            entrants = _going_on(rung + 1, entrants)
        return total + (entrants * bool(self.final_seeds) + self.widenings) * each(FINAL)

    def at_rung(self, rung: int, trials: Iterable[int]) -> dict[int, Cell]:
        budget_share, seed_share = RUNGS[min(rung, FINAL - 1)]
        whole, seeds = self.trials[0].budget or 0, self.trials[0].seeds
        budget = max(math.ceil(whole * budget_share), min(self.keep_until, whole))
        fresh = list(self.final_seeds) if rung >= FINAL else []
        seeds = fresh or seeds[: math.ceil(len(seeds) * seed_share)]
        return {index: replace(self.trials[index], budget=budget, seeds=seeds) for index in trials}

    def entrants(self, rung: int, ranked: Mapping[int, Mapping[str, Any]]) -> tuple[Self, list[int]]:
        """The trials of a rung, from the searched settings of those of the rung before, best first.

        The search that comes with them also has the trials that have widened it.
        """
        if rung <= FINAL:
            return self, list(ranked)[: _going_on(rung, len(ranked))]
        search = self._with(ranked[index] for index in sorted(ranked) if index >= len(self.trials))
        wider = search._with(search._past_the_edges(next(iter(ranked))))
        return wider, [*sorted(ranked), *range(len(search.trials), len(wider.trials))]

    def edges(self, trial: int) -> dict[str, list[str]]:
        """The settings in which a trial is at an end of what was tried, with the values that lie past it."""
        found = {
            key: list(space.beyond(self.searched(trial)[key], (cell.settings[key] for cell in self.trials)))
            for key, space in self.spaces.items()
            if isinstance(space, Range)
        }
        return {key: values for key, values in found.items() if values}

    def _past_the_edges(self, winner: int) -> Iterator[dict[str, Any]]:
        usual = settings_object(self.trials[winner].method, self.trials[winner].settings)
        for key, values in self.edges(winner).items():
            for value in values:
                try:
                    settings = usual.model_validate(dict(usual) | {key: value})
                except ValidationError:  # the method's own limit, such as a momentum of 1
                    continue
                if (new := getattr(settings, key)) not in (cell.settings[key] for cell in self.trials):
                    yield self.searched(winner) | {key: new}

    def _with(self, further: Iterable[Mapping[str, Any]]) -> Self:
        """Their folders are named after their settings, since another winner leads to other trials."""
        first, trials = self.trials[0], list(self.trials)
        for values in further:
            digest = hashlib.sha256(json.dumps(values, sort_keys=True).encode()).hexdigest()[:8]
            trials.append(
                replace(first, name=f"{self.name}.wider-{digest}", settings={**first.settings, **values})
            )
        return replace(self, trials=trials)


def _going_on(rung: int, trials: int) -> int:
    return min(trials, FINALISTS if rung == FINAL else max(2, math.ceil(trials / 3)))


@dataclass(frozen=True)
class Tuning:
    folder: Path
    searches: list[Search]
    notices: list[str]


def tuning_folder(study: str | None) -> Path:
    return RESULTS / study / "tuning" if study else RESULTS / "tuning"


def plan_tuning(files: Sequence[ConfigFile], fresh: bool = False) -> Tuning:
    """The shipped searches, for the user's tasks and methods if `files` name any."""
    folder = tuning_folder(name_of(files))
    config = Config([*_shipped_searches(files), *files], tuned=False)
    stored, searches, jobs = StoredCells(None if fresh else folder), [], 0
    for cell_config in config.cells:
        fixed = [
            key for key, entry in cell_config.section(SETTINGS).items() if entry.author is not Author.DEFAULTS
        ]
        if spaces := {key: space for key, space in cell_config.section(SEARCH).items() if key not in fixed}:
            finalists = min(cell_config["trials"], FINALISTS) + 2 * len(spaces) * (
                cell_config["widenings"] or 0
            )
            jobs += cell_config["trials"] * len(cell_config["tuning_seeds"]) + finalists * len(
                _final_seeds(cell_config)
            )
            refuse_too_many(jobs)
            searches.append(_plan_search(cell_config, spaces, stored))
    if not searches:
        raise UserError(
            "none of these methods has a 'search', so there is nothing to tune. Say which settings to try, "
            "with a line such as: search: {step: {log: [0.01, 1]}}"
        )
    return Tuning(folder, searches, config.notices + stored.notices())


def _shipped_searches(files: Sequence[ConfigFile]) -> list[ConfigFile]:
    """A study that names no tasks is tuned on the -v5 ones, unless it is one of ours on the 2018 tasks."""
    general, of_2018, name = shipped("tuning-v5"), shipped("tuning"), name_of(files)
    its_tasks = shipped(f"studies/{name}").keys.envs if name in shipped_studies() else []
    on_v5 = name and not any(file.keys.envs for file in files) and not {*its_tasks} & {*of_2018.keys.envs}
    return [general] if on_v5 else [general, of_2018]


def _final_seeds(cell_config: CellConfig) -> list[int]:
    seeds = sorted(cell_config["final_seeds"] or [])
    if both := set(seeds) & set(cell_config["tuning_seeds"]):
        entries = (cell_config.entries[STUDY, key] for key in ("final_seeds", "tuning_seeds"))
        place = min(entries, key=lambda entry: entry.author is not Author.USER).place
        raise UserError(
            f"{place}: the final needs fresh seeds, but {min(both)} is among both the tuning_seeds and "
            f"the final_seeds of {cell_config.name} on {cell_config.env}."
        )
    return seeds


def _plan_search(cell_config: CellConfig, entries: dict[str, Entry], stored: StoredCells) -> Search:
    if cell_config["episodes"] is None:
        place = cell_config.entries[STUDY, "paper_episodes"].place
        raise UserError(f"{place}: a search divides its budget in episodes. Give it 'episodes' too.")
    spaces = {key: read_space(entry) for key, entry in entries.items()}
    ks, usual = repeats(cell_config), defaults.repeats(cell_config.task.id, cell_config.method)
    trials = []
    for index, values in enumerate(draw(spaces, cell_config["trials"])):
        # As the user's own, so that the stored trials of another search are refused.
        drawn = [Entry(SETTINGS, key, value, entries[key].place) for key, value in values.items()]
        trial = replace(cell_config.merge(drawn), name=f"{cell_config.name}.{index:03d}")
        cell = stored.resume(make_cell(trial, min(ks, key=lambda k: abs(k - usual))))
        trials.append(replace(cell, seeds=sorted(cell_config["tuning_seeds"])))
    rules = cell_config["keep_until"] or 0, _final_seeds(cell_config), cell_config["widenings"] or 0
    return Search(cell_config.env, cell_config.name, spaces, trials, *rules)
