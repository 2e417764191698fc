"""The job of `threepoint train`: its flags go through the same merge as a study's config."""

import logging
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from threepoint.errors import UserError
from threepoint.methods import METHODS
from threepoint.runs.job import Job
from threepoint.runs.record import finished_record, read_curve, stored_run
from threepoint.study import defaults
from threepoint.study.arguments import from_flag, task_spec
from threepoint.study.entries import SETTINGS, STUDY, CellConfig, Entry
from threepoint.study.method_names import resolve_method
from threepoint.study.plan import make_cell, repeats
from threepoint.study.resume import resume

log = logging.getLogger(__name__)


def read_flags(
    env: str, method: str, settings: Sequence[str], arguments: Sequence[str], keys: Mapping[str, Any]
) -> CellConfig:
    """From --set, --task-arg and the `keys` that a study has too, among which None says nothing."""
    method = resolve_method(method)  # first, since its module may register the task
    task = task_spec(
        env, {name: _argument(text, place) for name, text, place in _assignments("--task-arg", arguments)}
    )
    if keys.get("repeats") not in (None, 1) and not METHODS[method].has_repeats:
        having = ", ".join(name for name, kind in METHODS.items() if kind.has_repeats)
        raise UserError(f"{method} has no K. --repeats is for {having}.")
    entries = [
        Entry(STUDY, key, [value] if key in ("repeats", "seeds") else value, f"--{key}")
        for key, value in keys.items()
        if value is not None
    ]
    entries += [Entry(SETTINGS, *pair) for pair in _assignments("--set", settings)]
    return CellConfig(task, task.id, method, method).merge([*defaults.entries(task, method), *entries])


def plan_run(config: CellConfig, folder: Path) -> Job:
    cell = make_cell(config, *repeats(config))
    if stored := stored_run(folder):
        cell, kept = resume(cell, stored)
        if kept:
            advice = "To take the new ones, choose another folder or delete it."
            log.info("%s carries on as it began, with %s. %s", folder, ", ".join(kept), advice)
    job = cell.job(*cell.seeds)
    if record := finished_record(folder, job):
        read_curve(folder, record)  # or a damaged run would be called finished
    return job


def _argument(text: str, place: str) -> Any:
    if not text:
        raise UserError(f"{place}: give it a value. Write none for Python's None.")
    try:
        return from_flag(text, place)
    except ValueError as error:
        raise UserError(f"{place}: {error}.") from None


def _assignments(flag: str, texts: Sequence[str]) -> list[tuple[str, str, str]]:
    """The name, the value and the place of each."""
    found: dict[str, tuple[str, str, str]] = {}
    for text in texts:
        name, equals, value = (part.strip() for part in text.partition("="))
        if not equals or name in found:
            raise UserError(f"{flag} {text}: give each one once, as name=value.")
        found[name] = name, value, f"{flag} {text}"
    return list(found.values())
