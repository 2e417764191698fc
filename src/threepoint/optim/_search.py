"""The loop of `minimize`, and what it checks before it claims success."""

import inspect
import math
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from threepoint.optim._ask_tell import AskTell
from threepoint.optim._inputs import Array
from threepoint.optim._objective import Evaluator, Function, Objective
from threepoint.optim._scrutiny import Scrutiny
from threepoint.optim._stopping import Progress, Stop

if TYPE_CHECKING:
    from scipy.optimize import OptimizeResult

_SECOND_LOOKS = 4  # fresh values at a point, to see whether f is noisy
_ROUNDING = 1e-13  # of a value, or of the whole descent
_SINGLE_PRECISION = 1e-6  # by this share, sums on a graphics card differ from call to call


class _Spent(Exception):
    """The budget has run out in the middle of a check."""


class Search:
    """It can report its result at any moment."""

    def __init__(
        self,
        optimiser: AskTell,
        objective: Objective,
        progress: Progress,
        target: float,
        callback: Function | None,
        noisy: bool,
    ) -> None:
        # Imported late, so that `import threepoint` does not pay for SciPy.
        from scipy.optimize import OptimizeResult

        self._result_type = OptimizeResult
        self._optimiser = optimiser
        self._objective = objective
        self._progress = progress
        self._target = target
        self._callback = callback
        self._callback_takes_result = callback is not None and takes_result(callback)
        self._noisy = noisy
        self._first_value: float | None = None

    def run(self, evaluate: Evaluator, iterations: float, patience: float) -> Stop:
        """It gives up after `patience` evaluations without a finite value."""
        optimiser, objective = self._optimiser, self._objective
        if iterations == 0:
            objective.values(evaluate, optimiser.z[np.newaxis])
        while objective.points_left and optimiser.iteration < iterations:
            iteration = optimiser.iteration
            points = optimiser.ask()
            values = objective.values(evaluate, points)
            if len(values) == len(points):
                optimiser.tell(values)
            finished_iteration = optimiser.iteration > iteration
            if finished_iteration and self._callback_stops():
                return Stop.CALLBACK
            x, value = self._best()
            if value == math.inf:
                if objective.calls >= patience:
                    break
                continue
            if self._first_value is None:
                self._first_value = value
            stop = self._progress.verdict(optimiser.iteration, x) if finished_iteration else None
            if stop is Stop.TOLERANCE and value > self._target:
                try:
                    stop = self._check_rest(evaluate)
                except _Spent:
                    stop = None
                value = self._best()[1]
            if value <= self._target and stop is not Stop.NOISY:
                stop = self._check_target(evaluate)
            if stop:
                return stop
        if self._best()[1] == math.inf:
            return Stop.NO_FINITE_VALUE
        return Stop.ITERATIONS if objective.points_left else Stop.BUDGET

    def _check_target(self, evaluate: Evaluator) -> Stop | None:
        """A fresh value must meet the target too, if the budget pays for one."""
        x, value = self._best()
        fresh = self._objective.values(evaluate, x[np.newaxis])
        if not fresh or fresh[0] == value:
            return Stop.TARGET
        if self._noisy or not self._is_negligible(abs(fresh[0] - value), value):
            fresh += self._objective.values(evaluate, np.tile(x, (_SECOND_LOOKS - 1, 1)))
            # Of many tries one is lucky, so the mean must clear the target by their deviation.
            if not (np.isfinite(fresh).all() and np.mean(fresh) + np.std(fresh) <= self._target):
                return None if self._noisy else self._give_up(x, fresh)
            self._settle(x, fresh)
        return Stop.TARGET

    def _check_rest(self, evaluate: Evaluator) -> Stop | None:
        """The best point has stopped moving. None if it has been moved on."""
        x, value = self._best()
        fresh = self._all_values(evaluate, np.tile(x, (_SECOND_LOOKS, 1)))
        spread = max(abs(one - value) if math.isfinite(one) else math.inf for one in fresh)
        if not (self._noisy or self._is_negligible(spread, value)):
            return self._give_up(x, fresh)
        reach, optimiser = self._progress.reach(x), self._optimiser
        margin = max(_ROUNDING * abs(value), 3 * spread)
        scrutiny = Scrutiny(
            partial(self._all_values, evaluate),
            x,
            value,
            margin,
            reach,
            self._progress.tol,
            optimiser._bounds,
        )
        if margin == math.inf or not scrutiny.finds_better():
            return Stop.TOLERANCE
        x, value = (scrutiny.x, scrutiny.value) if self._noisy else self._objective.best
        reach, moved = self._progress.reach(x), np.abs(x - optimiser.z)
        optimiser._jump(x, value, reach * min((moved / reach).max(), 0.25))
        self._progress.start_from(optimiser.iteration, x)
        return None

    def _all_values(self, evaluate: Evaluator, points: Array) -> list[float]:
        values = self._objective.values(evaluate, points)
        if len(values) < len(points):
            raise _Spent
        return values

    def _is_negligible(self, spread: float, value: float) -> bool:
        descent = (self._first_value or 0.0) - value
        return spread <= max(
            _ROUNDING * max(abs(value), descent), _SINGLE_PRECISION * min(abs(value), descent)
        )

    def _give_up(self, x: Array, fresh: list[float]) -> Stop:
        self._settle(x, fresh)
        return Stop.NOISY

    def _settle(self, x: Array, fresh: list[float]) -> None:
        """Report the mean of the fresh values, in which no luck has been selected."""
        finite = [value for value in fresh if math.isfinite(value)] or [self._best()[1]]
        self._objective.best = x, sum(finite) / len(finite)
        self._optimiser.value = self._objective.best[1]

    def result(self, stop: Stop | None = None) -> "OptimizeResult":
        x, value = self._best()
        result = self._result_type(
            x=x.copy(), fun=value, nfev=self._objective.calls, nit=self._optimiser.iteration
        )
        if stop is not None:
            status, message = stop.value
            result.update(success=status == 0, status=status, message=message)
        return result

    def _best(self) -> tuple[Array, float]:
        # Under noise the lowest value ever seen is mostly luck, and the incumbent is the better answer.
        if self._noisy and self._optimiser.value < math.inf:
            return self._optimiser.z, self._optimiser.value
        return self._objective.best

    def _callback_stops(self) -> bool:
        if self._callback is None:
            return False
        try:
            if self._callback_takes_result:
                answer = self._callback(intermediate_result=self.result())
            else:
                answer = self._callback(self._best()[0].copy())
        except StopIteration:
            return True
        return answer is True or answer is np.True_


def takes_result(callback: Function) -> bool:
    """SciPy's convention: the name of the only parameter decides what a callback receives."""
    try:
        return set(inspect.signature(callback).parameters) == {"intermediate_result"}
    except ValueError:  # some built-in functions have no signature
        return False
