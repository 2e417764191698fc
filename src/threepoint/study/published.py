"""The published studies, and the cells that a user's study borrows from them as baselines."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from threepoint.config import defaults
from threepoint.config.merge import TaskSpec
from threepoint.config.presentation import baseline_name
from threepoint.resources import ROOT
from threepoint.runs import packed
from threepoint.runs.record import RECORD
from threepoint.study.plan import MAIN, MANIFEST, Cell, Study

FOLDER = ROOT / "results" / "published"
NODE_CORES = 32  # the machine for which the cost of repeating them is stated


class Entry(NamedTuple):
    """A cell under its row's and its column's name, and the folder of the study that has its runs."""

    env: str
    name: str
    cell: Cell
    source: Path


def names() -> list[str]:
    return sorted(path.parent.name for path in FOLDER.glob(f"*/{MANIFEST}"))


def with_baselines(study: Study) -> list[Entry]:
    """For each task the study's own cells, then its baselines, cut at the limits of those."""
    if not study.baselines:
        return [Entry(cell.env, cell.name, cell, study.folder) for cell in study.cells]
    studies = [Study.load(FOLDER / name) for name in names()]
    own_names, entries = {cell.name for cell in study.cells}, []
    for env in dict.fromkeys(cell.env for cell in study.cells):
        own = [cell for cell in study.cells if cell.env == env]
        entries += [Entry(env, cell.name, cell, study.folder) for cell in own]
        for method in study.baselines:
            if found := min(_candidates(studies, own[0].task, method), key=_preference, default=None):
                cell, source = found
                entries.append(Entry(env, baseline_name(method, own_names), _cut(cell, own), source))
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


def _candidates(studies: list[Study], task: TaskSpec, method: str) -> Iterator[tuple[Cell, Path]]:
    """Only whole cells, because the runs that finish first are the lucky ones."""
    for study in studies:
        for cell in study.cells:
            if (cell.task, cell.name) == (task, method) and all(
                packed.exists(folder / RECORD) for folder, _ in cell.runs(study.folder)
            ):
                yield cell, study.folder


def _preference(candidate: tuple[Cell, Path]) -> tuple[bool, int, int, int]:
    """The main table's cell, or else one at the paper's K with the most episodes and then the most seeds."""
    cell, source = candidate
    distance = abs(cell.repeats - defaults.repeats(cell.task.id, cell.method))
    return source.name != MAIN, distance, -cell.budget, -len(cell.seeds)


def _cut(cell: Cell, own: list[Cell]) -> Cell:
    budget = min(cell.budget, max(each.budget for each in own))
    steps = [each.max_steps for each in own if each.max_steps]
    limits = [limit for limit in (cell.max_steps, max(steps) if len(steps) == len(own) else None) if limit]
    return replace(cell, budget=budget, max_steps=min(limits, default=None))


def hours_on(cores: int, core_hours: float, longest_hours: float) -> float:
    """How long a study takes if each run has one core."""
    return max(core_hours / cores, longest_hours)
