"""The settings that a run has unless its user says otherwise. They all stand in config/."""

from collections.abc import Collection
from functools import cache
from typing import Any

from threepoint.config.yaml_file import read_document
from threepoint.errors import UserError, unknown
from threepoint.methods import METHODS
from threepoint.resources import CONFIG
from threepoint.tasks import names
from threepoint.values import number, plain_name, whole


@cache
def _file(name: str) -> dict[str, Any]:
    return read_document(CONFIG / name).content


def _task(env: str) -> dict[str, Any]:
    tasks = _file("tasks.yaml")
    return {**tasks["other"], **tasks.get(env, {})}


def resolve_method(text: object, choices: Collection[str] = METHODS) -> str:
    """Case and punctuation do not matter: `ARS (V2-t)` is `ars-v2t`."""
    for name in sorted(choices, key=lambda name: name != plain_name(text)):
        if _letters(name) == _letters(plain_name(text)):
            return name
    raise UserError(unknown("method", text, choices))


def _letters(name: str) -> str:
    return "".join(filter(str.isalnum, name))


def repeats(env: str, method: str) -> int:
    return whole(_task(env)["repeats"]) if METHODS[method].has_repeats else 1


def steps_per_episode(env: str) -> int:
    """Of an episode that runs to its time limit."""
    return names.specification(env).max_episode_steps or names.DEFAULT_MAX_STEPS


def is_timed(env: str) -> bool:
    return "lanes_microseconds_per_step" in _task(env)


def seconds_per_step(env: str, engine: str) -> float:
    """On one core."""
    task = _task(env)
    return number(task.get(f"{engine}_microseconds_per_step", task["microseconds_per_step"])) * 1e-6


def untuned_settings(env: str, method: str) -> dict[str, Any]:
    by_task = _file("methods.yaml").get(method, {})
    return {
        "threshold": names.specification(env).reward_threshold,
        **_task(env)["settings"],
        **by_task.get("all", {}),
        **by_task.get(env, {}),
    }


def tuned_settings(env: str, method: str) -> dict[str, Any]:
    winners = _file("tuned.yaml")["overrides"] or []
    return next((won["settings"] for won in winners if (won["envs"], won["methods"]) == (env, method)), {})
