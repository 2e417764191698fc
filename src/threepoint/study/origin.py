"""How a stored run began. New defaults never disturb it, nor the further runs of its cell."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from threepoint.config import defaults
from threepoint.config.merge import SETTINGS, STUDY, Author, Choice, Entry, TaskSpec
from threepoint.config.settings import settings_of
from threepoint.errors import UserError
from threepoint.methods import METHODS
from threepoint.runs.job import SOURCE, class_defaults, engine_of, revisions
from threepoint.runs.record import read_record
from threepoint.simulation import MUJOCO
from threepoint.training import checkpoint


class Origin(NamedTuple):
    task: TaskSpec
    method: str
    repeats: int
    settings: Mapping[str, Any]
    engine: str | None  # what its further runs must ask for
    given: list[str] | None  # the keys that were no defaults; version 0.1 did not record them
    begun: bool = True

    @classmethod
    def of_run(cls, folder: Path) -> "Origin | None":
        stored = read_record(folder) or checkpoint.progress(folder)
        if stored is None:
            return None
        chosen = engine_of(stored) == MUJOCO and not stored.get("engine_obstacle")
        task = TaskSpec(stored["env"], stored.get("task_arguments", {}), stored.get("task_fingerprint"))
        engine = MUJOCO if chosen else None
        return cls(task, stored["method"], stored["repeats"], stored["settings"], engine, stored.get("given"))

    def precedes(self, choice: Choice) -> bool:
        """Whether it is of the same task and method. An edit to either of the user's begins anew."""
        then, now = self.task, choice.task
        return (
            (then.id, self.method) == (now.id, choice.method)
            and (then.fingerprint == now.fingerprint or not (then.fingerprint or now.arguments))
            and self.settings.get(SOURCE) == revisions(choice.method).get(SOURCE)
        )


class Carried(NamedTuple):
    choice: Choice
    settings: dict[str, Any]
    given: list[str] | None
    kept: list[str]  # each thing in which it differs from a new run, in words


def carry_on(choice: Choice, origin: Origin | None, shipped: bool = False) -> Carried:
    """What was a default when `origin` began stays as it was, unless the user now says otherwise.

    What the user gave then does not stay: if they have taken it back since, they ask for another run.
    """
    given = _given(choice)
    if origin is None or not origin.precedes(choice):
        return Carried(choice, settings_of(choice), given, [])
    carried = choice.merge(_stored_entries(choice, origin, shipped))
    settings = settings_of(carried)
    try:
        new = settings_of(choice)
    except UserError:  # the user's settings need not suit the new defaults
        new = {key: entry.value for key, entry in choice.section(SETTINGS).items()}
    then = class_defaults(choice.method) | settings
    kept = [f"{key} {value} (now {new[key]})" for key, value in then.items() if new.get(key, value) != value]
    if carried["repeats"] != choice["repeats"]:
        kept.append(f"K {origin.repeats} (now {choice['repeats'][0]})")
    if then == class_defaults(choice.method) | dict(origin.settings):
        if origin.given is None:
            return Carried(carried, settings, None, kept)
        given = sorted({*origin.given} - {"repeats"} | {*given} & {"repeats"})
    return Carried(carried, settings, given, kept)


def _given(choice: Choice) -> list[str]:
    given = [key for key, entry in choice.section(SETTINGS).items() if entry.author is Author.USER]
    return sorted(given + ["repeats"] * (choice.entries[STUDY, "repeats"].author is not Author.DEFAULTS))


def _stored_entries(choice: Choice, origin: Origin, shipped: bool) -> list[Entry]:
    began = class_defaults(choice.method) | dict(
        origin.settings
    )  # a setting that it predates had its default
    unrecorded = origin.begun and origin.given is None
    given = origin.given if origin.given is not None else ["repeats", *([] if shipped else _inferred(origin))]
    stored: dict[tuple[str, str], Any] = {}
    for key in began.keys() & METHODS[choice.method].Settings.model_fields.keys():
        entry = choice.entries.get((SETTINGS, key))
        said = entry is not None and entry.author is Author.USER
        if (unrecorded and entry and entry.misread) or not (said or key in given):
            stored[SETTINGS, key] = began[key]
    if "repeats" not in (*given, *_given(choice)):
        stored[STUDY, "repeats"] = [origin.repeats]
    if not choice["engine"]:
        stored[STUDY, "engine"] = origin.engine
    return [Entry(*key, value, "the stored run", Author.STORED_RUN) for key, value in stored.items()]


def _inferred(origin: Origin) -> list[str]:
    """The settings that a run of version 0.1 was given are those that were not its defaults."""
    then = defaults.of_first_release(origin.task.id, origin.method)
    return [key for key, value in origin.settings.items() if then.get(key, value) != value]
