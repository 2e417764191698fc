"""Gymnasium's tasks: their names, and the rules of the locomotion tasks."""

import os


def without_opengl() -> None:
    """For a process that draws nothing: importing MuJoCo fails if MUJOCO_GL names a missing backend."""
    os.environ["MUJOCO_GL"] = "disable"
