"""The one place where the user's function is called: counted, averaged, and remembered at its best."""

import math
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any, TypeAlias

import numpy as np

from threepoint.optim._inputs import Array, count

Function: TypeAlias = Callable[..., Any]
Map: TypeAlias = Callable[[Function, Iterable[Array]], Iterable[Any]]
# Takes points as rows, and yields what the function returns for each.
Evaluator: TypeAlias = Callable[[Array], Iterable[Any]]


class Objective:
    """Evaluates points within a budget. Its records stay right if the function raises."""

    def __init__(self, x0: Array, budget: int, repeats: int, batched: bool) -> None:
        self.calls = 0
        self.best = x0, math.inf
        self._budget = budget
        self._repeats = repeats
        self._batched = batched

    @property
    def points_left(self) -> int:
        return (self._budget - self.calls) // self._repeats

    def values(self, evaluate: Evaluator, points: Array) -> list[float]:
        """The mean value of each point, for as many points as the budget still pays for."""
        repeats = self._repeats
        # Always a copy, so the function is free to write to its argument.
        rows = points[: self.points_left].repeat(repeats, axis=0)
        if self._batched:
            self.calls += len(rows)
        returned = iter(evaluate(rows))
        means = []
        for index in range(len(rows) // repeats):
            total = 0.0
            for _ in range(repeats):
                self.calls += not self._batched
                total += _number(next(returned))
            mean = total / repeats
            if -math.inf < mean < self.best[1]:
                self.best = points[index], mean
            means.append(mean)
        return means


@contextmanager
def evaluator(
    fun: Function, args: tuple[Any, ...], workers: int | Map, vectorized: bool
) -> Iterator[Evaluator]:
    """Evaluate in one vectorised call, through the caller's map, in a pool of processes, or one by one."""
    bound = _WithArguments(fun, args) if args else fun
    if vectorized:
        if workers != 1:
            raise ValueError("give either workers or vectorized=True, not both")
        yield lambda rows: _one_for_each_row(bound(rows), len(rows))
    elif callable(workers):
        yield lambda rows: workers(bound, list(rows))
    elif workers == 1:
        yield lambda rows: map(bound, rows)
    else:
        from concurrent.futures import ProcessPoolExecutor

        processes = None if workers == -1 else count("workers", workers)
        with ProcessPoolExecutor(processes, initializer=_install, initargs=(bound,)) as pool:
            yield lambda rows: pool.map(_call_installed, rows)


class _WithArguments:
    """`fun(x, *args)` as a function of x. Unlike a closure, it can be pickled."""

    def __init__(self, fun: Function, args: tuple[Any, ...]) -> None:
        self._fun, self._args = fun, args

    def __call__(self, x: Array) -> Any:
        return self._fun(x, *self._args)


# A worker receives the function and its arguments once, not with every point.
_installed: Function


def _install(fun: Function) -> None:
    global _installed
    _installed = fun


def _call_installed(x: Array) -> Any:
    return _installed(x)


def _one_for_each_row(returned: Any, rows: int) -> Iterable[Any]:
    values = np.ravel(returned)
    if values.size != rows:
        raise ValueError(
            f"a vectorized fun gets one point to a row and must return one value for each: "
            f"it got {rows} rows and returned shape {np.shape(returned)}"
        )
    return values


def _number(returned: Any) -> float:
    if isinstance(returned, float):
        return float(returned)
    try:
        return float(np.asarray(returned).item())
    except (TypeError, ValueError):
        raise ValueError(f"fun must return one real number, not {returned!r}") from None
