"""Longer steps for the weights of inputs that change slowly: those say where a robot is in its gait."""

from dataclasses import dataclass

import numpy as np

from threepoint.simulation.moments import Moments
from threepoint.simulation.policy import Array


@dataclass
class SlowInputs:
    changes: Array  # each input's squared changes from step to step
    watched_steps: int = 0

    def watch(self, paths: list[Array]) -> None:
        for path in paths:
            self.changes = self.changes + np.sum(np.diff(path, axis=0) ** 2, axis=0)
            self.watched_steps += len(path) - 1

    def scales(self, moments: Moments, slowness: float) -> Array | None:
        """For each input, with a mean square of 1. None until an input has varied."""
        roughness = self.changes / max(self.watched_steps, 1) / moments.deviation() ** 2
        if not (varies := roughness > 0).any():
            return None
        scales: Array = np.power(roughness, -slowness / 2, out=np.zeros_like(roughness), where=varies)
        scales /= np.sqrt(np.mean(scales**2))
        return scales
