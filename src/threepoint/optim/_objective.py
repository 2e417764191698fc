"""The one place where the user's function is called: counted, averaged, and remembered at its best."""

import math
import sys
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

    def __init__(self, x0: Array, budget: float, repeats: int, batched: bool) -> None:
        self.calls = 0
        self.best = x0, math.inf
        self._budget = int(min(budget, sys.maxsize))
        self._repeats = repeats
        self._batched = batched

    @property
    def points_left(self) -> int:
        return (self._budget - self.calls) // self._repeats

    def values(self, evaluate: Evaluator, points: Array) -> list[float]:
        """The mean value of each point, for as many points as the budget still pays for."""
        repeats, left = self._repeats, self.points_left
        if not left:
            return []
        # Always a copy, so the function is free to write to its argument.
        rows = points[:left].repeat(repeats, axis=0)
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
        yield _Vectorized(bound)
    elif callable(workers):
        yield lambda rows: workers(bound, list(rows))
    elif workers == 1:
        yield lambda rows: map(bound, rows)
    else:
        with _in_processes(bound, None if workers == -1 else count("workers", workers)) as evaluate:
            yield evaluate


@contextmanager
def _in_processes(fun: Function, processes: int | None) -> Iterator[Evaluator]:
    import multiprocessing
    import pickle
    from concurrent.futures.process import BrokenProcessPool, ProcessPoolExecutor

    start = multiprocessing.get_start_method()
    advice = (
        f"Workers that start by {start!r} must import fun. Define it with def at the top level of a module, "
        "and call minimize under if __name__ == '__main__'; or give workers=ThreadPoolExecutor().map."
    )
    if start != "fork":
        try:
            pickle.dumps(fun)
        except (pickle.PicklingError, AttributeError, TypeError) as error:
            raise ValueError(f"fun or its args cannot be sent to a worker ({error}). {advice}") from None
    with ProcessPoolExecutor(processes, initializer=_install, initargs=(fun,)) as pool:
        try:
            yield lambda rows: pool.map(_call_installed, rows)
        except BrokenProcessPool as error:
            if start != "fork":
                error.add_note(advice)
            raise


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


class _Vectorized:
    """A function of columns would pass on a square batch, so it gets none until it has passed on another."""

    _LAYOUT = "a vectorized fun gets one point to a row and must return one value for each"

    def __init__(self, fun: Function) -> None:
        self._fun, self._proven = fun, False

    def __call__(self, rows: Array) -> Array:
        if not self._proven and len(rows) == rows.shape[1] > 1:
            return np.append(self(rows[:-1]), self(rows[-1:]))
        try:
            returned = self._fun(rows)
        except (IndexError, ValueError) as error:
            if not self._proven:
                error.add_note(f"Note that {self._LAYOUT}: it got shape {rows.shape}.")
            raise
        if np.size(returned) != len(rows):
            raise ValueError(
                f"{self._LAYOUT}: it got {len(rows)} rows and returned shape {np.shape(returned)}. "
                "If it takes points as columns, pass lambda rows: fun(rows.T)."
            )
        self._proven = True
        return np.ravel(returned)


def _number(returned: Any) -> float:
    if isinstance(returned, float):
        return float(returned)
    try:
        return float(np.asarray(returned).item())
    except (TypeError, ValueError):
        raise ValueError(f"fun must return one real number, not {returned!r}") from None
