"""`tp.minimize` and `tp.scipy_method`, as a SciPy user would try them."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import scipy.optimize
from scipy.optimize import Bounds, OptimizeResult, rosen

import threepoint as tp
from threepoint.optim.steps import SolutionFree

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

ROTATION = np.linalg.qr(np.random.default_rng(0).standard_normal((5, 5))).Q
MATRIX = ROTATION * np.geomspace(1, 50, 5) @ ROTATION.T
CENTRE = np.array([1.0, -2.0, 0.5, 3.0, -0.7])
ORIGIN = np.zeros(5)
VARIANTS = [
    {},
    {"method": "stp"},
    {"directions": "sphere"},
    {"step": 0.05},
    {"method": "smtp-is", "step": 0.5, "smoothness": MATRIX.diagonal()},
    {"method": "STP_IS", "step": 0.05, "literal": True},
    {"step": SolutionFree(smoothness=50, probe=1e-3), "directions": "sphere"},
    {"method": "btp"},
    {"method": "BTP", "step": 0.05, "block": 3},
]


def bowl(x, centre=CENTRE):
    return (x - centre) @ MATRIX @ (x - centre)


class Recorded:
    def __init__(self, function=bowl):
        self.function, self.points, self.values = function, [], []

    def __call__(self, x):
        self.points.append(x.copy())
        self.values.append(self.function(x))
        return self.values[-1]


@pytest.mark.parametrize(
    "size", [1e-6, 1.0, 1e6, np.geomspace(1e-6, 1e6, 5)], ids=["1e-6", "1", "1e6", "mixed"]
)
@pytest.mark.parametrize("height", [1e-100, 1e100])
@pytest.mark.parametrize("start", ["zero", "one", "to scale"])
def test_a_quadratic_is_solved_at_any_scale(size, height, start):
    x0 = {"zero": 0, "one": 1, "to scale": size}[start] * np.ones(5)
    result = tp.minimize(lambda x: height * bowl(x / size), x0, seed=0)
    assert isinstance(result, OptimizeResult)
    assert result.success
    np.testing.assert_allclose(result.x / size, CENTRE, atol=1e-6)


def test_the_scale_of_f_changes_nothing():
    plain, scaled = (tp.minimize(lambda x, c=c: c * bowl(x), ORIGIN, seed=0) for c in (1, 2.0**200))
    assert (plain.x.tobytes(), plain.nfev) == (scaled.x.tobytes(), scaled.nfev)


def test_the_parabola_solves_a_separable_quadratic_in_one_sweep():
    result = tp.minimize(
        lambda x: np.arange(1, 6) @ (x - 10 * CENTRE) ** 2, ORIGIN, max_evals=1 + 3 * 5, seed=0
    )
    np.testing.assert_allclose(result.x, 10 * CENTRE, rtol=1e-10)


def test_momentum_follows_a_curved_valley():
    heavy, plain = (tp.minimize(rosen, [-1.2, 1], method=m, max_evals=1500, seed=0) for m in ("smtp", "stp"))
    assert heavy.fun < 1e-12
    assert plain.fun > 1e-6


def test_random_lines_get_past_a_kink_that_stops_every_coordinate():
    assert tp.minimize(lambda x: np.abs(x).max(), np.ones(3), seed=0).fun < 1e-8


def test_a_coordinate_that_is_ignored_stays_modest():
    result = tp.minimize(lambda x: rosen(x[:2]), [0, 0, 0], seed=0)
    assert result.fun < 1e-12
    assert abs(result.x[2]) < 1e3


@pytest.mark.parametrize("x0", [[5], 5, (5,), np.array([5]), np.array([5.0]), np.array([5], np.float32)])
def test_any_kind_of_start_works_and_is_left_alone(x0):
    def vandal(x):
        value = (x - 0.25) ** 2  # an array of one number
        x[:] = np.nan
        return value

    assert tp.minimize(vandal, x0, seed=0).x == pytest.approx([0.25])
    assert np.all(np.asarray(x0) == 5)


@pytest.mark.parametrize("options", VARIANTS)
@pytest.mark.parametrize("budget", [1, 2, 3, 4, 5, 100, 101])
def test_the_budget_is_spent_exactly_and_the_best_point_returned(options, budget):
    f = Recorded()
    result = tp.minimize(f, ORIGIN, max_evals=budget, seed=0, **options)
    assert result.nfev == len(f.values) == budget
    assert result.fun == min(f.values) == bowl(result.x)
    assert (result.success, result.status) == (False, 1)
    assert "max_evals" in result.message


@pytest.mark.parametrize("options", VARIANTS)
def test_nothing_is_evaluated_outside_the_bounds(options):
    f = Recorded()
    pairs = [(None, 0.5), (-1, None), (0.2, 0.2), (0, 1e-6), (-9, 9)]
    result = tp.minimize(f, np.full(5, 4), bounds=pairs, max_evals=600, seed=0, **options)
    points = np.array([*f.points, result.x])
    assert (points >= [-np.inf, -1, 0.2, 0, -9]).all()
    assert (points <= [0.5, np.inf, 0.2, 1e-6, 9]).all()
    assert result.fun < f.values[0]


def test_the_bounded_minimum_is_that_of_a_gradient_method():
    reference = scipy.optimize.minimize(bowl, ORIGIN, bounds=Bounds(-1, 1), tol=1e-14)
    assert np.abs(reference.x).max() == 1
    np.testing.assert_allclose(
        tp.minimize(bowl, ORIGIN, bounds=Bounds(-1, 1), seed=0).x, reference.x, atol=1e-5
    )


def test_tolerance_and_target_end_the_search_early():
    loose, tight = (tp.minimize(bowl, ORIGIN, tol=tol, seed=0) for tol in (1e-2, 1e-14))
    assert loose.success and tight.success
    assert loose.nfev < tight.nfev < tp.minimize(bowl, ORIGIN, tol=0, seed=0).nfev == 5000
    f = Recorded()
    result = tp.minimize(f, ORIGIN, target=0.01, seed=0)
    assert result.success and "target" in result.message
    assert result.fun <= 0.01 < min(f.values[:-2])


def test_both_kinds_of_callback():
    seen = []
    result = tp.minimize(bowl, ORIGIN, callback=seen.append, max_evals=100, seed=0)
    assert len(seen) == result.nit
    assert np.all(np.diff([bowl(x) for x in seen]) <= 0)

    def stop_at_five(intermediate_result):
        assert intermediate_result.fun == bowl(intermediate_result.x)
        if intermediate_result.nit == 5:
            raise StopIteration

    result = tp.minimize(bowl, ORIGIN, callback=stop_at_five, seed=0)
    assert (result.nit, result.status, result.success) == (5, 99, False)
    assert tp.minimize(bowl, ORIGIN, callback=lambda x: bowl(x) < 1, seed=0).status == 99


@pytest.mark.parametrize("bad", [np.nan, np.inf, -np.inf])
def test_the_search_leaves_a_region_without_values(bad):
    result = tp.minimize(lambda x: bad if x[0] < 5 else np.sum((x - 7) ** 2), [0, 0], seed=0)
    assert result.x == pytest.approx([7, 7])
    nowhere = tp.minimize(lambda x: bad, [1, 2], seed=0)
    assert (nowhere.success, nowhere.status, list(nowhere.x)) == (False, 2, [1, 2])


def test_a_function_without_a_minimum_is_no_success():
    result = tp.minimize(np.sum, ORIGIN, seed=0)
    assert (result.success, result.status) == (False, 3)


@pytest.mark.parametrize("kind", [ZeroDivisionError, KeyboardInterrupt, StopIteration])
@pytest.mark.parametrize("calls", [1, 3, 20, 21, 22])
def test_an_exception_carries_the_best_point(kind, calls):
    def fragile(x):
        if len(f.points) == calls:
            raise kind
        return bowl(x)

    f = Recorded(fragile)
    with pytest.raises(kind) as caught:
        tp.minimize(f, ORIGIN, seed=0)
    result = caught.value.result
    assert (result.nfev, result.fun, result.success) == (calls, min(f.values, default=np.inf), False)
    np.testing.assert_array_equal(result.x, f.points[np.argmin(f.values) if f.values else 0])


def test_repeats_see_through_noise_within_the_same_budget():
    rng = np.random.default_rng(0)

    def true_value(repeats, seed):
        f = Recorded(lambda x: np.sum((x - CENTRE) ** 2) + rng.normal())
        result = tp.minimize(f, ORIGIN, repeats=repeats, max_evals=3003, seed=seed)
        assert result.nfev == len(f.values) <= 3003
        return np.sum((result.x - CENTRE) ** 2)

    single, repeated = (np.median([true_value(repeats, seed) for seed in range(5)]) for repeats in (1, 8))
    assert repeated < min(0.1, single / 3)


def test_every_way_of_evaluating_gives_the_same_run():
    def run(f=bowl, **options):
        result = tp.minimize(f, ORIGIN, (2 * CENTRE,), max_evals=121, repeats=2, seed=0, **options)
        return result.x.tobytes(), result.fun, result.nfev

    with ThreadPoolExecutor(2) as threads:
        assert run(workers=threads.map) == run()
    assert run(workers=2) == run()
    assert run(lambda rows, centre: [bowl(row, centre) for row in rows], vectorized=True) == run()


def test_scipy_passes_everything_through():
    seen = []
    shared = {"args": (2 * CENTRE,), "bounds": [(-3, 3)] * 5, "tol": 1e-3}
    through = scipy.optimize.minimize(
        bowl, ORIGIN, method=tp.scipy_method, callback=seen.append, options={"seed": 0}, **shared
    )
    direct = tp.minimize(bowl, ORIGIN, seed=0, **shared)
    assert (through.x.tobytes(), through.nfev, len(seen)) == (direct.x.tobytes(), direct.nfev, direct.nit)
    assert scipy.optimize.minimize(bowl, ORIGIN, method=tp.scipy_method, options={"maxfev": 7}).nfev == 7


def test_scipy_is_told_what_goes_unused():
    with pytest.raises(ValueError, match="constraints"):
        scipy.optimize.minimize(bowl, ORIGIN, method=tp.scipy_method, constraints={"type": "eq", "fun": sum})
    with pytest.warns(RuntimeWarning, match="jac"):
        scipy.optimize.minimize(bowl, ORIGIN, method=tp.scipy_method, jac=np.sign, options={"max_evals": 5})


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"method": "smpt"}, "'smtp'"),
        ({"max_evals": 0}, "max_evals"),
        ({"max_evals": 2, "repeats": 3}, "at least repeats"),
        ({"repeats": 1.5}, "repeats"),
        ({"tol": -1}, "tol"),
        ({"target": np.nan}, "target"),
        ({"bounds": [(0, 1)] * 2}, "5 pairs"),
        ({"bounds": [(1, 0)] * 5}, "no room"),
        ({"workers": 0}, "workers"),
        ({"workers": 2, "vectorized": True}, "not both"),
        ({"max_eval": 10}, "no option max_eval.*max_evals"),
        ({"method": "stp", "momentum": 0.5}, "no option momentum"),
        ({"literal": True}, "without a step"),
    ],
)
def test_bad_arguments_are_refused_before_any_evaluation(options, cause):
    f = Recorded()
    with pytest.raises((ValueError, TypeError), match=cause):
        tp.minimize(f, ORIGIN, **options)
    assert not f.points


@pytest.mark.parametrize(
    ("f", "options", "cause"),
    [(np.abs, {}, "one real number"), (lambda x: None, {}, "None"), (np.sum, {"vectorized": True}, "3 rows")],
)
def test_a_function_that_returns_the_wrong_thing_is_told_so(f, options, cause):
    with pytest.raises(ValueError, match=cause):
        tp.minimize(f, ORIGIN, **options)


def test_scipys_generic_options(capsys):
    options = {"maxiter": 5, "disp": True, "seed": 0}
    result = scipy.optimize.minimize(bowl, ORIGIN, method=tp.scipy_method, options=options)
    assert (result.nit, result.status) == (5, 1)
    assert "maxiter" in result.message and result.message in capsys.readouterr().out


def through_scipy(callback=None, bounds=None, **options):
    return scipy.optimize.minimize(
        bowl, ORIGIN, method=tp.scipy_method, callback=callback, bounds=bounds, options={"seed": 0} | options
    )


def test_through_scipy_only_an_exception_from_the_callback_stops():
    def stop(xk):
        raise StopIteration

    assert through_scipy(lambda xk: True).success
    assert through_scipy(lambda intermediate_result: intermediate_result.fun >= 0).success
    assert through_scipy(stop).status == 99


def test_what_scipys_own_methods_accept_is_accepted():
    with pytest.warns(scipy.optimize.OptimizeWarning, match="Unknown solver options: ftol, return_all"):
        assert through_scipy(ftol=1e-9, return_all=True, momentum=0.3).success
    idle = through_scipy(maxiter=0)
    assert (idle.nit, idle.nfev, idle.fun, idle.status) == (0, 1, bowl(ORIGIN), 1)
    assert through_scipy(maxfev=np.inf, maxiter=np.inf).nfev == through_scipy().nfev
    assert np.abs(through_scipy(bounds=zip([-1] * 5, [1] * 5, strict=True)).x).max() == 1


def test_a_search_without_a_budget_still_ends():
    assert tp.minimize(lambda x: np.nan, [0], max_evals=np.inf).status == 2
    with pytest.raises(ValueError, match="nothing would end"):
        tp.minimize(bowl, ORIGIN, step=0.1, max_evals=np.inf)


def test_rng_is_another_name_for_seed():
    one, other = (tp.minimize(bowl, ORIGIN, max_evals=50, **{name: 3}) for name in ("seed", "rng"))
    assert one.x.tobytes() == other.x.tobytes()
    with pytest.raises(ValueError, match="not both"):
        tp.minimize(bowl, ORIGIN, seed=1, rng=1)


@pytest.mark.parametrize(("size", "options"), [(5, {"method": "btp"}), (3, {"repeats": 1, "max_evals": 3})])
def test_a_function_of_columns_is_noticed_even_if_the_batch_is_square(size, options):
    with pytest.raises(ValueError, match="columns"):
        tp.minimize(rosen, np.zeros(size), vectorized=True, **options)
    result = tp.minimize(lambda rows: rosen(rows.T), np.zeros(size), vectorized=True, maxiter=3, **options)
    assert result.fun == rosen(result.x)


def test_a_function_that_workers_cannot_import_is_told_the_cure(monkeypatch):
    monkeypatch.setattr("multiprocessing.get_start_method", lambda: "forkserver")
    with pytest.raises(ValueError, match="top level of a module"):
        tp.minimize(lambda x: x @ x, ORIGIN, workers=2)
