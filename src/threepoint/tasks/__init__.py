"""Gymnasium's tasks: their names and arguments, and the paper's own tasks of 2018.

Importing this package registers those, as Swimmer2018-v0 to Humanoid2018-v0.
"""

import os

import gymnasium

PAPER_ROBOTS = "Swimmer", "Hopper", "HalfCheetah", "Ant", "Humanoid"

for _robot in PAPER_ROBOTS:
    gymnasium.register(f"{_robot}2018-v0", f"{__name__}.of_2018:{_robot}2018", max_episode_steps=1000)


def without_opengl() -> None:
    """For a process that draws nothing: importing MuJoCo fails if MUJOCO_GL names a missing backend."""
    os.environ["MUJOCO_GL"] = "disable"
