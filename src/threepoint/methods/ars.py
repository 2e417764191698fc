"""`ars-v1t` and `ars-v2t`: Algorithm 2 of Mania, Guy and Recht (2018), augmented random search."""

from typing import Any, Self

import numpy as np
from pydantic import model_validator

from threepoint.methods.base import LinearSearch, SearchSettings
from threepoint.simulation.policy import Policy
from threepoint.values import Count, Positive


class ArsSettings(SearchSettings):
    step: Positive = 0.02
    noise: Positive = 0.03
    directions: Count = 8
    kept: Count = 4

    @model_validator(mode="after")
    def _keep_no_more_than_there_are(self) -> Self:
        if self.kept > self.directions:
            raise ValueError(f"kept ({self.kept}) cannot exceed directions ({self.directions})")
        return self


class ArsV2(LinearSearch):
    label = "ARS V2-t"
    revision = 1
    Settings = ArsSettings

    @classmethod
    def width(cls, settings: ArsSettings, repeats: int) -> int:
        return 2 * settings.directions

    def start(self) -> None:
        self.point = np.zeros(self.dimension)

    def iterate(self) -> None:
        settings = self.settings
        directions = self.random.standard_normal((settings.directions, self.dimension))
        points = [self.point + sign * settings.noise * row for row in directions for sign in (1, -1)]
        pairs = self.values(points).reshape(-1, 2)

        stable = np.flatnonzero(np.isfinite(pairs).all(axis=1))
        best = stable[np.argsort(-pairs[stable].max(axis=1), kind="stable")[: settings.kept]]
        if len(best) and (spread := pairs[best].std()) > 0:
            gains = (pairs[best, 0] - pairs[best, 1]) / spread
            self.point = self.point + settings.step * (gains[:, None] * directions[best]).mean(axis=0)

    def policy(self) -> Policy:
        return self.policy_at(self.point)

    def state(self) -> dict[str, Any]:
        return {"point": self.point}

    def restore(self, state: dict[str, Any]) -> None:
        self.point = state["point"]


class ArsV1(ArsV2):
    label = "ARS V1-t"
    normalises = False
