"""How a stored run began. New defaults never disturb it, nor the further runs of its cell."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from threepoint.config import defaults
from threepoint.config.merge import SETTINGS, STUDY, Author, Choice, Entry
from threepoint.config.settings import settings_of
from threepoint.errors import UserError
from threepoint.methods import METHODS
from threepoint.runs.job import engine_of
from threepoint.runs.record import read_record
from threepoint.simulation import MUJOCO
from threepoint.training import checkpoint


class Origin(NamedTuple):
    env: str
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
        identity = (stored[key] for key in ("env", "method", "repeats", "settings"))
        return cls._make([*identity, MUJOCO if chosen else None, stored.get("given"), True])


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
    if origin is None or (origin.env, origin.method) != (choice.env, choice.method):
        return Carried(choice, settings_of(choice), given, [])
    carried = choice.merge(_stored_entries(choice, origin, shipped))
    settings = settings_of(carried)
    try:
        new = settings_of(choice)
    except UserError:  # the user's settings need not suit the new defaults
        new = {key: entry.value for key, entry in choice.section(SETTINGS).items()}
    then = dict(METHODS[choice.method].Settings.model_construct()) | settings
    kept = [f"{key} {value} (now {new[key]})" for key, value in then.items() if new.get(key, value) != value]
    if carried["repeats"] != choice["repeats"]:
        kept.append(f"K {origin.repeats} (now {choice['repeats'][0]})")
    if all(settings.get(key) == value for key, value in origin.settings.items()):
        if origin.given is None:
            return Carried(carried, settings, None, kept)
        given = sorted({*origin.given} - {"repeats"} | {*given} & {"repeats"})
    return Carried(carried, settings, given, kept)


def _given(choice: Choice) -> list[str]:
    given = [key for key, entry in choice.section(SETTINGS).items() if entry.author is Author.USER]
    return sorted(given + ["repeats"] * (choice.entries[STUDY, "repeats"].author is not Author.DEFAULTS))


def _stored_entries(choice: Choice, origin: Origin, shipped: bool) -> list[Entry]:
    kind, unrecorded = METHODS[choice.method], origin.begun and origin.given is None
    given = origin.given if origin.given is not None else ["repeats", *([] if shipped else _inferred(origin))]
    stored: dict[tuple[str, str], Any] = {}
    for key, field in kind.Settings.model_fields.items():
        entry = choice.entries.get((SETTINGS, key))
        said = entry is not None and entry.author is Author.USER
        if (unrecorded and entry and entry.misread) or not (said or key in given):
            # A setting that the run predates had its class's default.
            stored[SETTINGS, key] = origin.settings.get(key, field.get_default(call_default_factory=True))
    if "repeats" not in (*given, *_given(choice)):
        stored[STUDY, "repeats"] = [origin.repeats]
    if not choice["engine"]:
        stored[STUDY, "engine"] = origin.engine
    return [Entry(*key, value, "the stored run", Author.STORED_RUN) for key, value in stored.items()]


def _inferred(origin: Origin) -> list[str]:
    """The settings that a run of version 0.1 was given are those that were not its defaults."""
    then = defaults.of_first_release(origin.env, origin.method)
    return [key for key, value in origin.settings.items() if then.get(key, value) != value]
