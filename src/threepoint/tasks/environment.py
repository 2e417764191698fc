"""A Gymnasium environment as a policy meets it: vectors in, and vectors out."""

import inspect
import os
import re
import warnings
from functools import cached_property
from typing import Any

import gymnasium
import numpy as np
from gymnasium.envs.registration import load_env_creator

from threepoint.errors import UserError, unknown
from threepoint.tasks import names
from threepoint.tasks.messages import without_mujoco_warnings
from threepoint.tasks.recipe import named_file
from threepoint.tasks.spaces import Actions, Array, Observations, Unsupported, actions_of
from threepoint.user_code import IMPORTED, describe, prints_to_stderr, seed_globals

_NAMES = "render_mode", "main_body"  # Ant takes its main body by number or by name


class Interface:
    """Converts between a task's spaces and a policy's vectors."""

    def __init__(self, env: str, observation_space: Any, action_space: Any) -> None:
        self.id, self.is_stock = env, names.is_stock(env)
        self.adapts = True  # the setting `adapt_to_task`
        try:
            self._observations = Observations(observation_space)
            self._typed, self._float64 = (actions_of(action_space, keep) for keep in (False, True))
        except (Unsupported, AttributeError) as error:
            raise UserError(
                f"{env} has a space that no policy fits ({error}). Use Gymnasium's Box, Discrete, "
                "MultiDiscrete or MultiBinary, or a Dict or Tuple of them."
            ) from None
        self.low, self.high = self._typed.low, self._typed.high
        self.observations: int = self._observations.size
        self.actions: int = self.low.size

    @property
    def outputs(self) -> Actions:
        """Stock tasks declare float32 but compute in float64, so their actions are not rounded."""
        return self._typed if self.adapts and not self.is_stock else self._float64

    def observe(self, observation: Any) -> Array:
        return self._observations.vector(observation)

    def action(self, outputs: Array, clip: bool) -> Any:
        """A member of the action space, if `clip`."""
        return self.outputs.decode(outputs.clip(self.low, self.high) if clip else outputs)


class Environment(Interface):
    def __init__(self, name: str, /, **options: Any) -> None:
        """The options are those of `gymnasium.make`."""
        self.arguments = {key: value for key, value in options.items() if key != "render_mode"}
        self.env = make(env := names.resolve(name), options)
        super().__init__(
            env, *(getattr(self.env, f"{kind}_space", None) for kind in ("observation", "action"))
        )

    def reset(self, seed: int) -> Any:
        """Also seeds the generators that a task of the user's may use without seeding them."""
        if not self.is_stock:
            seed = seed if seed < 2**31 or self._takes_large_seeds else seed % 2**31
            seed_globals(seed)
            self.env.unwrapped.np_random = np.random.default_rng(seed)
        return self.env.reset(seed=seed)

    @cached_property
    def _takes_large_seeds(self) -> bool:
        """Ours have 63 bits, and `numpy.random.seed` or a simulator in C may take only 32."""
        try:
            with prints_to_stderr():
                self.env.reset(seed=2**63 - 1)
        except Exception:
            return False
        return True

    def qpos(self) -> Array:
        return np.array(getattr(getattr(self.env.unwrapped, "data", None), "qpos", ()))

    def close(self) -> None:
        with prints_to_stderr():
            self.env.close()


def make(env: str, options: dict[str, Any]) -> gymnasium.Env[Any, Any]:
    """`gymnasium.make`, with a message for each argument that makes no sense."""
    for name in ("max_episode_steps", "frame_skip"):
        count = options.get(name, 1)
        if not is_count(count):
            raise UserError(f"{name} of {env} must be a whole number from 1 up, not {count!r}.")
    _refuse_unlike_defaults(env, options)
    if model := named_file("xml_file", options.get("xml_file")):
        options = options | {"xml_file": str(model)}
    if (imported := IMPORTED.get(env.rpartition(":")[0])) and imported.folder:
        os.chdir(imported.folder)
    try:
        # The warnings are of deprecations in Gymnasium's own models.
        with warnings.catch_warnings(action="ignore"), prints_to_stderr(), without_mujoco_warnings():
            made = gymnasium.make(env, disable_env_checker=True, **options)
    except (Exception, SystemExit) as error:  # the user's environment may raise anything
        refused = re.search(r"unexpected keyword argument '(\w+)'", str(error))
        if refused and refused[1] in options:
            raise UserError(f"{env}: {unknown('argument', refused[1], _parameters(env))}") from error
        raise UserError(f"cannot make {env} ({describe(error)})") from error
    _refuse_senseless_model(env, getattr(made.unwrapped, "model", None))
    return made


def is_count(value: Any) -> bool:
    return isinstance(value, int | np.integer) and not isinstance(value, bool) and bool(value >= 1)


def _refuse_senseless_model(env: str, model: Any) -> None:
    """MuJoCo compiles these, and then simulates nonsense."""
    for part in ("dof_damping", "dof_armature", "dof_frictionloss", "geom_friction", "tendon_damping"):
        if np.any(np.asarray(getattr(model, part, 0)) < 0):
            raise UserError(f"the model of {env} has a negative {part.partition('_')[2]}, in {part}.")
    if not getattr(getattr(model, "opt", None), "timestep", 1) > 0:
        raise UserError(f"the model of {env} has a timestep that is not positive.")


def _refuse_unlike_defaults(env: str, options: dict[str, Any]) -> None:
    """Python would take a misspelt `flase` for true, and a range with swapped ends for an empty one."""
    for name, usual in _defaults(env).items() if options else ():
        if (value := options.get(name)) is None or name in _NAMES:
            continue
        if isinstance(value, str) and isinstance(usual, int | float | tuple) and names.is_stock(env):
            raise UserError(f"{env}: {name} takes a value like {usual!r}, not the text {value!r}.")
        if isinstance(value, float) and np.isnan(value):
            raise UserError(f"{env}: {name} is NaN.")
        if isinstance(usual, tuple) and name.endswith("_range") and not _is_range(value):
            raise UserError(
                f"{env}: {name} takes a low end and then a high one, like {usual!r}, not {value!r}."
            )


def _is_range(value: Any) -> bool:
    try:
        low, high = value
        return bool(low <= high)
    except (TypeError, ValueError):
        return False


def _parameters(env: str) -> list[str]:
    return [*_defaults(env), "max_episode_steps"]


def _defaults(env: str) -> dict[str, Any]:
    entry = names.specification(env).entry_point
    try:
        creator: Any = load_env_creator(entry) if isinstance(entry, str) else entry
    except Exception:  # making the task names the cause
        return {}
    defaults: dict[str, Any] = {}
    for maker in getattr(creator, "__mro__", [creator]):  # a subclass may pass its arguments on
        parameters = inspect.signature(maker).parameters.values()
        named = {one.name: one.default for one in parameters if one.kind is not one.VAR_KEYWORD}
        defaults = named | defaults
        if len(named) == len(parameters) or maker.__module__.startswith("gymnasium."):
            break
    return defaults
