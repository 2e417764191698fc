"""Tasks, policies and the engine that rolls them out."""

# Part of every run's settings. Raise it when the engine, the counting or the evaluation gives other results.
REVISION = 1
