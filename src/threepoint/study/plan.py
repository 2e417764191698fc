"""A study: its cells, and the job for each seed of each."""

import json
from collections.abc import Iterator
from dataclasses import asdict, dataclass, field, fields
from pathlib import Path
from typing import Any

from threepoint.config.merge import Choice, TaskSpec
from threepoint.config.rows import Rows
from threepoint.config.sources import Config, Layer, shipped, shipped_studies
from threepoint.config.stack import Stack, refuse_too_many
from threepoint.errors import UserError
from threepoint.methods import METHODS
from threepoint.runs.job import Job
from threepoint.storage import write_whole
from threepoint.study.manifest import FORMAT, read_manifest
from threepoint.study.origin import Carried, Origin
from threepoint.study.stored import Stored

MANIFEST = "study.json"
RESULTS = Path("results")
MAIN = "replication"  # the study that makes the paper's table
_PRESENTATION = "baselines", "labels", "plot", "table"


@dataclass(frozen=True)
class Cell:
    env: str  # the task's id, or the name that the study gives it
    name: str  # the method's, or its variant's
    method: str
    repeats: int
    seeds: list[int]
    settings: dict[str, Any]
    budget: int | None
    max_steps: int | None
    stop_at_threshold: bool
    engine: str | None = None
    given: list[str] | None = field(default=None, compare=False)
    task_id: str | None = None  # if it is not `env`
    task_arguments: dict[str, Any] = field(default_factory=dict)
    task_fingerprint: str | None = None
    max_paper_episodes: int | None = None

    @property
    def task(self) -> TaskSpec:
        return TaskSpec(self.task_id or self.env, self.task_arguments, self.task_fingerprint)

    def runs(self, study_folder: Path) -> Iterator[tuple[Path, Job]]:
        folder = cell_folder(study_folder, self.env, self.name) / f"k{self.repeats}"
        return ((folder / f"seed{seed}", self.job(seed)) for seed in self.seeds)

    def job(self, seed: int) -> Job:
        shared = {key.name: getattr(self, key.name) for key in fields(Job) if key.name not in ("env", "seed")}
        return Job(env=self.task.id, seed=seed, **shared)


@dataclass(frozen=True)
class Study:
    folder: Path
    cells: list[Cell]
    theory: bool = False
    notices: list[str] = field(default_factory=list, compare=False)  # for the user, one line each
    baselines: list[str] = field(default_factory=list)
    labels: dict[str, str] = field(default_factory=dict)  # of the user's methods
    plot: dict[str, Any] = field(default_factory=dict)
    table: dict[str, Any] = field(default_factory=dict)

    def runs(self) -> dict[Path, Job]:
        return {folder: job for cell in self.cells for folder, job in cell.runs(self.folder)}

    def manifest(self) -> str:
        shown = {key: value for key in _PRESENTATION if (value := getattr(self, key))}
        return json.dumps({"format": FORMAT, "cells": [asdict(cell) for cell in self.cells], **shown}) + "\n"

    def save(self) -> None:
        write_whole({self.folder / MANIFEST: self.manifest().encode()})

    @classmethod
    def load(cls, folder: Path) -> "Study":
        manifest = read_manifest(folder / MANIFEST)
        shown = {key: manifest[key] for key in _PRESENTATION if key in manifest}
        return cls(folder, [Cell(**cell) for cell in manifest["cells"]], **shown)


def task_folder(env: str) -> str:
    return env.replace("/", "+")  # after a namespace


def cell_folder(study_folder: Path, env: str, name: str) -> Path:
    return study_folder / "runs" / task_folder(env) / name


def plan_study(config: Config, fresh: bool = False) -> Study:
    """Stack the user's config on the shipped study that it names, or on quick if it names none.

    Unless `fresh`, a study that is stored carries on as it began.
    """
    name = config.name or "quick"
    base, folder = [shipped(f"studies/{name}")] if name in shipped_studies() else [], RESULTS / name
    stored = Stored(None) if fresh else Stored(folder, _last_plan(folder), shipped=bool(base))
    if name == MAIN and _is_off_the_2018_tasks(base[0], config, stored):
        base = [shipped(f"studies/{MAIN}-v5")]
    stack = Stack([*base, *config.layers])

    cells: list[Cell] = []
    jobs = 0
    for choice in stack.choices():
        carried = stored.carry_on(choice, cell_folder(folder, choice.env, choice.name))
        ks = repeats(carried.choice)
        refuse_too_many(jobs := jobs + len(ks) * len(choice["seeds"]))
        cells += [make_cell(carried, k) for k in ks]
    if not cells:
        raise UserError("the study skips every cell, so there is nothing to run.")
    return Study(
        folder, cells, stack.last("theory"), [*stack.review(), *stored.notices()], **stack.presentation()
    )


def _is_off_the_2018_tasks(table: Layer, config: Config, stored: Stored) -> bool:
    """Version 0.1 had the main study on -v5, and what was written or stored for that keeps its meaning."""
    if any(layer.keys.envs for layer in config.layers):
        return not {task.id for task in Rows([table, *config.layers]).tasks.values()} & {*table.keys.envs}
    return stored.keeps_other_tasks(table.keys.envs)


def _last_plan(folder: Path) -> dict[Path, Origin]:
    if not ((folder / MANIFEST).exists() and (folder / "runs").exists()):
        return {}
    return {
        cell_folder(folder, cell.env, cell.name): Origin(
            cell.task, cell.method, cell.repeats, cell.settings, cell.engine, cell.given, begun=False
        )
        for cell in Study.load(folder).cells
    }


def repeats(choice: Choice) -> list[int]:
    return list(choice["repeats"]) if METHODS[choice.method].has_repeats else [1]


def make_cell(carried: Carried, k: int) -> Cell:
    choice, settings, given, _ = carried
    return Cell(
        env=choice.env,
        name=choice.name,
        method=choice.method,
        repeats=k,
        seeds=sorted(choice["seeds"]),
        settings=settings,
        budget=choice["episodes"],
        max_paper_episodes=choice["paper_episodes"],
        max_steps=choice["max_steps"],
        stop_at_threshold=choice["stop_at_threshold"],
        engine=choice["engine"],
        given=given,
        task_id=None if choice.task.id == choice.env else choice.task.id,
        task_arguments=choice.task.arguments,
        task_fingerprint=choice.task.fingerprint,
    )
