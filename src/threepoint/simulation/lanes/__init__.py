"""The lanes engine: a MuJoCo task's own `reset` and `step` as vector code, with one episode in each lane."""
