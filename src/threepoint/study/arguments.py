"""A task's keyword arguments. No model says what each one is, so its spelling does."""

import math
import re
from collections.abc import Mapping
from typing import Any

from threepoint.errors import UserError
from threepoint.study.entries import TaskSpec
from threepoint.study.yaml_file import Quoted, parse_document
from threepoint.tasks import names, recipe, without_opengl
from threepoint.user_code.process import isolated
from threepoint.values import number, whole

_WORDS = {
    **dict.fromkeys(["true", "yes", "on"], True),
    **dict.fromkeys(["false", "no", "off"], False),
    **dict.fromkeys(["none", "null", "~"], None),
}


def typed(value: Any) -> Any:
    """Numbers, truth values and None from their text. What stood in quotes stays text."""
    if isinstance(value, dict):
        return {_typed_key(key): typed(item) for key, item in value.items()}
    if isinstance(value, list):
        return [typed(item) for item in value]
    if value is None or isinstance(value, Quoted):
        return value and str(value)
    text = str(value).lower()
    if text in _WORDS:
        return _WORDS[text]
    if re.fullmatch(r"[+-]?\.?inf(inity)?", text):
        return -math.inf if text.startswith("-") else math.inf
    if re.fullmatch(r"[+-]?\d+(_\d{3})*", text):
        return whole(text)
    if re.fullmatch(r"[+-]?((\d+\.?\d*|\.\d+)(e[+-]?\d{1,3})?|\d+,\d+)", text):
        return number(text)
    if text.startswith("(") and text.endswith(")"):  # as Python writes a range
        return tuple(from_flag(f"[{value[1:-1]}]", str(value)))
    return value


def _typed_key(key: Any) -> Any:
    """Words such as `on` and `no` are too common as names to be truth values here."""
    return str(key) if key.lower() in ("yes", "no", "on", "off") else typed(key)


def from_flag(text: str, source: str) -> Any:
    if text.startswith(("[", "{", '"', "'")):
        return typed(parse_document(f"value: {text}", source).content["value"])
    return typed(text)


def task_spec(text: str, arguments: Mapping[str, Any]) -> TaskSpec:
    env = names.resolve(text)
    for name in arguments:
        if not name.isidentifier() or name == "render_mode":
            raise UserError(f"{name!r} cannot be an argument of a task that is trained.")
    steps = arguments.get("max_episode_steps")
    if isinstance(steps, float) and steps.is_integer():
        arguments = {**arguments, "max_episode_steps": int(steps)}
    spec = TaskSpec(env, dict(sorted(arguments.items())), recipe.fingerprint(env, arguments))
    if arguments:  # only the task itself can say whether it takes them
        isolated(lambda: _make_and_close(spec))
    return spec


def _make_and_close(task: TaskSpec) -> None:
    without_opengl()
    from threepoint.tasks.environment import Environment

    Environment(task.id, **task.arguments).close()
