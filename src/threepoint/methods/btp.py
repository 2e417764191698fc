"""`btp`: block three-point search on a linear policy."""

import math
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, model_validator

from threepoint.methods.base import LinearSearch, SearchSettings
from threepoint.optim.btp import BTP
from threepoint.simulation.policy import Policy
from threepoint.values import Count, NoneFromText, Positive


class BtpSettings(SearchSettings):
    clip: bool = True
    bias: bool = True
    step: Annotated[Positive | None, NoneFromText] = None
    block: Annotated[Annotated[Count, Field(le=256)] | None, NoneFromText] = None
    candidates: Annotated[Count, Field(le=256)] = 24
    kept: Annotated[Count | None, NoneFromText] = None

    @model_validator(mode="after")
    def _keep_no_more_than_there_are(self) -> Self:
        if (self.kept or 1) > (self.block or 1):
            raise ValueError(f"kept ({self.kept}) needs a block of at least that many")
        return self


class Btp(LinearSearch):
    label = "BTP"
    revision = 1
    Settings = BtpSettings

    @classmethod
    def width(cls, settings: BtpSettings, repeats: int) -> int:
        return (settings.block or 12) + 1  # the default block needs the dimension; this is Hopper's

    def start(self) -> None:
        settings = self.settings
        action_deviation = settings.step or 2 / math.sqrt(self.dimension)
        if settings.adapt_to_task and not settings.step:  # a tiny policy's trials would span the whole range
            action_deviation = min(action_deviation, 0.5)
        # An action sums its weights over normalised inputs, each of variance 1.
        step = action_deviation / math.sqrt(self.terms)
        self.optimiser = BTP(
            np.zeros(self.dimension),
            step,
            settings.block,
            settings.candidates,
            settings.kept,
            # Most trials lose to a good policy, and a step that shrank for that would end the search.
            step_range=(step, step),
            seed=self.random,
            reevaluate=True,
        )

    def iterate(self) -> None:
        self.optimiser.tell(-self.values(self.optimiser.ask(), incumbents=1))

    def policy(self) -> Policy:
        return self.policy_at(self.optimiser.x)

    def state(self) -> dict[str, Any]:
        return self.optimiser.state()

    def restore(self, state: dict[str, Any]) -> None:
        self.optimiser.restore(state)
