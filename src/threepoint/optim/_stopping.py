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
    CALLBACK = 99, "The callback asked to stop."


class Progress:
    """Watches how far the incumbent moves in windows of 100 + 10 d iterations, some ten sweeps.

    Each coordinate is measured against its own furthest distance from x0, so the test depends on neither
    the units nor the origin of x, and not at all on f.
    """

    def __init__(self, x0: Array, tol: float) -> None:
        self._x0 = x0
        self._tol = tol
        self._window = 100 + 10 * x0.size
        self._furthest = np.zeros(x0.size)
        # The first window never ends a search: the strides may still be finding their scale.
        self._previous: Array | None = None

    def verdict(self, iteration: int, z: Array) -> Stop | None:
        if iteration % self._window:
            return None
        previous, self._previous = self._previous, z
        self._furthest = np.maximum(self._furthest, np.abs(z - self._x0))
        if self._furthest.max() > 1e100:
            return Stop.UNBOUNDED
        if self._tol and previous is not None and (np.abs(z - previous) <= self._tol * self._furthest).all():
            return Stop.TOLERANCE
        return None
