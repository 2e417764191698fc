"""A Gymnasium environment, checked, with the sizes that a policy must have."""

import warnings
from typing import Any

import gymnasium
import numpy as np
from gymnasium.spaces import Box

from threepoint.errors import UserError
from threepoint.tasks import messages, names


class Task:
    def __init__(self, name: str, **options: Any) -> None:
        self.id = names.resolve(name)
        messages.take_over_messages()
        try:
            with warnings.catch_warnings(action="ignore"):  # deprecations in Gymnasium's own models
                self.env = gymnasium.make(self.id, disable_env_checker=True, **options)
        except Exception as error:  # the user's environment may raise anything
            raise UserError(f"cannot make {self.id} ({type(error).__name__}: {error})") from error
        observations, actions = self.env.observation_space, self.env.action_space
        if not (isinstance(observations, Box) and isinstance(actions, Box)):
            raise UserError(
                f"{self.id} has {type(observations).__name__} observations and {type(actions).__name__} "
                "actions; both must be Box spaces."
            )
        self.low = actions.low.astype(np.float64).ravel()
        self.high = actions.high.astype(np.float64).ravel()
        self.observations: int = observations.low.size
        self.actions: int = self.low.size
        self.max_steps = names.specification(self.id).max_episode_steps or names.DEFAULT_MAX_STEPS
