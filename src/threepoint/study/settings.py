"""From merged entries to the checked settings of a run."""

from collections.abc import Mapping, Sequence
from typing import Any

from pydantic import ValidationError

from threepoint.errors import UserError, unknown
from threepoint.methods import METHODS
from threepoint.methods.settings import as_json, revisions
from threepoint.study import defaults
from threepoint.study.entries import SEARCH, SETTINGS, Author, CellConfig, Entry, TaskSpec
from threepoint.values import explain, without_thousands


def settings_of(cell: CellConfig) -> dict[str, Any]:
    """Every setting of a run, with the revisions of the code that will make it."""
    entries = cell.section(SETTINGS)
    try:
        settings = _validate(cell.method, entries)
    except ValidationError as error:
        path, complaint = explain(error.errors()[0])
        written = [entry for entry in entries.values() if entry.author is Author.USER]
        culprit = entries.get(str(path[0])) if path else next(reversed(written), None)
        raise _fault(culprit.place if culprit else "config/", cell.method, complaint) from None
    return settings | revisions(cell.method)


def resolve_settings(env: str, method: str, given: Mapping[str, Any], tuned: bool = True) -> dict[str, Any]:
    """The settings of a run for which a program gives some."""
    entries = (Entry(SETTINGS, key, value, key) for key, value in given.items())
    task = TaskSpec(env)
    return settings_of(
        CellConfig(task, env, method, method).merge([*defaults.entries(task, method, tuned), *entries])
    )


def check_alone(entry: Entry, methods: Sequence[str]) -> None:
    """Refuse a setting that none of the `methods` would take, whatever their other settings."""
    keys = {method: METHODS[method].Settings.model_fields for method in methods}
    having = [method for method in methods if entry.key in keys[method]]
    if not having:
        known = dict.fromkeys(key for fields in keys.values() for key in fields)
        whose = methods[0] if len(methods) == 1 else "the methods"
        raise _fault(entry.place, whose, unknown("key", entry.key, known))
    if entry.section != SEARCH and all(_complaint(method, entry) for method in having):
        raise _fault(entry.place, having[0], _complaint(having[0], entry))


def _complaint(method: str, entry: Entry) -> str:
    try:
        _validate(method, {entry.key: entry})
    except ValidationError as error:
        return next((explain(fault)[1] for fault in error.errors() if fault["loc"][:1] == (entry.key,)), "")
    return ""


def _validate(method: str, entries: Mapping[str, Entry]) -> dict[str, Any]:
    values = {key: entry.value for key, entry in entries.items()}
    if "threshold" in values:
        values["threshold"] = without_thousands(values["threshold"])
    return as_json(METHODS[method].Settings.model_validate(values).model_dump())


def _fault(place: str, method: str, complaint: str) -> UserError:
    return UserError(f"{place}: in the settings of {method}, {complaint}")
