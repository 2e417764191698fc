"""Subclasses of Gymnasium's tasks, as people write them. Each class is registered under its name."""

import math
import random
import time
from collections import deque
from math import exp

import gymnasium
import mujoco
import numpy as np
from gymnasium.envs.mujoco.ant_v5 import AntEnv
from gymnasium.envs.mujoco.hopper_v5 import HopperEnv
from gymnasium.envs.mujoco.inverted_double_pendulum_v5 import InvertedDoublePendulumEnv
from gymnasium.envs.mujoco.swimmer_v5 import SwimmerEnv
from gymnasium.spaces import Box

TRACED, REFUSED = [], {}
WEIGHTS = {"speed": 2.0}
STEPS = 0
LOG = []


def traced(task):
    gymnasium.register(f"{task.__name__}-v0", task, max_episode_steps=25)
    TRACED.append(f"traced_tasks:{task.__name__}-v0")
    return task


def refused(reason):
    """The line that is to be named ends in `# here`."""

    def register(task):
        REFUSED[TRACED.pop() if traced(task) else None] = task, reason
        return task

    return register


class Rewarded(SwimmerEnv):
    def step(self, action):
        observation, reward, terminated, truncated, info = super().step(action)
        return observation, self.reward(reward, action, info), terminated, truncated, info


@traced
class Branches(HopperEnv):
    def step(self, action):
        observation, reward, terminated, truncated, info = super().step(action)
        height = self.data.body("torso").xpos[2]
        if height > 1.22 and info["x_velocity"] < 0:
            reward += min(1.0, abs(info["x_velocity"]), height)
        elif not -0.02 <= self.data.joint("rooty").qpos[0] <= 0.02:
            reward -= max(action)
            info["tilted"] = True
        for torque in action[:2]:
            if torque > 0.5:
                reward -= 0.1
        info["parts"] = {"height": height, "foot": self.data.geom("foot_geom").xpos.copy()}
        return observation, float(reward), bool(terminated or height < 1.1), truncated, info


@traced
class Functions(Rewarded):
    def reward(self, reward, action, info):
        speeds, tip = self.data.qvel, self.get_body_com("back")
        terms = [
            WEIGHTS["speed"] * np.exp(-np.linalg.norm(tip[:2] - np.array([1.0, 0.5]))),
            np.clip(speeds, -1, 0.5).mean() + np.abs(speeds).max() + speeds.std() + np.tanh(action).sum(),
            math.sqrt(1 + action @ action) + exp(-(reward**2)) + math.atan2(tip[1], tip[0]),
            np.log1p(np.square(action)).dot([1, 2]) + np.power(abs(reward), 1.5) + 2**reward,
            np.where(action > 0, action, 0.1).sum() + np.sum(speeds > 0) + np.sign(action[0]),
            np.linalg.norm(self.data.xpos[1:], axis=1).min() + np.linalg.norm([tip[0], 2.0], ord=1),
            np.cross(self.data.xmat[1].reshape(3, 3) @ tip, self.data.xquat[2][1:])[2],
            np.arccos(np.cos(self.data.qpos[2] + 1)) + (self.data.qpos[3] + np.pi) % (2 * np.pi),
            round(reward, 1) + int(3 * action[0]) + np.argmax(action) + action[action > 0].sum(),
            np.mean([reward, self.data.time]) + np.maximum(0, speeds[::2] * self.model.body_mass[1]).sum(),
        ]
        gated = np.zeros(3)
        gated[:2] = action
        gated[gated < 0] = 0
        return sum(terms) + gated.sum()


@traced
class Goal(SwimmerEnv):
    def __init__(self, **options):
        super().__init__(**options)
        self.observation_space = Box(-np.inf, np.inf, (13,), np.float32)

    def reset_model(self):
        self.goal = self.np_random.uniform([-1, 0], [1, 2])
        self.side = 1 if self.np_random.random() < 0.5 else -1
        self.last_action, self.steps = np.zeros(2), 0
        return super().reset_model()

    def _get_obs(self):
        extra = self.goal - self.data.qpos[:2], self.last_action, [self.steps / 49]
        return np.concatenate([super()._get_obs(), *extra]).astype(np.float32)

    def step(self, action):
        jerk = np.square(action - self.last_action).sum()
        self.last_action[:] = action
        self.steps += 1
        if self.steps % 7 == 0:
            self.goal = self.goal[::-1] * self.side
        observation, reward, *_ = super().step(self.side * action)
        return observation, reward - jerk, False, self.steps >= 20 + self.side, {"steps": self.steps}


