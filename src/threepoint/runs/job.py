"""One run to be made: what identifies it, and how far it should go."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from threepoint import simulation
from threepoint.errors import UserError
from threepoint.methods import METHODS
from threepoint.methods.base import RunSettings

IDENTITY = ("env", "method", "repeats", "seed", "settings")


@dataclass(frozen=True)
class Job:
    env: str
    method: str
    repeats: int
    seed: int
    settings: dict[str, Any]
    # The limits are no part of the identity: raising one extends the run.
    budget: int
    max_steps: int | None = None
    stop_at_threshold: bool = False
    # A request. None means the stored run's engine, and for a new run the lanes where they can.
    engine: str | None = None
    # Which settings were no defaults. The record keeps this, so that new defaults leave the run alone.
    given: list[str] | None = field(default=None, compare=False)

    def identity(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in IDENTITY}

    def require_same_run(self, stored: Mapping[str, Any], folder: Path) -> None:
        if differences := self.differences(stored):
            raise UserError(
                f"{folder} holds a run with other settings: {'; '.join(differences)}. It is untouched. "
                "Ask for the same settings, choose another folder or study name, or delete it."
            )

    def differences(self, stored: Mapping[str, Any]) -> list[str]:
        """How a stored run differs from this one. A setting that it predates had its default."""
        made_by = engine_of(stored)
        fell_back = self.engine == simulation.LANES and stored.get("engine_obstacle")
        engine = (
            [] if self.engine in (None, made_by) or fell_back else [f"engine {made_by}, not {self.engine}"]
        )
        if all(stored.get(name) == value for name, value in self.identity().items()):
            return engine
        ours, theirs = self.identity(), dict(stored)
        if stored.get("method") == self.method:
            defaults = dict(METHODS[self.method].Settings.model_construct())
            ours |= defaults | self.settings
            theirs |= defaults | stored.get("settings", {})
        del ours["settings"]
        return engine + [
            f"{key} {theirs.get(key)}, not {value}" for key, value in ours.items() if theirs.get(key) != value
        ]

    def method_settings(self) -> RunSettings:
        own = {name: value for name, value in self.settings.items() if name not in revisions(self.method)}
        return METHODS[self.method].Settings(**own)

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
        }

    @cached_property
    def digest(self) -> str:
        """It leaves out the engine, since a folder's run stays the same whether or not that is asked for."""
        return hashlib.sha256(_canonical(self.identity() | self.limits()).encode()).hexdigest()[:12]


def _canonical(fields: Mapping[str, Any]) -> str:
    return json.dumps(fields, sort_keys=True, separators=(",", ":"))


def engine_of(stored: Mapping[str, Any]) -> str:
    """The engine of a record, or of a checkpoint's identity. One that names none was made by MuJoCo."""
    return str(stored.get("engine", simulation.MUJOCO))


def revisions(method: str) -> dict[str, int]:
    return {"engine_revision": simulation.REVISION, "method_revision": METHODS[method].revision}
