"""`stp-is` and `smtp-is`: Algorithm 2 along the columns of a random matrix, with estimated L_i."""

import time
from collections import deque
from typing import Annotated, Any, ClassVar, Literal

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from threepoint.methods.base import RunSettings
from threepoint.methods.smoothness import FEWEST_POINTS, estimate_smoothness
from threepoint.methods.three_point import SmtpSettings, Stp, StpSettings
from threepoint.optim.smtp_is import SMTP_IS
from threepoint.simulation.policy import Array, Policy
from threepoint.values import Count, Number, Strict

_REMEMBERED_POINTS = 450
# A fit waits for simulation in proportion to its cost. A clock would make runs unrepeatable.
_STEPS_PER_FIT, _STEPS_PER_POINT = 20_000, 250


class _Sampling(Strict):
    sampling: Literal["importance", "uniform"] = "importance"
    uniform_share: Annotated[Number, Field(gt=0, le=1)] = 0.5
    fit_patience: Count = 1


class StpIsSettings(_Sampling, StpSettings):
    pass


class SmtpIsSettings(_Sampling, SmtpSettings):
    pass


class RandomBasis:
    """A random d × d matrix with orthogonal columns of length √d, like that of a normal direction.

    It is three rounds of random signs and a cosine transform, so it is never stored.
    """

    def __init__(self, dimension: int, random: np.random.Generator) -> None:
        self._signs = random.choice([-1.0, 1.0], (3, dimension))

    def __matmul__(self, coordinates: Array) -> Array:
        from scipy.fft import dct

        for signs in self._signs:
            coordinates = dct(signs * coordinates, norm="ortho")
        return coordinates * float(np.sqrt(len(coordinates)))


class StpIs(Stp):
    """The optimiser and the MLP both work in the coordinates of the basis."""

    label = "STP-IS"
    revision = 1
    Settings: ClassVar[type[RunSettings]] = StpIsSettings
    libraries = ("scipy", "scikit-learn")
    optimiser: SMTP_IS

    def start(self) -> None:
        self.basis = RandomBasis(self.dimension, self.random)
        self.optimiser = SMTP_IS(**self.optimiser_arguments())
        self.points: deque[NDArray[np.float32]] = deque(maxlen=_REMEMBERED_POINTS)
        self.returns: deque[float] = deque(maxlen=_REMEMBERED_POINTS)
        self.last_fit = 0
        self.tally: dict[str, float] = {"fits": 0, "fallbacks_to_uniform": 0, "fit_seconds": 0.0}

    def policy_at(self, point: Array) -> Policy:
        return super().policy_at(self.basis @ point)

    def learn(self, points: Array, values: Array) -> None:
        super().learn(points, values)
        if self.settings.sampling == "uniform":
            return
        self.points.extend(points.astype(np.float32))
        self.returns.extend(values.tolist())
        wait = _STEPS_PER_FIT + _STEPS_PER_POINT * len(self.points)
        wait = min(max(wait, self.last_fit), wait * self.settings.fit_patience)  # it doubles, up to a limit
        if len(self.points) >= FEWEST_POINTS and self.counter.env_steps >= self.last_fit + wait:
            self._refit()

    def _refit(self) -> None:
        started, self.last_fit = time.perf_counter(), self.counter.env_steps
        constants = estimate_smoothness(
            np.array(self.points), np.array(self.returns), int(self.tally["fits"])
        )
        if constants is None:
            self.optimiser.set_smoothness(np.ones(self.dimension))
        else:
            # With mean 1, `step` keeps its meaning; the uniform share caps the step γ / L_i.
            share = self.settings.uniform_share
            self.optimiser.set_smoothness(share + (1 - share) * constants / constants.mean())
        self.tally["fits"] += 1
        self.tally["fallbacks_to_uniform"] += constants is None
        self.tally["fit_seconds"] += time.perf_counter() - started

    def state(self) -> dict[str, Any]:
        memory = {"points": list(self.points), "returns": np.array(self.returns), "last_fit": self.last_fit}
        return {"optimiser": super().state(), "tally": self.notes(), **memory}

    def restore(self, state: dict[str, Any]) -> None:
        super().restore(state["optimiser"])
        self.points.extend(state["points"])
        self.returns.extend(state["returns"].tolist())
        self.last_fit, self.tally = state["last_fit"], dict(state["tally"])

    def notes(self) -> dict[str, Any]:
        return dict(self.tally)


class SmtpIs(StpIs):
    label = "SMTP-IS"
    Settings = SmtpIsSettings
