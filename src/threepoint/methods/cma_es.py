"""`cma-es`: Hansen's `cma` package on a linear policy."""

import warnings
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from threepoint.errors import UserError
from threepoint.methods.base import LinearSearch, SearchSettings
from threepoint.simulation.policy import Array, Policy
from threepoint.values import Count, NoneFromText, Positive

# Beyond this, a full covariance takes more episodes to learn than any budget here has.
_LARGEST_FULL_COVARIANCE = 300


class CmaSettings(SearchSettings):
    sigma: Positive = 0.05
    population: Annotated[Annotated[Count, Field(ge=4)] | None, NoneFromText] = None


class CmaEs(LinearSearch):
    """The package can save itself only as a pickle, so the state is the values told, and is replayed."""

    label = "CMA-ES"
    revision = 1
    Settings = CmaSettings
    libraries = ("cma",)

    @classmethod
    def width(cls, settings: CmaSettings, repeats: int) -> int:
        return settings.population or 12

    def start(self) -> None:
        import cma

        options = {
            "CMA_diagonal": self.dimension > _LARGEST_FULL_COVARIANCE,
            "randn": self._standard_normal,
            "seed": np.nan,  # leaves NumPy's global generator alone
            "verbose": -9,
        }
        if self.settings.population:
            options["popsize"] = self.settings.population
        self.strategy = cma.CMAEvolutionStrategy(np.zeros(self.dimension), self.settings.sigma, options)
        self.told: Array = np.empty((0, self.strategy.popsize))

    def _standard_normal(self, *shape: int) -> Array:
        """Rotated so that the samples do not depend on which eigenvectors LAPACK happens to return.

        The distribution is the same, and a replay on another processor arrives at the same state.
        """
        sample = self.random.standard_normal(shape)
        rotates = len(shape) == 2 and self.dimension <= _LARGEST_FULL_COVARIANCE
        return sample @ self.strategy.sm.B if rotates else sample

    def iterate(self) -> None:
        points = self.strategy.ask()
        values = self.values(points)
        stable = np.isfinite(values)
        costs = np.where(stable, -values, 2 * np.abs(values[stable]).max(initial=0) + 1)
        self._tell(points, costs)
        self.told = np.vstack([self.told, costs])

    def _tell(self, points: list[Array], costs: Array) -> None:
        with warnings.catch_warnings(action="ignore"):  # about flat values, which a stuck robot gives
            self.strategy.tell(points, costs.tolist())

    def policy(self) -> Policy:
        return self.policy_at(self._mean())

    def _mean(self) -> Array:
        return np.array(self.strategy.to_phenotype(self.strategy.mean))

    def state(self) -> dict[str, Any]:
        return {"told": self.told, "mean": self._mean()}

    def restore(self, state: dict[str, Any]) -> None:
        self.told = state["told"]
        for costs in self.told:
            self._tell(self.strategy.ask(), costs)
        if not np.allclose(self._mean(), state["mean"], atol=1e-3 * self.settings.sigma):
            raise UserError(
                "this version of cma does not retrace the run's checkpoint. "
                "Install the version that the run started with to carry it on."
            )
