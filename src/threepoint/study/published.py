"""The published studies, and the cells that a user's study borrows from them as baselines."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from threepoint.config import defaults
from threepoint.config.presentation import baseline_name
from threepoint.resources import ROOT
from threepoint.runs import packed
from threepoint.runs.record import RECORD
from threepoint.study.plan import MANIFEST, Cell, Study

FOLDER = ROOT / "results" / "published"
MAIN = "replication"


class Column(NamedTuple):
    """A cell under its name in the table, and the folder of the study that has its runs."""

    name: str
    cell: Cell
    source: Path


def names() -> list[str]:
    return sorted(path.parent.name for path in FOLDER.glob(f"*/{MANIFEST}"))


def with_baselines(study: Study) -> list[Column]:
    """For each task the study's own cells, then its baselines, cut at the limits of those."""
    if not study.baselines:
        return [Column(cell.name, cell, study.folder) for cell in study.cells]
    studies = [Study.load(FOLDER / name) for name in names()]
    own_names, columns = {cell.name for cell in study.cells}, []
    for env in dict.fromkeys(cell.env for cell in study.cells):
        own = [cell for cell in study.cells if cell.env == env]
        columns += [Column(cell.name, cell, study.folder) for cell in own]
        for method in study.baselines:
            if found := min(_candidates(studies, env, method), key=_preference, default=None):
                columns.append(Column(baseline_name(method, own_names), _cut(found.cell, own), found.source))
    return columns


def notices(study: Study) -> Iterator[str]:
    """Where a baseline cannot give what the config asks of it."""
    if not study.baselines:
        return
    borrowed = [column for column in with_baselines(study) if column.source != study.folder]
    for env in dict.fromkeys(cell.env for cell in study.cells):
        cells = [column.cell for column in borrowed if column.cell.env == env]
        if absent := [name for name in study.baselines if name not in {cell.name for cell in cells}]:
            yield f"baselines: no runs of {', '.join(absent)} on {env} are published. Put them in methods."
        ours = {cell.settings["threshold"] for cell in study.cells if cell.env == env}
        if theirs := {cell.settings["threshold"] for cell in cells} - ours:
            yield f"baselines: those on {env} keep their threshold, {theirs.pop()}, so they are not compared."


def _candidates(studies: list[Study], env: str, method: str) -> Iterator[Column]:
    """Only whole cells, because the runs that finish first are the lucky ones."""
    for study in studies:
        for cell in study.cells:
            if (cell.env, cell.name) == (env, method) and all(
                packed.exists(folder / RECORD) for folder, _ in cell.runs(study.folder)
            ):
                yield Column(method, cell, study.folder)


def _preference(column: Column) -> tuple[bool, int, int, int]:
    """The main table's cell, or else one at the paper's K with the most episodes and then the most seeds."""
    cell = column.cell
    distance = abs(cell.repeats - defaults.repeats(cell.env, cell.method))
    return column.source.name != MAIN, distance, -cell.budget, -len(cell.seeds)


def _cut(cell: Cell, own: list[Cell]) -> Cell:
    budget = min(cell.budget, max(each.budget for each in own))
    steps = [each.max_steps for each in own if each.max_steps]
    limits = [limit for limit in (cell.max_steps, max(steps) if len(steps) == len(own) else None) if limit]
    return replace(cell, budget=budget, max_steps=min(limits, default=None))
