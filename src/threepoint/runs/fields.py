"""The fields of run.json, as they are checked on reading. Further fields are allowed."""

from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, ValidationError, model_validator

from threepoint.errors import UserError
from threepoint.values import explain

Tally = Annotated[int, Field(ge=0)]
Limit = Annotated[int, Field(ge=1)]
Engine = Literal["lanes", "mujoco"]


class Fields(BaseModel):
    model_config = ConfigDict(strict=True, defer_build=True)

    @classmethod
    def check(cls, content: Any, path: Path, advice: str) -> None:
        try:
            cls.model_validate(content)
        except ValidationError as error:
            raise UserError(f"{path} is damaged: {explain(error.errors()[0])[1]} {advice}") from None


class _Settings(Fields):
    threshold: float | None
    curve_episodes: Limit


class JobFields(Fields):
    """Those that a run's record and a study's cell share."""

    env: str
    method: str
    repeats: Limit
    settings: _Settings
    budget: Limit | None
    max_steps: Limit | None
    max_paper_episodes: Limit | None
    stop_at_threshold: bool
    engine: Engine | None
    task_arguments: dict[str, Any]
    task_fingerprint: str | None
    given: list[str]
    sources: dict[str, str]


class _Machine(Fields):
    versions: dict[str, str]
    commit: str | None
    processor: str


class _Curve(Fields):
    rows: Limit
    last_return: float | None


class RecordFields(JobFields, _Machine):
    seed: Tally
    engine: Engine
    engine_obstacle: str | None
    outputs: list[str]
    status: Literal["reached", "budget", "diverged"]
    stopped_by: Literal["episodes", "steps", "paper_episodes", "threshold", "divergence"]
    episodes: Tally
    env_steps: Tally
    paper_episodes: float
    episodes_to_threshold: Tally | None
    confirmed_return: float | None
    policy_return: float | None
    eval_episodes: Tally
    unstable_episodes: Tally
    episodes_with_gaps: Tally
    notes: dict[str, Any]
    seconds: float
    earlier_machines: list[_Machine]
    curve: _Curve

    @model_validator(mode="after")
    def _check_status(self) -> Self:
        reached = self.status == "reached"
        for name in ("episodes_to_threshold", "confirmed_return"):
            if (getattr(self, name) is not None) != reached:
                raise ValueError(f"its {name} does not fit its status, {self.status!r}")
        if reached and self.settings.threshold is None:
            raise ValueError("its status is 'reached', but it has no threshold")
        return self