class Filter:
    def __init__(self):
        self.level = 0.0

    def __call__(self, value):
        self.level += 0.3 * (value - self.level)
        return self.level


@traced
class Remembers(Rewarded):
    def reset(self, *, seed=None, options=None):
        self.previous, self.phase, self.has_turned = None, "start", False
        self.recent, self.smooth = deque([0.0] * 3, maxlen=3), Filter()
        return super().reset(seed=seed, options=options)

    def reward(self, reward, action, info):
        if self.previous is not None:
            reward -= np.abs(action - self.previous).sum()
        self.previous = action.copy()
        self.recent.append(reward)
        self.has_turned = self.has_turned or self.data.qpos[2] > 0.1
        if self.phase == "start" and self.data.time > 0.4:
            self.phase = "cruise"
        self.never_read = reward
        return np.mean(self.recent) + self.smooth(reward) + (self.phase == "cruise") + 2 * self.has_turned


@traced
class Uncopied(SwimmerEnv):
    def step(self, action):
        view = self.data.qpos[:2]
        self.data.ctrl[:] = -0.5 * self.data.qpos[3:] + action
        for _ in range(2):
            mujoco.mj_step(self.model, self.data)
        return self._get_obs(), (self.data.qpos[:2] - view).sum() + view[0], False, False, {}


@traced
class Chooses(Rewarded):
    def reset_model(self):
        self.heading = [-1.0, 0.5, 2.0][self.np_random.integers(3)] + self.np_random.exponential()
        self.heading += self.np_random.choice(np.arange(20.0), 2, replace=False)[0]
        self.heading *= {"on": 1, "back": -1}[self.np_random.choice(["on", "back"], p=[0.7, 0.3])]
        return super().reset_model()

    def reward(self, reward, action, info):
        return reward * self.heading


@traced
class Redraws(Chooses):
    """Its real reset runs."""

    def reset(self, *, seed=None, options=None):
        _, info = super().reset(seed=seed)
        while abs(self.heading) < 10:
            self.heading = self.np_random.normal(0, 20)
        self.heading = (options or {}).get("heading", self.heading)
        mujoco.mj_step(self.model, self.data, 3)
        return self._get_obs(), info


@traced
class Clocked(Rewarded):
    waypoints = np.array([[0.0, 1.0], [2.0, 0.5], [-1.0, 3.0]])

    def reset_model(self):
        self.t, self.ring, self.bins, self.fell = 90, np.zeros(4), np.zeros(1, int), False
        self.window = deque(maxlen=10)
        return super().reset_model()

    def reward(self, reward, action, info):
        self.t += 1
        self.ring[self.t % 4], self.bins[0] = reward, 2.5 * action[0]
        self.window.append(reward)
        clock = (self.t * self.dt) % 0.8 + (self.t * self.dt) // 0.9 + self.t % -7 + (self.fell is True)
        self.fell = bool(reward < 0)
        tables = self.ring[-1] + self.waypoints[self.t % 3] @ action + self.bins[0] + sum(self.window)
        return clock + tables + np.interp(action[0], [-0.5, 0, 0.5], [1, 0, 3])


@traced
class Sites(InvertedDoublePendulumEnv):
    def step(self, action):
        before = self.data.site("tip").xpos[0]
        observation, _, *rest = super().step(action)
        return observation, self.data.site_xpos[0, 0] - before, *rest


@traced
class Contacts(AntEnv):
    def _get_rew(self, x_velocity, action):
        touching = np.linalg.norm(self.data.cfrc_ext, axis=1) > 1
        return touching.sum() + self.data.subtree_com[1, 2] - self.data.actuator_force @ action, {}


@refused("draws a random number")
class Noisy(Rewarded):
    def reward(self, reward, action, info):
        return reward + self.np_random.normal()  # here


@refused("draws a random number")
class RarelyNoisy(Rewarded):
    def reward(self, reward, action, info):
        if self.data.qpos[0] > 50:
            return reward + np.random.rand()  # noqa: NPY002  # here
        return reward


