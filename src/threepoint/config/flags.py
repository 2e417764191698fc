"""The flags of `threepoint train`, as entries of the same merge that a study goes through."""

from collections.abc import Mapping, Sequence
from typing import Any

from threepoint.config import defaults
from threepoint.config.arguments import from_flag, task_spec
from threepoint.config.columns import resolve_method
from threepoint.config.merge import SETTINGS, STUDY, Choice, Entry
from threepoint.errors import UserError
from threepoint.methods import METHODS


def read_flags(
    env: str, method: str, settings: Sequence[str], arguments: Sequence[str], keys: Mapping[str, Any]
) -> Choice:
    """From --set, --task-arg and the `keys` that a study has too, among which None says nothing."""
    task = task_spec(
        env, {name: _argument(text, place) for name, text, place in _assignments("--task-arg", arguments)}
    )
    method = resolve_method(method)
    if keys.get("repeats") not in (None, 1) and not METHODS[method].has_repeats:
        having = ", ".join(name for name, kind in METHODS.items() if kind.has_repeats)
        raise UserError(f"{method} has no K. --repeats is for {having}.")
    entries = [
        Entry(STUDY, key, [value] if key == "repeats" else value, f"--{key}")
        for key, value in keys.items()
        if value is not None
    ]
    entries += [Entry(SETTINGS, *pair) for pair in _assignments("--set", settings)]
    return Choice(task, task.id, method, method).merge([*defaults.entries(task, method), *entries])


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
