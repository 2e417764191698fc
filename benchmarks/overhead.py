"""What the optimisers themselves cost: CPU time beside two peers, and time and memory against dimension.

Needs the `benchmark` extra. Run it with OMP_NUM_THREADS=1.
"""

import statistics
import time
import tracemalloc
from collections.abc import Callable
from functools import partial

import numpy as np
from bbob import Function, Solver, cma_es, one_plus_one

import threepoint as tp


def sphere(x: np.ndarray) -> float:
    return float(x @ x)


def ask_and_tell(build: Callable[..., tp.SMTP], f: Function, x0: np.ndarray, budget: int, seed: int) -> None:
    optimiser = build(x0, step=0.01, seed=seed)
    for _ in range(budget):
        optimiser.tell([f(point) for point in optimiser.ask()])


OURS: dict[str, Solver] = {
    "tp.minimize": lambda f, x0, budget, seed: tp.minimize(f, x0, max_evals=budget, tol=0, seed=seed),
    "tp.SMTP": partial(ask_and_tell, tp.SMTP),
    "tp.SMTP_IS": partial(ask_and_tell, tp.SMTP_IS),
}
PEERS: dict[str, Solver] = {"pycma": cma_es, "OnePlusOne": one_plus_one}


class Enough(Exception):
    """The evaluations to be timed are done."""


def function_alone(f: Function, x0: np.ndarray, budget: int, seed: int) -> None:
    for _ in range(budget):
        f(x0)


def seconds_per_evaluation(solver: Solver, dimension: int, evaluations: int) -> float:
    """CPU time from the first evaluation on, so that setting up is not counted."""
    calls, start = 0, 0.0

    def f(x: np.ndarray) -> float:
        nonlocal calls, start
        calls += 1
        if calls == 1:
            start = time.process_time()
        if calls > evaluations:
            raise Enough
        return sphere(x)

    try:
        solver(f, np.random.default_rng(0).standard_normal(dimension), evaluations + 1, 1)
    except Enough:
        return (time.process_time() - start) / evaluations
    raise RuntimeError(f"the solver stopped after {calls} of {evaluations} evaluations")


def own_microseconds(
    solvers: dict[str, Solver], dimension: int, evaluations: int, rounds: int
) -> dict[str, float]:
    """Median cost less the function's. The solvers take turns, so a busy machine slows all alike."""
    times: dict[str, list[float]] = {name: [] for name in solvers}
    for _ in range(rounds):
        floor = seconds_per_evaluation(function_alone, dimension, evaluations)
        for name, solver in solvers.items():
            times[name].append(seconds_per_evaluation(solver, dimension, evaluations) - floor)
    return {name: 1e6 * statistics.median(seconds) for name, seconds in times.items()}


def peak_vectors(solver: Solver, dimension: int) -> float:
    """Peak memory, in vectors of d floats."""
    tracemalloc.start()
    seconds_per_evaluation(solver, dimension, 30)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return peak / (8 * dimension)


def main() -> None:
    print("µs per evaluation in 100 dimensions, and as a share of each peer's")
    costs = own_microseconds(OURS | PEERS, 100, evaluations=4000, rounds=7)
    for name, cost in costs.items():
        print(f"{name:12}{cost:8.1f}", *(f"{cost / costs[peer]:6.2f} of {peer}" for peer in PEERS))

    print("\nns per evaluation and dimension (peak memory in vectors)")
    for dimension in (10**4, 10**5, 10**6):
        costs = own_microseconds(OURS, dimension, evaluations=200, rounds=3)
        cells = (
            f"{name} {1e3 * cost / dimension:4.1f} ({peak_vectors(OURS[name], dimension):.0f})"
            for name, cost in costs.items()
        )
        print(f"d = {dimension:9,}", *cells, sep="   ")


if __name__ == "__main__":
    main()
