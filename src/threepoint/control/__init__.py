"""Tasks, policies and the engine that rolls them out."""

import os

# Part of every run's settings. Raise it when the engine, the counting or the evaluation gives other results.
REVISION = 1


def without_opengl() -> None:
    """For a process that draws nothing: importing MuJoCo fails if MUJOCO_GL names a missing backend."""
    os.environ["MUJOCO_GL"] = "disable"
