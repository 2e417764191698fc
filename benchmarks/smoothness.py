"""How many points the MLP needs to rank the coordinates of a quadratic by their smoothness constants.

    python benchmarks/smoothness.py

The constants run from 1 to 100, and the points are those that STP_IS queries with uniform sampling.
A cell is the median over ten seeds of Spearman's correlation; a degenerate fit counts as 0.
"""

import numpy as np
from scipy.stats import spearmanr

import threepoint as tp
from threepoint.methods.smoothness import estimate_smoothness

DIMENSIONS, POINTS = (10, 16, 33, 102), (30, 60, 120, 240, 450)


def correlation(dimension, count, seed):
    random = np.random.default_rng(seed)
    constants = random.permutation(np.geomspace(1, 100, dimension))
    optimiser = tp.STP_IS(random.normal(size=dimension), step=0.5, seed=seed, reevaluate=True)
    asked = []
    while len(asked) < count:
        asked.extend(optimiser.ask())
        optimiser.tell(np.square(asked[-3:]) @ constants / 2)
    estimates = estimate_smoothness(np.array(asked), np.square(asked) @ constants / 2, seed)
    return 0.0 if estimates is None else spearmanr(estimates, constants)[0]


if __name__ == "__main__":
    print(f"| dimension | {' | '.join(f'{count} points' for count in POINTS)} |\n|--:|{'--:|' * len(POINTS)}")
    for dimension in DIMENSIONS:
        medians = (np.median([correlation(dimension, count, seed) for seed in range(10)]) for count in POINTS)
        print(f"| {dimension} | {' | '.join(f'{median:.2f}' for median in medians)} |", flush=True)
