"""Helpers that several test files share."""

import numpy as np

from threepoint.control.policy import Policy
from threepoint.control.task import Task


def linear_policy(env, scale=0.1, seed=0, clip=False):
    task, random = Task(env), np.random.default_rng(seed)
    layer = random.normal(0, scale, (task.actions, task.observations)), random.normal(0, scale, task.actions)
    mean, std = random.normal(0, 0.1, task.observations), random.uniform(0.5, 2, task.observations)
    return Policy(task.id, (layer,), mean, std, clip)
