"""Policies, and the engines that turn a policy and a seed into an episode."""

# Part of every run's settings. Raise it when an engine, the counting or the evaluation gives other results.
REVISION = 1

# MuJoCo stands for the reference: a task's own simulator, stepped as Gymnasium steps it.
LANES, MUJOCO = ENGINES = "lanes", "mujoco"
