"""study.json, checked as it is read."""

from pathlib import Path
from typing import Annotated, Any

from pydantic import AfterValidator, Field

from threepoint.config.schema import distinct
from threepoint.errors import UserError, unknown
from threepoint.methods import METHODS, own
from threepoint.runs.fields import Fields, JobFields, Tally
from threepoint.simulation import MUJOCO
from threepoint.storage import parse_json

FORMAT = 1


def _known(method: str) -> str:
    if method not in METHODS and not own.is_own(method):
        raise ValueError(unknown("method", method, METHODS))
    return method


class _Cell(JobFields):
    name: Annotated[str, Field(pattern=r"^\w[^/]*$")]
    method: Annotated[str, AfterValidator(_known)]
    task_id: str | None = None
    seeds: Annotated[list[Tally], Field(min_length=1), AfterValidator(distinct)]


class _Manifest(Fields):
    cells: Annotated[list[_Cell], Field(min_length=1)]
    baselines: list[Annotated[str, AfterValidator(_known)]] = Field(default_factory=list)
    labels: dict[str, str] = Field(default_factory=dict)
    plot: dict[str, Any] = Field(default_factory=dict)
    table: dict[str, Any] = Field(default_factory=dict)


def read_manifest(path: Path) -> dict[str, Any]:
    """Its cells have the fields that this version knows. One that names no engine was planned for MuJoCo."""
    advice = "Delete it and run the study again."
    try:
        manifest = parse_json(path.read_bytes(), FORMAT, path, advice)
    except OSError as error:
        raise UserError(f"{path.parent} is not a study's folder: {path}: {error.strerror}.") from None
    _Manifest.check(manifest, path, advice)
    known = ({key: cell[key] for key in _Cell.model_fields if key in cell} for cell in manifest["cells"])
    return manifest | {"cells": [{"engine": MUJOCO, **cell} for cell in known]}
