"""Trial episodes before any training, to find what is wrong with a task and how its episodes end.

Gymnasium's own checker would refuse tasks that train well, such as one whose observations leave their bounds.
"""

import contextlib
import itertools
import re
from collections.abc import Iterator
from typing import Any

import numpy as np
from gymnasium import Wrapper
from gymnasium.wrappers import NormalizeObservation, NormalizeReward

from threepoint.errors import UserError
from threepoint.tasks.environment import Environment
from threepoint.tasks.messages import without_mujoco_warnings
from threepoint.tasks.spaces import Array
from threepoint.user_code import describe, prints_to_stderr

# A task without a time limit that has not ended by then is taken never to end.
LONGEST_EPISODE = 100_000

_SEEDS, _STEPS, _SAMPLED_READINGS = (1, 2), 10, 32

_OLD_STEP = (
    "its step returns the four values of the old Gym. Return (observation, reward, terminated, truncated, "
    "info), where terminated is the old done and truncated may be False"
)


class TaskCrashed(UserError):
    """The task's own code raised, which may be the fault of the machine or of the moment."""


def refuse_untrainable(task: Environment, clip: bool) -> None:
    """Tasks that would train without an error, but to a policy that means nothing."""
    layer: Any = task.env
    while isinstance(layer, Wrapper):
        if isinstance(layer, NormalizeObservation | NormalizeReward) and layer.update_running_mean:
            raise UserError(
                f"{task.id} cannot be trained inside {type(layer).__name__}: the wrapper's statistics "
                "outlive an episode, and are not stored with the policy. Remove it: the methods normalise "
                "observations already, and need no scaled reward."
            )
        layer = layer.env
    unlimited = np.flatnonzero(~(task.low < task.high))
    if clip and len(unlimited) and hasattr(getattr(layer, "model", None), "nu"):
        raise UserError(
            f"{task.id} cannot be trained with clip: actuator {unlimited[0]} has no ctrlrange, so "
            "Gymnasium gives it the range [0, 0], and would clip its action to 0. Give it a ctrlrange, or "
            "set clip=false."
        )


def differ(sample: Array | None, other: Array | None) -> bool:
    """Whether two samples show that they are of different tasks."""
    if sample is None or other is None:
        return False
    return sample.shape != other.shape or not np.allclose(sample, other, 1e-4, equal_nan=True)


def repeatable_sample(task: Environment) -> Array | None:
    """Each seed is played twice, with another between, since an episode may leak into the next."""
    with _blamed_on(task):
        plays = [list(itertools.islice(_play(task, seed, 0.5), _STEPS + 1)) for seed in _SEEDS * 2]
    if not any(np.isfinite(reward) for play in plays for _, reward in play[1:]):
        raise UserError(f"{task.id} cannot be trained: every reward that it gave was NaN or infinite.")

    def numbers(some: list[list[tuple[Array, float]]], readings: int | None = None) -> Array:
        return np.concatenate([[*seen[:readings], reward] for play in some for seen, reward in play])

    first, again = plays[: len(_SEEDS)], plays[len(_SEEDS) :]
    repeats = np.array_equal(numbers(first), numbers(again), equal_nan=True)
    return numbers(first, _SAMPLED_READINGS) if repeats else None


def longest_episode(task: Environment) -> int | None:
    """Of an idle and of a random policy. None if either would go on for ever."""
    lengths = []
    with _blamed_on(task):
        for seed, deviation in zip(_SEEDS, (0.0, 0.5), strict=True):
            steps = itertools.islice(_play(task, seed, deviation), 1, LONGEST_EPISODE + 2)
            lengths.append(sum(1 for _ in steps))
            if lengths[-1] > LONGEST_EPISODE:
                return None
    return max(lengths)


def _play(task: Environment, seed: int, deviation: float) -> Iterator[tuple[Array, float]]:
    """The observation and the reward at the reset and after each step."""
    random, (middle, half_width) = np.random.default_rng(seed), task.outputs.frame()
    result = task.reset(seed)
    if not (isinstance(result, tuple | list) and len(result) == 2 and isinstance(result[1], dict | None)):
        raise _Breach("its reset must return (observation, info), where info may be {}")
    yield _observation(task, result[0], "reset"), 0.0
    ended = False
    while not ended:
        outputs = middle + half_width * deviation * random.standard_normal(task.actions)
        result = task.env.step(task.action(outputs, clip=True))
        if complaint := _step_complaint(result):
            raise _Breach(complaint)
        observation, reward, terminated, truncated, _ = result
        if np.size(terminated) != 1 or np.size(truncated) != 1:
            raise _Breach("terminated and truncated must each be one truth value")
        yield _observation(task, observation, "step"), _reward(reward)
        ended = terminated or truncated


def _observation(task: Environment, observation: Any, source: str) -> Array:
    with contextlib.suppress(TypeError, ValueError, LookupError):
        if observation is not None and len(vector := task.observe(observation)) == task.observations:
            return vector
    shown = f"of shape {observation.shape}" if hasattr(observation, "shape") else f"{observation!r:.80}"
    raise _Breach(f"the observation from its {source}, {shown}, does not fit {task.env.observation_space}")


def _reward(reward: Any) -> float:
    with contextlib.suppress(TypeError, ValueError):
        if not isinstance(reward, str | None):
            return float(np.array(reward, dtype=np.float64).item())
    raise _Breach(f"its reward must be one number, not {reward!r:.80}")


class _Breach(Exception):
    pass


@contextlib.contextmanager
def _blamed_on(task: Environment) -> Iterator[None]:
    try:
        with prints_to_stderr(), without_mujoco_warnings():
            yield
    except _Breach as breach:
        raise UserError(f"{task.id} cannot be trained: {breach}.") from None
    except (Exception, SystemExit) as error:  # the user's environment may raise anything
        if cause := _cause_behind_wrappers(task, error):
            raise UserError(f"{task.id} cannot be trained: {cause}.") from error
        raise TaskCrashed(f"{task.id} failed in a trial episode ({describe(error)}).") from error


def _cause_behind_wrappers(task: Environment, error: BaseException) -> str | None:
    """Gymnasium's wrappers stumble over an old interface before we can see it."""
    if isinstance(error, TypeError) and re.search("unexpected keyword argument '(seed|options)'", str(error)):
        return "its reset must be reset(self, *, seed=None, options=None), and call super().reset(seed=seed)"
    with contextlib.suppress(Exception), prints_to_stderr(), without_mujoco_warnings():
        bare = task.env.unwrapped
        bare.reset(seed=0)
        return _step_complaint(bare.step(task.action(task.outputs.frame()[0], clip=True)))
    return None


def _step_complaint(result: Any) -> str | None:
    count = len(result) if isinstance(result, tuple | list) else 1
    if count == 4:
        return _OLD_STEP
    return None if count == 5 else "its step must return (observation, reward, terminated, truncated, info)"
