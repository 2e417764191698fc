"""A Gymnasium environment as a policy meets it: vectors in, vectors out, and an end."""

import inspect
import re
import warnings
from functools import cached_property
from pathlib import Path
from typing import Any

import gymnasium
import numpy as np
from gymnasium.envs.registration import load_env_creator

from threepoint.errors import UserError, unknown
from threepoint.tasks import messages, names, rehearsal
from threepoint.tasks.recipe import Recipe, named_file
from threepoint.tasks.spaces import Actions, Array, Observations, Unsupported, actions_of
from threepoint.user_code import describe, prints_to_stderr

_NAMES = "render_mode", "main_body"  # Ant takes its main body by number or by name


class Task:
    def __init__(self, name: str, /, **options: Any) -> None:
        """The options are those of `gymnasium.make`."""
        self.id = names.resolve(name)
        self.arguments = {key: value for key, value in options.items() if key != "render_mode"}
        # Off, the task is run by the locomotion tasks' rules. See `adapt_to_task` in config/README.md.
        self.adapts = True
        self._stock = names.is_stock(self.id)
        self.env = _make(self.id, options)
        try:
            self._observations = Observations(self.env.observation_space)
            self._typed, self._float64 = (actions_of(self.env.action_space, keep) for keep in (False, True))
        except (Unsupported, AttributeError) as error:
            raise UserError(
                f"{self.id} has a space that no policy fits ({error}). Use Gymnasium's Box, Discrete, "
                "MultiDiscrete or MultiBinary, or a Dict or Tuple of them."
            ) from None
        self.low, self.high = self._typed.low, self._typed.high
        self.observations: int = self._observations.size
        self.actions: int = self.low.size

    @cached_property
    def recipe(self) -> Recipe:
        return Recipe.of(self.id, self.arguments)

    @property
    def outputs(self) -> Actions:
        """Stock tasks declare float32 but compute in float64, so their actions are not rounded."""
        return self._typed if self.adapts and not self._stock else self._float64

    def observe(self, observation: Any) -> Array:
        return self._observations.vector(observation)

    def action(self, outputs: Array, clip: bool) -> Any:
        """A member of the action space, if `clip`."""
        return self.outputs.decode(outputs.clip(self.low, self.high) if clip else outputs)

    def reset(self, seed: int) -> Any:
        return self.env.reset(seed=seed if seed < 2**31 or self._takes_large_seeds else seed % 2**31)

    def close(self) -> None:
        with prints_to_stderr():
            self.env.close()

    def check(self) -> str | None:
        """Play a few steps. Raises a UserError if the task cannot be trained; returns a lesser complaint."""
        if self.sample is not None:
            return None
        return (
            f"{self.id} ignores its seed, so its runs cannot be repeated (its reset must call "
            "super().reset(seed=seed), and all its randomness must come from self.np_random)"
        )

    def require_unchanged(self, sample: Array | None, folder: Path) -> None:
        """An edit to the task's code changes no argument, but shows in what the task does."""
        if sample is None or self.sample is None:
            return
        if sample.shape != self.sample.shape or not np.allclose(sample, self.sample, 1e-4, equal_nan=True):
            raise UserError(
                f"{folder} holds a run on another task: {self.id} no longer gives the observations and "
                "rewards that it gave then. It is untouched. Undo the change, or choose another folder."
            )

    @cached_property
    def sample(self) -> Array | None:
        """Numbers from a few fixed steps. None if they differ from one time to the next."""
        return np.empty(0) if self._stock and not self.arguments else rehearsal.repeatable_sample(self)

    @cached_property
    def _takes_large_seeds(self) -> bool:
        return self._stock or rehearsal.takes_large_seeds(self)

    @cached_property
    def max_steps(self) -> int:
        """No episode is longer."""
        if self._time_limit or self._longest_seen is None:
            return self.horizon
        return rehearsal.LONGEST_EPISODE

    @cached_property
    def horizon(self) -> int:
        """The length of a long episode. It is less than `max_steps` for a task that ends by itself."""
        return self._time_limit or max(self._longest_seen or 0, names.DEFAULT_MAX_STEPS)

    @property
    def _time_limit(self) -> int | None:
        limit = self.arguments.get("max_episode_steps") or names.specification(self.id).max_episode_steps
        return int(limit) if limit else None

    @cached_property
    def _longest_seen(self) -> int | None:
        return rehearsal.longest_episode(self) if self.adapts else None


def _make(env: str, options: dict[str, Any]) -> gymnasium.Env[Any, Any]:
    limit = options.get("max_episode_steps", 1)
    if isinstance(limit, bool) or not isinstance(limit, int | np.integer) or limit < 1:
        raise UserError(f"max_episode_steps of {env} must be a whole number from 1 up, not {limit!r}.")
    _refuse_stray_text(env, options)
    if model := named_file("xml_file", options.get("xml_file")):
        options = options | {"xml_file": str(model)}
    messages.take_over_messages()
    try:
        # The warnings are of deprecations in Gymnasium's own models.
        with warnings.catch_warnings(action="ignore"), prints_to_stderr():
            return gymnasium.make(env, disable_env_checker=True, **options)
    except Exception as error:  # the user's environment may raise anything
        refused = re.search(r"unexpected keyword argument '(\w+)'", str(error))
        if refused and refused[1] in options:
            raise UserError(f"{env}: {unknown('argument', refused[1], _parameters(env))}") from error
        raise UserError(f"cannot make {env} ({describe(error)})") from error


def _refuse_stray_text(env: str, options: dict[str, Any]) -> None:
    """Python would take a misspelt `flase` for true."""
    texts = {name: value for name, value in options.items() if isinstance(value, str) and name not in _NAMES}
    for name, usual in _defaults(env).items() if texts and names.is_stock(env) else ():
        if name in texts and isinstance(usual, int | float | tuple):
            raise UserError(f"{env}: {name} takes a value like {usual!r}, not the text {texts[name]!r}.")


def _parameters(env: str) -> list[str]:
    return [*_defaults(env), "max_episode_steps"]


def _defaults(env: str) -> dict[str, Any]:
    entry = names.specification(env).entry_point
    creator: Any = load_env_creator(entry) if isinstance(entry, str) else entry
    named = inspect.signature(creator).parameters.values()
    return {one.name: one.default for one in named if one.kind is not one.VAR_KEYWORD}
