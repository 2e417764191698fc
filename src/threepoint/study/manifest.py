"""A study as it is planned, and as study.json stores it: its cells, and the job for each seed of each."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass, field, fields
from pathlib import Path
from typing import Annotated, Any

from pydantic import AfterValidator, Field

from threepoint import typed_json
from threepoint.errors import UserError, unknown
from threepoint.methods import METHODS, own
from threepoint.runs import upgrade
from threepoint.runs.fields import Fields, JobFields, Tally
from threepoint.runs.job import Job
from threepoint.storage import parse_json, write_whole
from threepoint.study.entries import TaskSpec
from threepoint.study.schema import distinct

FORMAT = 2
MANIFEST = "study.json"
RESULTS = Path("results")
MAIN = "replication"  # the study that makes the paper's table
_PRESENTATION = "baselines", "labels", "plot", "table"


@dataclass(frozen=True)
class Cell:
    """The seeds of one method on one task at one K. The fields without a comment are those of each Job."""

    env: str  # the task's id, or the name that the study gives it
    name: str  # the method's, or its variant's
    method: str
    repeats: int
    seeds: list[int]
    settings: dict[str, Any]
    budget: int | None
    max_steps: int | None
    max_paper_episodes: int | None
    stop_at_threshold: bool
    engine: str | None
    task_id: str | None  # if it is not `env`
    task_arguments: dict[str, Any]
    task_fingerprint: str | None
    given: list[str] = field(compare=False)
    sources: dict[str, str] = field(compare=False)

    @property
    def task(self) -> TaskSpec:
        return TaskSpec(self.task_id or self.env, self.task_arguments, self.task_fingerprint)

    def job(self, seed: int) -> Job:
        return Job.of(vars(self) | {"env": self.task.id, "seed": seed})

    def runs(self, study_folder: Path) -> Iterator[tuple[Path, Job]]:
        folder = cell_folder(study_folder, self.env, self.name) / f"k{self.repeats}"
        return ((folder / f"seed{seed}", self.job(seed)) for seed in self.seeds)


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

    def presentation(self) -> dict[str, Any]:
        return {key: getattr(self, key) for key in _PRESENTATION}

    def save(self) -> None:
        content = {"format": FORMAT, "cells": [asdict(cell) for cell in self.cells], **self.presentation()}
        write_whole({self.folder / MANIFEST: f"{typed_json.dumps(content)}\n".encode()})

    @classmethod
    def load(cls, folder: Path) -> "Study":
        path, advice = folder / MANIFEST, "Delete it and run the study again."
        try:
            content = upgrade.study(parse_json(path.read_bytes(), FORMAT, path, advice))
        except OSError as error:
            raise UserError(f"{folder} is not a study's folder: {path}: {error.strerror}.") from None
        _StudyFields.check(content, path, advice)
        cells = [Cell(**{key.name: cell[key.name] for key in fields(Cell)}) for cell in content["cells"]]
        return cls(folder, cells, **{key: content[key] for key in _PRESENTATION})


def task_folder(env: str) -> str:
    return env.replace("/", "+")  # after a namespace


def cell_folder(study_folder: Path, env: str, name: str) -> Path:
    return study_folder / "runs" / task_folder(env) / name


def _known(method: str) -> str:
    if method not in METHODS and not own.is_users(method):
        raise ValueError(unknown("method", method, METHODS))
    return method


class _CellFields(JobFields):
    name: Annotated[str, Field(pattern=r"^\w[^/]*$")]
    method: Annotated[str, AfterValidator(_known)]
    task_id: str | None
    seeds: Annotated[list[Tally], Field(min_length=1), AfterValidator(distinct)]


class _StudyFields(Fields):
    cells: Annotated[list[_CellFields], Field(min_length=1)]
    baselines: list[Annotated[str, AfterValidator(_known)]]
    labels: dict[str, str]
    plot: dict[str, Any]
    table: dict[str, Any]
