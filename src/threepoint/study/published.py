"""The published studies, and the cells that a user's study borrows from them as baselines."""

import math
from collections.abc import Iterator
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

from threepoint.errors import UserError, unknown
from threepoint.resources import ROOT
from threepoint.runs import packed
from threepoint.runs.job import LIMITS
from threepoint.runs.record import RECORD
from threepoint.study.entries import TaskSpec
from threepoint.study.manifest import MAIN, MANIFEST, Cell, Study
from threepoint.study.presentation import baseline_name

FOLDER = ROOT / "results" / "published"
# A method's cell on a task comes from the first of these that has one. The other studies vary its settings.
_REFERENCES = MAIN, "btp-results", "engines-v5"
NODE_CORES = 32  # the machine for which the cost of repeating them is stated


class TableCell(NamedTuple):
    """A cell under its names in the tables, and the folder of the study that has its runs."""

    env: str
    name: str
    cell: Cell
    source: Path


def locate(path: str | PathLike[str]) -> Path:
    """`published/NAME/...` and `results/published/NAME/...` lead into the package, unless it is here."""
    given = Path(path).expanduser()
    start = int(given.parts[:1] == ("results",))
    if given.parts[start : start + 1] != ("published",) or Path(*given.parts[: start + 2], MANIFEST).exists():
        return given
    name, *rest = given.parts[start + 1 :] or [MAIN]
    if name not in names():
        raise UserError(unknown("published study", name, names()))
    return FOLDER.joinpath(name, *rest)


def names() -> list[str]:
    return sorted(path.parent.name for path in FOLDER.glob(f"*/{MANIFEST}"))


def with_baselines(study: Study) -> list[TableCell]:
    """For each task the study's own cells, then its baselines, cut at the limits of those."""
    if not study.baselines:
        return [TableCell(cell.env, cell.name, cell, study.folder) for cell in study.cells]
    studies = references()
    own_names, entries = {cell.name for cell in study.cells}, []
    for env in dict.fromkeys(cell.env for cell in study.cells):
        own = [cell for cell in study.cells if cell.env == env]
        entries += [TableCell(env, cell.name, cell, study.folder) for cell in own]
        for method in study.baselines:
            if found := reference_cell(studies, own[0].task, method):
                cell, source = found
                entries.append(TableCell(env, baseline_name(method, own_names), _cut(cell, own), source))
    return entries


def notices(study: Study) -> Iterator[str]:
    """Where a baseline cannot give what the config asks of it."""
    if not study.baselines:
        return
    borrowed = [entry for entry in with_baselines(study) if entry.source != study.folder]
    for env in dict.fromkeys(cell.env for cell in study.cells):
        cells = [entry.cell for entry in borrowed if entry.env == env]
        if absent := [name for name in study.baselines if name not in {cell.name for cell in cells}]:
            yield f"baselines: no runs of {', '.join(absent)} on {env} are published. Put them in methods."
        ours = {cell.settings["threshold"] for cell in study.cells if cell.env == env}
        if theirs := {cell.settings["threshold"] for cell in cells} - ours:
            yield f"baselines: those on {env} keep their threshold, {theirs.pop()}, so they are not compared."


def references() -> list[Study]:
    return [Study.load(FOLDER / name) for name in _REFERENCES if name in names()]


def reference_cell(studies: list[Study], task: TaskSpec, method: str) -> tuple[Cell, Path] | None:
    """The first whole cell, with its study's folder. The runs that finish first are the lucky ones."""
    for study in studies:
        for cell in study.cells:
            if (cell.task, cell.name) == (task, method) and all(
                packed.exists(folder / RECORD) for folder, _ in cell.runs(study.folder)
            ):
                return cell, study.folder
    return None


def _cut(cell: Cell, own: list[Cell]) -> Cell:
    """To each limit that all of the study's own cells have, at its largest."""
    limits: dict[str, Any] = {}
    for name, (key, _) in LIMITS.items():
        limit = min(cell.job(0).limit(name), max(each.job(0).limit(name) for each in own))
        limits[key] = int(limit) if math.isfinite(limit) else None
    return replace(cell, **limits)


def hours_on(cores: int, core_hours: float, longest_hours: float) -> float:
    """How long a study takes if each run has one core."""
    return max(core_hours / cores, longest_hours)
