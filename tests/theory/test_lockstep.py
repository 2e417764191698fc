"""Many seeds at once, against one of the library's optimisers for each seed."""

from dataclasses import replace
from itertools import islice

import numpy as np
import pytest

from threepoint.optim.directions import Coordinates, Normal, OrthonormalBasis, ScaledNormal
from threepoint.optim.steps import Constant, Decreasing, SolutionDependent, SolutionFree
from threepoint.theory.bounds import STRONGLY_CONVEX as F
from threepoint.theory.setting import Importance, Plain

SEEDS, ITERATIONS = 3, 140  # into a second block of directions
ROTATION = np.linalg.qr(np.arange(16.0).reshape(4, 4) + np.eye(4)).Q
DISTRIBUTIONS = [Normal(4), ScaledNormal(4), Coordinates(4), OrthonormalBasis(ROTATION, [0.1, 0.2, 0.3, 0.4])]
SETTINGS = [
    Plain.on_sphere(F),
    Importance.proportional(F),
    *(Plain(function=F, sampling=type(each).__name__, directions=each) for each in DISTRIBUTIONS),
]
STEPS = [
    Constant(0.05),
    Decreasing(0.2, 8.0),
    SolutionDependent(minimum=0.0, smoothness=5.0, convexity=0.5, mu_d=0.1),
    SolutionFree(smoothness=50.0, probe=0.01),
]


def path(optimiser):
    while optimiser.iteration < ITERATIONS:
        before = optimiser.iteration
        optimiser.tell(F(optimiser.ask()))
        if optimiser.iteration > before:
            yield optimiser.z


@pytest.mark.parametrize("literal", [False, True], ids=["anchored", "printed"])
@pytest.mark.parametrize("step", STEPS, ids=lambda step: type(step).__name__)
@pytest.mark.parametrize("setting", SETTINGS, ids=lambda setting: setting.sampling)
def test_every_seed_takes_the_path_of_the_librarys_optimiser(setting, step, literal):
    setting = replace(setting, momentum=0.7, literal=literal)
    together = np.array([z for z, _ in islice(setting.simulate(step, SEEDS), ITERATIONS)])
    for seed in range(SEEDS):
        alone = list(path(setting.optimiser(step, seed)))
        assert F(alone[-1]) < F.initial_gap
        np.testing.assert_allclose(together[:, seed], alone, rtol=0, atol=1e-9)


def test_a_check_stops_if_the_library_tries_other_points():
    class Mistaken(Plain):
        def optimiser(self, step, seed):
            return replace(Plain.on_sphere(F), literal=True).optimiser(step, seed)

    with pytest.raises(RuntimeError, match="library's optimiser"):
        list(islice(Mistaken.on_sphere(F).simulate(Decreasing(0.2, 8.0), SEEDS), 10))
