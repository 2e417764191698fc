"""One run to be made: what identifies it, and how far it should go."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property, partial
from pathlib import Path
from typing import Any

from pydantic_core import to_jsonable_python

from threepoint import simulation
from threepoint.errors import UserError
from threepoint.methods import METHODS, own
from threepoint.methods.base import RunSettings
from threepoint.tasks.recipe import fingerprint

IDENTITY = ("env", "method", "repeats", "seed", "settings")
SOURCE = "method_source"
_TASK = ("task_arguments", "task_fingerprint")


@dataclass(frozen=True)
class Job:
    env: str
    method: str
    repeats: int
    seed: int
    settings: dict[str, Any]
    # The limits are no part of the identity: raising one extends the run.
    budget: int | None  # in episodes
    max_steps: int | None = None
    stop_at_threshold: bool = False
    # A request. None means the stored run's engine, and for a new run the lanes where they can.
    engine: str | None = None
    # Which settings were no defaults. The record keeps this, so that new defaults leave the run alone.
    given: list[str] | None = field(default=None, compare=False)
    task_arguments: dict[str, Any] = field(default_factory=dict)
    # It stands for the arguments in the identity, so a file counts by its content and may move.
    task_fingerprint: str | None = None
    max_paper_episodes: int | None = None

    def identity(self) -> dict[str, Any]:
        task = {key: value for key in _TASK if (value := getattr(self, key))}
        return {name: getattr(self, name) for name in IDENTITY} | task

    def require_same_run(self, stored: Mapping[str, Any], folder: Path) -> None:
        if differences := self.differences(stored):
            cell = folder.parents[1] if folder.parts[-5:-4] == ("runs",) else "it"
            raise UserError(
                f"{folder} holds a run with other settings: {'; '.join(differences)}. It is untouched. "
                f"Ask for the same settings, choose another folder or study name, or delete {cell}."
            )

    def differences(self, stored: Mapping[str, Any]) -> list[str]:
        """How a stored run differs from this one. A setting that it predates had its default."""
        found = self._other_engine(stored) + self._other_task(stored)
        ours, theirs = {name: getattr(self, name) for name in IDENTITY}, dict(stored)
        if all(theirs.get(name) == value for name, value in ours.items()):
            return found
        if stored.get("method") == self.method:
            defaults = class_defaults(self.method)
            ours |= defaults | self.settings
            theirs |= defaults | stored.get("settings", {})
        del ours["settings"]
        return found + [
            f"the source of {self.method} has changed"
            if key == SOURCE
            else f"{key} {theirs.get(key)}, not {value}"
            for key, value in ours.items()
            if theirs.get(key) != value
        ]

    def _other_engine(self, stored: Mapping[str, Any]) -> list[str]:
        made_by = engine_of(stored)
        fell_back = self.engine == simulation.LANES and stored.get("engine_obstacle")
        return [] if self.engine in (None, made_by) or fell_back else [f"engine {made_by}, not {self.engine}"]

    def _other_task(self, stored: Mapping[str, Any]) -> list[str]:
        """Version 0.1 took no fingerprint of a task that the user had registered."""
        then, arguments = stored.get("task_fingerprint"), stored.get("task_arguments", {})
        unknown = None in (then, self.task_fingerprint) and not (arguments or self.task_arguments)
        if then == self.task_fingerprint or unknown or stored.get("env") != self.env:
            return []
        return [
            f"the task's {name} {arguments.get(name, 'unset')}, not {self.task_arguments.get(name, 'unset')}"
            for name in arguments | self.task_arguments
            if arguments.get(name, ...) != self.task_arguments.get(name, ...)
        ] or [f"the files or the registered arguments of {self.env} have changed"]

    def require_current(self) -> None:
        """A job may wait in a queue while the files that it was planned from are edited."""
        edited = self.settings.get(SOURCE) != revisions(self.method).get(SOURCE)
        if edited or (
            self.task_fingerprint and self.task_fingerprint != fingerprint(self.env, self.task_arguments)
        ):
            raise UserError(
                f"{self.method if edited else self.env} has been edited since this run was planned. "
                "Start the study again."
            )

    def method_settings(self) -> RunSettings:
        chosen = {name: value for name, value in self.settings.items() if name not in revisions(self.method)}
        return METHODS[self.method].Settings(**chosen)

    def to_json(self) -> str:
        """Canonical: equal jobs give equal text."""
        optional = {"engine": self.engine, "given": self.given}
        stated = {key: value for key, value in optional.items() if value is not None}
        return _canonical(self.identity() | self.limits() | stated)

    def limits(self) -> dict[str, Any]:
        return {
            "budget": self.budget,
            "max_steps": self.max_steps,
            "stop_at_threshold": self.stop_at_threshold,
        } | ({"max_paper_episodes": self.max_paper_episodes} if self.max_paper_episodes else {})

    @cached_property
    def digest(self) -> str:
        """It leaves out the engine, since a folder's run stays the same whether or not that is asked for."""
        return hashlib.sha256(_canonical(self.identity() | self.limits()).encode()).hexdigest()[:12]


def _canonical(fields: Mapping[str, Any]) -> str:
    return json.dumps(fields, sort_keys=True, separators=(",", ":"))


def engine_of(stored: Mapping[str, Any]) -> str:
    """The engine of a record, or of a checkpoint's identity. One that names none was made by MuJoCo."""
    return str(stored.get("engine", simulation.MUJOCO))


def revisions(method: str) -> dict[str, int | str]:
    """What says which code makes a run. For a method of the user's, that is its source too."""
    source = {SOURCE: own.load(method).digest} if own.is_own(method) else {}
    return {"engine_revision": simulation.REVISION, "method_revision": METHODS[method].revision, **source}


def class_defaults(method: str) -> dict[str, Any]:
    return as_stored(dict(METHODS[method].Settings.model_construct()))


def as_stored(settings: dict[str, Any]) -> dict[str, Any]:
    """As a record gives them back, where a tuple is a list."""
    return dict(json.loads(json.dumps(settings, default=partial(to_jsonable_python, fallback=str))))
