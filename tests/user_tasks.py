"""Environments as a user would register them."""

import os
import time

import gymnasium
import numpy as np


class Slide(gymnasium.Env):
    """Push a puck to the origin. It has matrix observations, and breaks under a large force."""

    observation_space = gymnasium.spaces.Box(-np.inf, np.inf, (2, 1))
    action_space = gymnasium.spaces.Box(-1, 1, (2, 1))

    def __init__(self, fails=False, slow=False):
        self.fails, self.slow = fails, slow

    def reset(self, *, seed=None, options=None):
        super().reset(seed=seed)
        if self.fails and not os.environ.get("SLIDE_IS_MENDED"):
            raise RuntimeError("the rink has melted")
        if self.slow:
            time.sleep(float(os.environ.get("SLIDE_SECONDS", 0)))
        self.position = self.np_random.uniform(-1, 1, (2, 1))
        return self.position, {}

    def step(self, action):
        self.position += np.nan if np.abs(action).max() > 1e6 else 0.2 * action
        return self.position, -np.sum(self.position**2), False, False, {}


class Dated(Slide):
    def step(self, action):
        return self.position, 0.0, False, {}


gymnasium.register("Dated-v0", Dated, max_episode_steps=10)
gymnasium.register("Slide-v0", Slide, max_episode_steps=10, reward_threshold=-2.5)
gymnasium.register("rink/Slow-v0", Slide, max_episode_steps=10, kwargs={"slow": True})
gymnasium.register("Melted-v0", Slide, max_episode_steps=10, kwargs={"fails": True})
