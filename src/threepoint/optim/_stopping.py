"""Why a minimisation ends."""

from enum import Enum

import numpy as np

from threepoint.optim._inputs import Array


class Stop(Enum):
    """Each reason, with its `status` and `message`. As in SciPy, 0 is success and 99 the callback."""

    TOLERANCE = 0, "The best point has stopped moving, to within tol."
    TARGET = 0, "The target value was reached."
    BUDGET = 1, "The budget of max_evals evaluations is spent."
    ITERATIONS = 1, "The limit of maxiter iterations was reached."
    NO_FINITE_VALUE = 2, "The function gave no finite value at any point that was tried."
    UNBOUNDED = 3, "The best point has run off beyond 1e100: the function seems to have no minimum."
    EXCEPTION = 4, "An exception or an interrupt ended the search."
    NOISY = (
        5,
        (
            "The function is noisy: it gave different values at one point, so the lowest value was luck. "
            "Give repeats=4 or more, to search on averages."
        ),
    )
    CALLBACK = 99, "The callback asked to stop."


class Progress:
    """Watches for 100 + 5 d iterations, at least four sweeps, in which the incumbent hardly moves.

    Each coordinate is measured against its own furthest distance from x0, so the test depends on neither
    the units nor the origin of x, and not at all on f.
    """

    def __init__(self, x0: Array, tol: float) -> None:
        self._x0 = x0
        self.tol = tol
        self._window = 100 + 5 * x0.size
        self._furthest = np.zeros(x0.size)
        self._anchor, self._rests_since = x0, 0

    def reach(self, z: Array) -> Array:
        """A length for each coordinate: its size or the way that it has come, or else the others' length."""
        reach = np.maximum(np.maximum(self._furthest, np.abs(z - self._x0)), np.abs(z))
        return np.where(reach > 0, reach, reach.max() or 1.0)

    def verdict(self, iteration: int, z: Array) -> Stop | None:
        if iteration % (self._window // 10):
            return None
        self._furthest = np.maximum(self._furthest, np.abs(z - self._x0))
        if self._furthest.max() > 1e100:
            return Stop.UNBOUNDED
        if not (np.abs(z - self._anchor) <= self.tol * self._furthest).all():
            self.start_from(iteration, z)
        return Stop.TOLERANCE if self.tol and iteration - self._rests_since >= self._window else None

    def start_from(self, iteration: int, z: Array) -> None:
        self._anchor, self._rests_since = z, iteration
