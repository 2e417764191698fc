"""What identifies one run, and how far it should go. A job of Snakemake's trains a `Batch` of these."""

import hashlib
import math
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from functools import cached_property
from pathlib import Path
from typing import Any

from threepoint import typed_json
from threepoint.errors import UserError
from threepoint.simulation import LANES

UNKNOWN = "unknown"  # as a task's fingerprint, it matches any
# By the `stopped_by` of a run that it ends: a limit's field, and the column of the curve that it bounds.
LIMITS = {
    "episodes": ("budget", "episodes"),
    "steps": ("max_steps", "env_steps"),
    "paper_episodes": ("max_paper_episodes", "paper_episodes"),
}


@dataclass(frozen=True)
class Job:
    env: str
    method: str
    repeats: int
    seed: int
    settings: dict[str, Any]  # all of the method's, and the revisions of the code
    # The limits are no part of the identity: raising one extends the run.
    budget: int | None  # in episodes. It is never exceeded; the other two end the iteration that passes them
    max_steps: int | None = None
    max_paper_episodes: int | None = None
    stop_at_threshold: bool = False
    engine: str | None = None  # None asks for the stored run's, and for a new run the lanes where they can
    task_arguments: dict[str, Any] = field(default_factory=dict)
    task_fingerprint: str | None = None  # of the arguments, with each file counted by its content
    given: list[str] = field(default_factory=list, compare=False)  # the settings that are no defaults
    sources: dict[str, str] = field(default_factory=dict, compare=False)  # digests of the user's code

    @classmethod
    def of(cls, record: Mapping[str, Any]) -> "Job":
        return cls(**{key.name: record[key.name] for key in fields(cls)})

    def as_dict(self) -> dict[str, Any]:
        return {key.name: getattr(self, key.name) for key in fields(self)}

    def limit(self, name: str) -> float:
        """One of LIMITS, or infinity."""
        return float(getattr(self, LIMITS[name][0]) or math.inf)

    def passed_limit(self, spent: Mapping[str, Any]) -> str | None:
        """The limit on steps or on paper_episodes that so much has reached."""
        passed = (name for name in ("steps", "paper_episodes") if spent[LIMITS[name][1]] >= self.limit(name))
        return next(passed, None)

    def share_done(self, spent: Mapping[str, Any]) -> float:
        """Of the way to the nearest limit."""
        return min(1.0, max(float(spent[column]) / self.limit(name) for name, (_, column) in LIMITS.items()))

    @cached_property
    def digest(self) -> str:
        """Of the identity and the limits. A folder's run is the same whether or not its engine is named."""
        stated = {
            key: value for key, value in self.as_dict().items() if key not in ("engine", "given", "sources")
        }
        return hashlib.sha256(typed_json.dumps(stated, sort_keys=True).encode()).hexdigest()[:12]

    def differences(self, stored: Mapping[str, Any]) -> list[str]:
        """How the identity of a stored run differs from this one's."""
        ours = {name: getattr(self, name) for name in ("env", "method", "repeats", "seed")}
        pairs = [(key, stored[key], value) for key, value in ours.items()]
        if stored["method"] == self.method:
            pairs += [(key, stored["settings"].get(key), value) for key, value in self.settings.items()]
        if self.engine and not (self.engine == LANES and stored["engine_obstacle"]):
            pairs.append(("engine", stored["engine"], self.engine))
        found = [f"{key} {theirs}, not {value}" for key, theirs, value in pairs if theirs != value]
        return found + (self._other_task(stored) if stored["env"] == self.env else [])

    def has_task_of(self, stored: Mapping[str, Any]) -> bool:
        return stored["env"] == self.env and not self._other_task(stored)

    def _other_task(self, stored: Mapping[str, Any]) -> list[str]:
        fingerprints, arguments = (
            (stored["task_fingerprint"], self.task_fingerprint),
            stored["task_arguments"],
        )
        if len(set(fingerprints)) == 1 or (UNKNOWN in fingerprints and arguments == self.task_arguments):
            return []
        return [
            f"the task's {name} {arguments.get(name, 'unset')}, not {self.task_arguments.get(name, 'unset')}"
            for name in arguments | self.task_arguments
            if arguments.get(name, ...) != self.task_arguments.get(name, ...)
        ] or [f"the files or the registered arguments of {self.env} have changed"]

    def require_same_run(self, stored: Mapping[str, Any], folder: Path) -> None:
        if differences := self.differences(stored):
            raise another_run(
                folder, f"other settings: {'; '.join(differences)}", "Ask for the same settings"
            )


def another_run(folder: Path, difference: str, cure: str) -> UserError:
    cell = folder.parents[1] if folder.parts[-5:-4] == ("runs",) else "it"
    return UserError(
        f"{folder} holds a run with {difference}. It is untouched. {cure}, choose another folder or study "
        f"name, or delete {cell}."
    )
