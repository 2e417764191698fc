"""Methods and tasks in ordinary Python, each with a habit that could change a result without a word.

Tests copy this file into a folder of their own as `mine.py`.
"""

import os
import tempfile
from pathlib import Path

import gymnasium
import numpy as np

from threepoint.methods import LinearSearch


class Tidy(LinearSearch):
    """The reference: the methods below must make the same run."""

    def start(self):
        self.x, self.table = np.zeros(self.dimension), {1: (0.3, np.float32(2))}

    def move(self):
        step, scale = self.table[1]
        assert type(self.table[1]) is tuple and type(scale) is np.float32
        move = step * self.random.standard_normal(self.dimension)
        here, there = self.values([self.x, self.x + move], incumbents=1)
        return move * (there > here - 1)

    def iterate(self):
        self.x = self.x + self.move()

    def policy(self):
        return self.policy_at(self.x)

    def state(self):
        return {"x": self.x, "table": self.table}

    def restore(self, state):
        self.x, self.table = state["x"], state["table"]


class Mutating(Tidy):
    def iterate(self):
        self.x += 1.0  # before the episodes, in which a checkpoint may fall
        self.x -= 1.0
        self.x += self.move()


class Rounding(Tidy):
    """What `Mutating` computes, without writing in place."""

    def iterate(self):
        self.x = self.x + 1.0 - 1.0
        super().iterate()


class Swallowing(Tidy):
    def iterate(self):
        try:
            super().iterate()
        except Exception:
            self.x = self.x * 0


CALLS = []


class Remembering(Tidy):
    def iterate(self):
        CALLS.append(None)
        if len(CALLS) <= 30:
            super().iterate()
        else:
            self.move()


class GloballyRandom(Tidy):
    def iterate(self):
        self.x = self.x + self.move() + 0.01 * np.random.standard_normal(self.dimension)  # noqa: NPY002


class Idle(Tidy):
    def iterate(self):
        pass


class KeepsASet(Tidy):
    def state(self):
        return {"seen": {1}}


class StartsAtNan(Tidy):
    def start(self):
        self.x, self.table = np.full(self.dimension, np.nan), {}


class Disc(gymnasium.Env):
    observation_space = action_space = gymnasium.spaces.Box(-9, 9, (2,), np.float64)

    def __init__(self, fees=None, files=(), log=None):
        self.fees, self.log, self.resets = fees or {}, log, 0
        self.fee = sum(float(Path(file).read_text()) for file in files) or 1.0

    def reset(self, *, seed=None, options=None):
        super().reset(seed=seed)
        self.at, self.hour, self.resets = self.np_random.uniform(-1, 1, 2), 0, self.resets + 1
        if self.log:
            with Path(self.log).open("a") as log:
                log.write("reset\n")
        return self.at, {}

    def step(self, action):
        self.at, self.hour = self.at + 0.02 * action, self.hour + 1
        return self.at, -self.fees.get(self.hour, self.fee) * float(self.at @ self.at), False, False, {}


class Reading(Disc):
    def __init__(self):
        super().__init__(files=["fee.txt"])


class Wandering(Disc):
    def reset(self, **options):
        os.chdir(tempfile.gettempdir())
        return super().reset(**options)


class Once(Disc):
    started = False

    def __init__(self, **options):
        assert not Once.started, "the simulator is running already"
        Once.started = True
        super().__init__(**options)


class Exiting(Disc):
    def __init__(self, hard=False):
        super().__init__()
        self.hard = hard

    def reset(self, **options):
        if self.resets > 30:
            os._exit(0) if self.hard else exit(0)
        return super().reset(**options)


for task in (Disc, Reading, Wandering, Once, Exiting):
    gymnasium.register(f"{task.__name__}-v0", task, max_episode_steps=10)
gymnasium.register(
    "Normalised-v0", lambda: gymnasium.wrappers.NormalizeObservation(Disc()), max_episode_steps=10
)
