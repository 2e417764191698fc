"""A stored cell keeps the defaults and the engine that it began with, in its further seeds too."""

import contextlib
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from threepoint.errors import UserError
from threepoint.methods.settings import revisions
from threepoint.runs.edits import edited
from threepoint.runs.record import stored_run
from threepoint.simulation import MUJOCO
from threepoint.study import defaults
from threepoint.study.manifest import MANIFEST, Cell, Study, cell_folder

_NAMED = 3  # so many differences are spelt out


def resume(cell: Cell, stored: Mapping[str, Any]) -> tuple[Cell, list[str]]:
    """The cell as a stored run or job began it, and in words how that differs from a new one.

    If the user has since changed or taken back a setting of their own, the cell stays as it is: they ask
    for another run, which the stored one will refuse.
    """
    if stored.get("outputs") and stored["task_arguments"] == cell.task_arguments:
        # Its fingerprint covers a file that the task writes. The run's sources cover those that it reads.
        cell = replace(cell, task_fingerprint=stored["task_fingerprint"])
    if stored["method"] != cell.method or not cell.job(0).has_task_of(stored) or edited(stored["sources"]):
        return cell, []
    began = {key: stored["settings"].get(key, value) for key, value in cell.settings.items()} | revisions(
        cell.method
    )
    changed = [key for key, value in cell.settings.items() if began[key] != value]
    if {*changed} & {*cell.given, *stored["given"]}:
        return cell, []
    kept = [f"{key} {began[key]} (now {cell.settings[key]})" for key in changed]
    cell = replace(cell, settings=began)
    if "repeats" not in (*cell.given, *stored["given"]) and stored["repeats"] != cell.repeats:
        kept.append(f"K {stored['repeats']} (now {cell.repeats})")
        cell = replace(cell, repeats=stored["repeats"])
    if stored["engine"] == MUJOCO and cell.engine is None:
        kept += ["the engine mujoco (now lanes)"] * (
            not stored.get("engine_obstacle") and defaults.is_timed(cell.task.id)
        )
        cell = replace(cell, engine=MUJOCO)
    return cell, kept


class StoredCells:
    """Those in a study's folder. None stands for an empty one."""

    def __init__(self, folder: Path | None) -> None:
        self._folder, self._kept = folder, list[str]()
        begun = folder and (folder / MANIFEST).exists() and (folder / "runs").exists()
        cells = Study.load(folder).cells if folder and begun else []
        self._planned = {(cell.env, cell.name): cell.job(0).as_dict() for cell in cells}
        self._all_on_mujoco = {cell.engine for cell in cells} == {MUJOCO} and all(
            defaults.is_timed(cell.task.id) for cell in cells
        )

    def resume(self, cell: Cell) -> Cell:
        stored = self._first_run(cell) or self._planned.get((cell.env, cell.name))
        if stored is None:
            return replace(cell, engine=MUJOCO) if self._all_on_mujoco and not cell.engine else cell
        cell, kept = resume(cell, stored)
        self._kept += [f"{cell.name} on {cell.env} has {difference}" for difference in kept]
        return cell

    def _first_run(self, cell: Cell) -> dict[str, Any] | None:
        for run in (
            sorted(cell_folder(self._folder, cell.env, cell.name).glob("k*/seed*")) if self._folder else ()
        ):
            with contextlib.suppress(UserError):  # a damaged run is named when it is asked for
                if stored := stored_run(run):
                    return stored
        return None

    def notices(self) -> list[str]:
        if not (kept := list(dict.fromkeys(self._kept))):
            return []
        more = f", and {len(kept) - _NAMED:,} more" if len(kept) > _NAMED else ""
        return [
            f"{self._folder} carries on as it began: {'; '.join(kept[:_NAMED])}{more}. "
            "To take the new ones, give the study another name, or delete that folder."
        ]
