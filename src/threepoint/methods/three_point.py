"""`stp` and `smtp`: the paper's Algorithm 1 on a linear policy."""

from typing import Annotated, Any, ClassVar, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from threepoint.methods.base import LinearSearch, RunSettings, SearchSettings
from threepoint.optim.smtp import SMTP
from threepoint.optim.steps import Decreasing, InverseRoot, StepRule
from threepoint.simulation.policy import Array, Policy
from threepoint.values import NoneFromText, Number, Positive


class StpSettings(SearchSettings):
    step: Positive = 0.1
    half_life: Annotated[Positive | None, NoneFromText] = None
    sqrt_decay: bool = False
    reuse_incumbent: bool = False
    common_seeds: bool = False
    # These two are what Sener's code does, and the paper does not print.
    probe_step: Annotated[Positive | None, NoneFromText] = None
    one_worker: bool = False

    @model_validator(mode="after")
    def _know_the_incumbents_value(self) -> Self:
        if self.probe_step and self.reuse_incumbent:
            raise ValueError(
                "reuse_incumbent needs the point's value, but a probe_step moves to an untried one"
            )
        return self

    @model_validator(mode="after")
    def _decay_one_way(self) -> Self:
        if self.sqrt_decay and self.half_life:
            raise ValueError("sqrt_decay and half_life are two schedules; set half_life to none")
        return self

    def step_rule(self) -> float | StepRule:
        if self.half_life:  # step / (1 + k / half_life), in the form of Theorem 3.3
            return Decreasing(alpha=2 / (self.step * self.half_life), theta=2 / self.step)
        return InverseRoot(self.step) if self.sqrt_decay else self.step


class SmtpSettings(StpSettings):
    step: Positive = 0.05
    momentum: Annotated[Number, Field(ge=0, lt=1)] = 0.5
    evaluate: Literal["x", "z"] = "x"
    literal: bool = False


class Stp(LinearSearch):
    label = "STP"
    revision = 1
    Settings: ClassVar[type[RunSettings]] = StpSettings
    has_repeats = True

    @classmethod
    def width(cls, settings: StpSettings, repeats: int) -> int:
        return (2 if settings.reuse_incumbent else 3) * repeats

    def start(self) -> None:
        self.optimiser = SMTP(**self.optimiser_arguments())

    def optimiser_arguments(self) -> dict[str, Any]:
        return {
            "x0": np.zeros(self.dimension),
            "step": self.settings.step_rule(),
            "momentum": getattr(self.settings, "momentum", 0.0),
            "literal": getattr(self.settings, "literal", False),
            "reevaluate": not self.settings.reuse_incumbent,
            "seed": self.random,
        }

    def iterate(self) -> None:
        settings, points = self.settings, self.optimiser.ask()
        self.counter.observe_every = self.repeats if settings.one_worker else 1
        if settings.probe_step:
            points = points[0] + settings.probe_step / settings.step * (points - points[0])
        self.learn(points, self.values(points, settings.common_seeds, incumbents=len(points) - 2))

    def learn(self, points: Array, values: Array) -> None:
        self.optimiser.tell(-values)  # it minimises

    def policy(self) -> Policy:
        return self.policy_at(getattr(self.optimiser, getattr(self.settings, "evaluate", "z")))

    def state(self) -> dict[str, Any]:
        return self.optimiser.state()

    def restore(self, state: dict[str, Any]) -> None:
        self.optimiser.restore(state)


class Smtp(Stp):
    """Stp's code with a momentum. By default its policy is the moving average x, and not the incumbent z."""

    label = "SMTP"
    Settings = SmtpSettings
