"""A study: its cells, and the job for each seed of each."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

from threepoint.config import defaults
from threepoint.config.merge import Stack, shipped, shipped_studies, user_layers
from threepoint.config.schema import MAX_JOBS
from threepoint.config.yaml_file import Document
from threepoint.errors import UserError
from threepoint.methods import METHODS
from threepoint.runs.job import Job, resolve_settings
from threepoint.simulation import MUJOCO
from threepoint.storage import check_format, write_whole

FORMAT = 1
MANIFEST = "study.json"
RESULTS = Path("results")


@dataclass(frozen=True)
class Cell:
    env: str
    name: str  # the method's, or its variant's
    method: str
    repeats: int
    seeds: list[int]
    settings: dict[str, Any]
    budget: int
    max_steps: int | None
    stop_at_threshold: bool
    engine: str | None = None

    def runs(self, study_folder: Path) -> Iterator[tuple[Path, Job]]:
        folder = study_folder / "runs" / task_folder(self.env) / self.name / f"k{self.repeats}"
        limits = self.budget, self.max_steps, self.stop_at_threshold
        for seed in self.seeds:
            yield (
                folder / f"seed{seed}",
                Job(self.env, self.method, self.repeats, seed, self.settings, *limits, self.engine),
            )


@dataclass(frozen=True)
class Study:
    folder: Path
    cells: list[Cell]
    theory: bool = False

    def runs(self) -> dict[Path, Job]:
        return {folder: job for cell in self.cells for folder, job in cell.runs(self.folder)}

    def manifest(self) -> str:
        return json.dumps({"format": FORMAT, "cells": [asdict(cell) for cell in self.cells]}) + "\n"

    def save(self) -> None:
        write_whole({self.folder / MANIFEST: self.manifest().encode()})

    @classmethod
    def load(cls, folder: Path) -> "Study":
        path = folder / MANIFEST
        try:
            manifest = dict(json.loads(path.read_bytes()))
            check_format(manifest.get("format"), FORMAT, path)
            return cls(folder, [Cell(**{"engine": MUJOCO, **cell}) for cell in manifest["cells"]])
        except OSError as error:
            raise UserError(f"{folder} is not a study's folder: {path}: {error.strerror}.") from None
        except (KeyError, TypeError, ValueError) as error:
            raise UserError(f"{path} is damaged ({error}). Delete it and run the study again.") from None


def task_folder(env: str) -> str:
    return env.replace("/", "+")  # after a namespace


def plan_study(documents: Sequence[Document], default: Path | None = None, fresh: bool = False) -> Study:
    """Stack the user's `documents` on the study they name. If they name none, on `default` or on quick.

    Unless `fresh`, a study that is stored carries on as it began.
    """
    name, layers = user_layers(documents, default)
    name = name or "quick"
    base = [shipped(f"studies/{name}")] if name in shipped_studies() else []
    stack = Stack([shipped("defaults"), *base, *layers])

    cells: list[Cell] = []
    jobs = 0
    for env, method, chosen in pairs(stack):
        ks = repeats(env, stack.method_of(method), chosen)
        jobs += len(ks) * len(chosen["seeds"])
        refuse_too_many(jobs)
        cells += [make_cell(env, method, stack.method_of(method), k, chosen) for k in ks]
    if not cells:
        raise UserError("the study skips every cell, so there is nothing to run.")
    if not fresh and (RESULTS / name / MANIFEST).exists():
        cells = _with_stored_engines(cells, Study.load(RESULTS / name).cells)
    return Study(RESULTS / name, cells, stack.last("theory"))


def _with_stored_engines(cells: list[Cell], stored: list[Cell]) -> list[Cell]:
    """A new cell takes the engine of the stored ones, if they agree."""
    engines = {(cell.env, cell.name): cell.engine for cell in stored}
    usual = stored[0].engine if len(set(engines.values())) == 1 else None
    return [replace(cell, engine=cell.engine or engines.get((cell.env, cell.name), usual)) for cell in cells]


def pairs(stack: Stack) -> Iterator[tuple[str, str, dict[str, Any]]]:
    for env in stack.last("envs"):
        for method in stack.methods():
            chosen = stack.choices(env, method)
            if not chosen.get("skip"):
                yield env, method, chosen


def repeats(env: str, method: str, chosen: dict[str, Any]) -> list[int]:
    given = chosen.get("repeats") if METHODS[method].has_repeats else None
    return given or [defaults.repeats(env, method)]


def make_cell(env: str, name: str, method: str, k: int, chosen: dict[str, Any], tuned: bool = True) -> Cell:
    settings = resolve_settings(env, method, chosen["settings"], tuned)
    limits = chosen["episodes"], chosen.get("max_steps"), chosen["stop_at_threshold"]
    return Cell(env, name, method, k, sorted(chosen["seeds"]), settings, *limits, chosen.get("engine"))


def refuse_too_many(jobs: int) -> None:
    if jobs > MAX_JOBS:
        raise UserError(f"the study has more than the limit of {MAX_JOBS:,} jobs. Split it into several.")