@refused("draws a random number")
class Whimsical(Rewarded):
    def reward(self, reward, action, info):
        return reward + 0 * random.random()  # here


@refused("draws a random number")
class Sampler(Rewarded):
    def reward(self, reward, action, info):
        return reward + 0 * self.action_space.sample()[0]  # here


@refused("calls time")
class Hurried(Rewarded):
    def reward(self, reward, action, info):
        return reward + (time.time() < 0)  # here


@refused("changes MuJoCo's model or data")
class Heavier(SwimmerEnv):
    def reset_model(self):
        self.model.body_mass[1] = self.np_random.uniform(20, 40)  # here
        return super().reset_model()


@refused("changes MuJoCo's model or data")
class Thicker(SwimmerEnv):
    def reset_model(self):
        if self.np_random.choice([False, True], p=[0.999, 0.001]):
            self.model.opt.viscosity = 0.3  # here
        return super().reset_model()


@refused("changes MuJoCo's model or data")
class Windy(SwimmerEnv):
    def step(self, action):
        self.data.xfrc_applied[1, 0] = 5.0  # here
        return super().step(action)


@refused("no data.ncon")
class Touchy(Rewarded):
    def reward(self, reward, action, info):
        return reward - self.data.ncon  # here


@refused("no data.qfrc_bias")
class Biased(Rewarded):
    def reward(self, reward, action, info):
        return reward - self.data.qfrc_bias[0]  # here


@refused("changes STEPS")
class Counted(Rewarded):
    def reward(self, reward, action, info):
        global STEPS
        STEPS += 1  # here
        return reward


@refused("changes LOG")
class Logged(Rewarded):
    def reward(self, reward, action, info):
        LOG.append(reward)  # here
        return reward


@refused("self.episodes outlives a reset")
class Curriculum(Rewarded):
    episodes = 0

    def reset_model(self):
        self.episodes += 1  # here
        return super().reset_model()

    def reward(self, reward, action, info):
        return reward + (self.episodes > 10_000)


@refused("self.best outlives a reset")
class Record(Redraws):
    best = 0.0

    def reward(self, reward, action, info):
        self.best = max(self.best, self.data.qpos[0])  # here
        return reward - self.best


@refused("self.path keeps growing")
class Diary(Rewarded):
    def reset_model(self):
        self.path = []  # here
        return super().reset_model()

    def reward(self, reward, action, info):
        self.path.append(reward)
        return max(self.path)


@refused("known only when it runs")
class Table(Rewarded):
    def reward(self, reward, action, info):
        return [0.0, 1.0][int(reward > 0)]  # here


@refused("step MuJoCo once")
class Twice(SwimmerEnv):
    def step(self, action):
        self.do_simulation(action, 1)
        self.do_simulation(action * self.data.qpos[3], 1)  # here
        return self._get_obs(), 0.0, False, False, {}


@refused("self.goal outlives a reset")
class Lazy(Rewarded):
    goal = None

    def reset_model(self):
        if self.goal is None:  # here
            self.goal = self.np_random.uniform()
        return super().reset_model()

    def reward(self, reward, action, info):
        return reward * self.goal


@refused("self.gain differs from one copy")
class Individual(Rewarded):
    def __init__(self):
        super().__init__()
        self.gain = np.random.default_rng().random()

    def reward(self, reward, action, info):
        return reward * self.gain  # here


@refused("self.goal is changed in place, and has another name")
class Aliased(Rewarded):
    def reset_model(self):
        self.start = np.zeros(2)
        self.goal = self.start  # here
        return super().reset_model()

    def reward(self, reward, action, info):
        if self.data.qpos[0] > 50:
            self.goal += 1
        return self.start[0]


@refused("draws a random number")
class Unguarded(Rewarded):
    def reward(self, reward, action, info):
        try:
            return reward + (self.data.qpos[0] > 50 and self.np_random.normal())  # here
        except:  # noqa: E722
            return reward


@refused("asks for the type")
class Contained(Rewarded):
    def reward(self, reward, action, info):
        return reward + self.action_space.contains(action)  # here


def counter():
    count = 0

    def next_count():  # here
        nonlocal count
        count += 1
        return count

    return next_count


@refused("changes count")
class Scheduled(Rewarded):
    schedule = staticmethod(counter())

    def reward(self, reward, action, info):
        return reward + (self.schedule() > 10_000)
