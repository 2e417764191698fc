"""The settings that a run has unless its user says otherwise. config/ has those that depend on the task."""

from functools import cache
from typing import Any

from threepoint.methods import METHODS
from threepoint.resources import CONFIG
from threepoint.study.entries import SETTINGS, STUDY, Author, Entry, TaskSpec
from threepoint.study.yaml_file import read_document
from threepoint.tasks import names
from threepoint.values import number, whole


@cache
def _file(name: str) -> dict[str, Any]:
    return read_document(CONFIG / name).content


def _task(env: str) -> dict[str, Any]:
    tasks = _file("tasks.yaml")
    return {**tasks["other"], **tasks.get(_kin(env), {}), **tasks.get(env, {})}


def _kin(env: str) -> str:
    """The task whose defaults this one has, where it has none of its own."""
    return str(_file("tasks.yaml").get(env, {}).get("like", env))


def repeats(env: str, method: str) -> int:
    return whole(_task(env)["repeats"]) if METHODS[method].has_repeats else 1


def steps_per_episode(env: str) -> int:
    """Of an episode that runs to its time limit."""
    return names.specification(env).max_episode_steps or names.DEFAULT_MAX_STEPS


def is_timed(env: str) -> bool:
    return "lanes_microseconds_per_step" in _task(env)


@cache
def seconds_per_step(env: str, engine: str) -> float:
    """On one core."""
    task = _task(env)
    return number(task.get(f"{engine}_microseconds_per_step", task["microseconds_per_step"])) * 1e-6


def entries(task: TaskSpec, method: str, tuned: bool = True) -> list[Entry]:
    """What lies beneath every config, the more specific last."""
    env, by_task = task.id, _file("methods.yaml").get(method, {})
    # Pusher's rewards are all negative, and it is registered with a threshold of 0.
    registered = None if env.startswith("Pusher-v") else names.specification(env).reward_threshold
    blocks = [
        ("tasks.yaml", {"threshold": registered}),
        ("tasks.yaml", _task(env)["settings"]),
        ("methods.yaml", by_task.get("all", {})),
        ("methods.yaml", by_task.get(env, by_task.get(_kin(env), {}))),
        *((file, _winner(file, env, method)) for file in ("tuned.yaml", "refined.yaml") if tuned),
    ]
    return [
        Entry(STUDY, "repeats", [repeats(env, method)], "config/tasks.yaml", Author.DEFAULTS),
        *(
            Entry(
                SETTINGS,
                key,
                _shift(task, value) if key == "shift" else value,
                f"config/{file}",
                Author.DEFAULTS,
            )
            for file, settings in blocks
            for key, value in settings.items()
        ),
    ]


def _winner(file: str, env: str, method: str) -> dict[str, Any]:
    won = {
        each["envs"]: each["settings"] for each in _file(file)["overrides"] or [] if each["methods"] == method
    }
    return dict(won.get(env, won.get(_kin(env), {})))


def _shift(task: TaskSpec, shift: Any) -> Any:
    """It is a share of the alive bonus, so it follows an argument that changes the bonus."""
    usual, bonus = number(_task(task.id)["settings"].get("shift", 0)), task.arguments.get("healthy_reward")
    return number(shift) * bonus / usual if usual and isinstance(bonus, int | float) else shift
