"""The ask/tell protocol that every optimiser shares."""

import math
from abc import ABC, abstractmethod
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from threepoint.optim._inputs import Array, comparable, vector


class AskTell(ABC):
    """An optimiser that hands out points and is told their values.

    Attributes:
        z: The incumbent, the best point so far.
        x: The heavy-ball iterate, a moving average of incumbents.
        value: f(z), or infinity while no finite value is known.
        iteration: The number of finished iterations.
    """

    def __init__(self, x0: ArrayLike) -> None:
        self.z = vector("x0", x0)
        self.x = self.z.copy()
        self.value = math.inf
        self.iteration = 0
        self._points: Array | None = None
        self._bounds: tuple[Array, Array] | None = None

    def ask(self) -> Array:
        """The points to evaluate, one to a row; the same ones again until `tell` is called."""
        if self._points is None:
            points = self._propose()
            self._points = points if self._bounds is None else points.clip(*self._bounds)
        return self._points.copy()

    def tell(self, values: ArrayLike) -> None:
        """Take the values at the points of `ask`. Ties keep the incumbent; NaN and infinity lose."""
        if self._points is None:
            raise RuntimeError("tell() needs an ask() before it")
        self._update(self._points, comparable(values, len(self._points)))
        self._points = None

    def _confine(self, lower: Array, upper: Array) -> None:
        """Project every point onto a box that holds x0."""
        self._bounds = lower, upper

    def _jump(self, z: Array, value: float, lengths: Array) -> None:
        """Between iterations, go on from a better point, which lay about `lengths` away."""
        self.z, self.x, self.value = z.copy(), z.copy(), value

    @abstractmethod
    def _propose(self) -> Array: ...

    @abstractmethod
    def _update(self, points: Array, values: list[float]) -> None: ...


class Resumable(AskTell):
    """An optimiser that can be saved without a pickle. A subclass adds its own parts to the state."""

    _rng: np.random.Generator

    def state(self) -> dict[str, Any]:
        """A snapshot between two iterations, made of JSON values and arrays."""
        self._require_between_iterations("state()")
        return {
            "z": self.z.copy(),
            "x": self.x.copy(),
            "value": self.value if self.value < math.inf else None,
            "iteration": self.iteration,
            "rng": dict(self._rng.bit_generator.state),
        }

    def restore(self, state: dict[str, Any]) -> None:
        """Continue from a `state()` of an optimiser that was built with the same arguments."""
        z, x = (vector(f"the state's {key}", state[key], self.z.size) for key in "zx")
        self._rng.bit_generator.state = state["rng"]
        self.z, self.x = z, x
        self.value = math.inf if state["value"] is None else float(state["value"])
        self.iteration = int(state["iteration"])
        self._points = None

    def _is_mid_iteration(self) -> bool:
        return self._points is not None

    def _require_between_iterations(self, action: str) -> None:
        if self._is_mid_iteration():
            raise RuntimeError(f"{action} is for use between iterations; finish this one with tell() first")
