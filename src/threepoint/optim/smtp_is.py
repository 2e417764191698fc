"""Algorithm 2: SMTP with importance sampling. It differs from Algorithm 1 in lines 3 and 4 alone."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from threepoint.optim._inputs import Array, Seed, positive_vector
from threepoint.optim.directions import WeightedCoordinates
from threepoint.optim.smtp import SMTP
from threepoint.optim.steps import StepRule


class SMTP_IS(SMTP):
    """SMTP along direction i with probability p_i and step γ / w_i.

    Args:
        smoothness: The constants L_i, which set p = L / Σ L and w = L.
        probabilities: p, in place of what `smoothness` gives. Uniform if neither is given.
        weights: w, in place of what `smoothness` gives. All 1 if neither is given.
        basis: A matrix whose columns are the directions, in place of the coordinates. It may have any
            number of columns, and is not copied.

    The other arguments and the attributes are those of `SMTP`.
    """

    _directions: WeightedCoordinates

    def __init__(
        self,
        x0: ArrayLike,
        step: float | StepRule,
        momentum: float = 0.5,
        smoothness: ArrayLike | None = None,
        probabilities: ArrayLike | None = None,
        weights: ArrayLike | None = None,
        basis: ArrayLike | None = None,
        seed: Seed = None,
        reevaluate: bool = False,
        literal: bool = False,
    ) -> None:
        super().__init__(x0, step, momentum, "coordinates", seed, reevaluate, literal)
        self._basis = None if basis is None else _columns(basis, self.z.size)
        self._choices = self.z.size if self._basis is None else self._basis.shape[1]
        self.set_smoothness(np.ones(self._choices) if smoothness is None else smoothness)
        self._set_sampling(
            self.probabilities if probabilities is None else probabilities,
            self.weights if weights is None else weights,
        )

    @property
    def probabilities(self) -> Array:
        return self._directions.probabilities.copy()

    @property
    def weights(self) -> Array:
        return self._weights.copy()

    def set_smoothness(self, smoothness: ArrayLike) -> None:
        """Between iterations, set p = L / Σ L and w = L."""
        self._require_between_iterations("set_smoothness()")
        constants = positive_vector("smoothness", smoothness, self._choices)
        self._set_sampling(constants / constants.sum(), constants)

    def state(self) -> dict[str, Any]:
        return super().state() | {"probabilities": self.probabilities, "weights": self.weights}

    def restore(self, state: dict[str, Any]) -> None:
        super().restore(state)
        self._set_sampling(state["probabilities"], state["weights"])

    def _set_sampling(self, probabilities: ArrayLike, weights: ArrayLike) -> None:
        self._directions, self._weights = (
            WeightedCoordinates(positive_vector("probabilities", probabilities, self._choices)),
            positive_vector("weights", weights, self._choices),
        )

    def _sample(self) -> tuple[Array, float]:
        i = self._directions.sample_index(self._rng)  # line 3
        s = self._directions.direction(i) if self._basis is None else self._basis[:, i].astype(np.float64)
        return s, float(self._weights[i])  # line 4


class STP_IS(SMTP_IS):
    """STP with importance sampling (Bibi et al., 2020): SMTP_IS without momentum."""

    def __init__(
        self,
        x0: ArrayLike,
        step: float | StepRule,
        smoothness: ArrayLike | None = None,
        probabilities: ArrayLike | None = None,
        weights: ArrayLike | None = None,
        basis: ArrayLike | None = None,
        seed: Seed = None,
        reevaluate: bool = False,
        literal: bool = False,
    ) -> None:
        super().__init__(x0, step, 0.0, smoothness, probabilities, weights, basis, seed, reevaluate, literal)


def _columns(basis: ArrayLike, dimension: int) -> NDArray[Any]:
    matrix = np.asarray(basis)
    if matrix.ndim != 2 or matrix.shape[0] != dimension or matrix.shape[1] == 0:
        raise ValueError(
            f"basis must have {dimension} rows and at least one column, not shape {matrix.shape}"
        )
    # The extremes reveal NaN and infinity without a second array as large as the basis.
    if matrix.dtype.kind not in "fiu" or not np.isfinite([matrix.min(), matrix.max()]).all():
        raise ValueError("basis must hold finite real numbers")
    return matrix
