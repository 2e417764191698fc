"""`rollout`: one episode for each of a batch of linear policies."""

from collections import deque
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from threepoint.errors import BadValue
from threepoint.simulation.engine import Engine
from threepoint.simulation.episode import Batch
from threepoint.simulation.policy import Array, Policy
from threepoint.simulation.vector import check_options
from threepoint.tasks import names
from threepoint.tasks.recipe import named_files
from threepoint.tasks.task import Task
from threepoint.tracer.python.trees import Trees
from threepoint.user_code import mujoco_callbacks
from threepoint.user_code.mjcf import with_dependencies


@dataclass(frozen=True)
class Rollouts:
    """A row for each episode. What is recorded has zeros after an episode's end."""

    returns: Array
    lengths: NDArray[np.int64]
    qpos: Array  # the last
    unstable: NDArray[np.bool_]  # the simulation blew up, and the episode ended there
    engine: str
    observations: Array | None = None  # one more than there are steps
    actions: Array | None = None
    rewards: Array | None = None


def rollout(
    env: str,
    parts: dict[str, ArrayLike | None],
    seeds: Iterable[int] | None,
    clip: bool,
    record: bool,
    threads: int,
    engine: str,
    arguments: dict[str, Any],
) -> Rollouts:
    """`parts` are the weights, bias, obs_mean and obs_std."""
    check_options(engine, threads=threads)
    player = _engine_for(env, threads, engine, arguments)
    task, weights = player.task, _numbers("weights", parts["weights"])
    starts = _seeds(range(len(weights) if weights.ndim == 3 else 1) if seeds is None else seeds)
    shapes = (task.actions, task.observations), (task.actions,), (task.observations,), (task.observations,)
    columns = (
        _for_each(*part, shape, len(starts)) for part, shape in zip(parts.items(), shapes, strict=True)
    )
    policies = [Policy(task.id, ((w, b),), mean, std, clip) for w, b, mean, std in zip(*columns, strict=True)]
    episodes = list(player.run(Batch(policies, starts, record=record)))
    summary = ([getattr(each, name) for each in episodes] for name in ("total", "length", "qpos", "unstable"))
    recorded = map(_padded, zip(*(each.trajectory or () for each in episodes), strict=True))
    return Rollouts(*map(np.array, summary), player.name, *recorded)  # type: ignore[call-arg, arg-type]


def _seeds(seeds: Any) -> list[int]:
    listed = list(seeds) if isinstance(seeds, Iterable) else []
    if not listed or not all(isinstance(seed, int | np.integer) and seed >= 0 for seed in listed):
        raise BadValue("seeds takes a whole number from 0 up for each episode, such as range(len(weights)).")
    return [int(seed) for seed in listed]


def _numbers(name: str, values: Any) -> Array:
    try:
        return np.asarray(values, np.float64)
    except (TypeError, ValueError) as error:
        raise BadValue(f"{name} is no array of numbers ({error}).") from None


def _for_each(name: str, given: Any, shape: tuple[int, ...], count: int) -> Array:
    """One array serves every episode."""
    is_scale = name == "obs_std"
    values = np.full(shape, float(is_scale)) if given is None else _numbers(name, given)
    if values.shape not in (shape, (count, *shape)):
        raise BadValue(
            f"for {count} seeds, {name} takes the shape {(count, *shape)} or {shape}, not {values.shape}."
        )
    if not (values > 0 if is_scale else np.isfinite(values)).all():
        raise BadValue(f"{name} must be {'positive' if is_scale else 'finite, with no NaN'}.")
    return np.broadcast_to(values, (count, *shape))


def _padded(arrays: Sequence[Array]) -> Array:
    table = np.zeros((len(arrays), max(map(len, arrays)), *arrays[0].shape[1:]))
    for row, array in zip(table, arrays, strict=True):
        row[: len(array)] = array
    return table


class _Ready(NamedTuple):
    request: object
    engine: Engine
    spec: object
    files: dict[Any, tuple[int, int]]

    def is_current(self) -> bool:
        """The task has not been registered again, and its code, globals and files are as they were."""
        return (
            names.specification(self.engine.task.id) is self.spec
            and _versions(self.files) == self.files
            and (self.engine.rules is None or (self.engine.rules.still_holds() and not mujoco_callbacks()))
        )


_READY: deque[_Ready] = deque(maxlen=16)


def _engine_for(env: str, threads: int, name: str, arguments: dict[str, Any]) -> Engine:
    request = env, threads, name, Trees().split(arguments)
    for ready in _READY:
        if ready.request == request and ready.is_current():
            return ready.engine
    task = Task(env, **arguments)
    task.adapts = False  # the policy's outputs are the actions
    (engine := Engine(task, threads, name)).announce_fallback()
    files = [each for file in named_files(task.id, arguments) for each in with_dependencies(file)]
    _READY.appendleft(_Ready(request, engine, names.specification(task.id), _versions(files)))
    return engine


def _versions(files: Iterable[Any]) -> dict[Any, tuple[int, int]]:
    return {file: (file.stat().st_mtime_ns, file.stat().st_size) for file in files if file.exists()}
