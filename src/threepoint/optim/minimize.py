"""The optimisers behind SciPy's interface."""

import inspect
import math
import warnings
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike

from threepoint.optim._ask_tell import AskTell
from threepoint.optim._inputs import Array, Seed, box, count, limit, positive, vector
from threepoint.optim._objective import Function, Map, Objective, evaluator
from threepoint.optim._search import Search, takes_result
from threepoint.optim._stopping import Progress, Stop
from threepoint.optim.adaptive import AdaptiveSMTP
from threepoint.optim.btp import BTP
from threepoint.optim.smtp import SMTP, STP
from threepoint.optim.smtp_is import SMTP_IS, STP_IS
from threepoint.optim.steps import StepRule

if TYPE_CHECKING:
    from scipy.optimize import OptimizeResult

_METHODS: dict[str, Callable[..., AskTell]] = {
    "smtp": SMTP,
    "stp": STP,
    "smtp-is": SMTP_IS,
    "stp-is": STP_IS,
    "btp": BTP,
}


def minimize(
    fun: Function,
    x0: ArrayLike,
    args: Any = (),
    method: str = "smtp",
    *,
    step: float | StepRule | None = None,
    bounds: Any = None,
    callback: Function | None = None,
    tol: float | None = None,
    target: float | None = None,
    max_evals: float | None = None,
    maxiter: float | None = None,
    repeats: int = 1,
    workers: int | Map = 1,
    vectorized: bool = False,
    seed: Seed = None,
    rng: Seed = None,
    **options: Any,
) -> "OptimizeResult":
    """Minimise `fun(x, *args)` from its values alone.

    Args:
        method: "smtp", "stp", "smtp-is", "stp-is" or "btp".
        step: With a number or a step rule, the paper's algorithm runs. Without, `AdaptiveSMTP` does,
            with momentum 0 for "stp" and "stp-is". For "btp" it is the first step, by default 1.
        bounds: A `scipy.optimize.Bounds`, or (low, high) pairs. Every point, x0 too, is projected into them.
        callback: Called after each iteration, as `callback(xk)` or `callback(intermediate_result)`.
            It ends the search by raising `StopIteration` or returning True.
        tol: Stop when 100 + 5 d iterations have moved no coordinate by more than this share of its
            furthest distance from x0. By default 1e-12, or 0 (never) when a step is given. Success is
            claimed only if f is not noisy there, and no other length or direction that is tried improves it.
        target: Stop at a value this low.
        max_evals: The most evaluations to make, repeats included. By default 1,000 d for each repeat.
        maxiter: The most iterations to make. By default, no limit.
        repeats: For a noisy function: above 1, a value is the mean of this many evaluations, and the
            incumbent is evaluated afresh in every iteration.
        workers: A number of processes (−1 for all cores), or a map-like callable.
        vectorized: `fun` takes an array of shape (n, d) and returns n values.
        seed: Whatever `numpy.random.default_rng` takes.
        rng: SciPy's newer name for `seed`.
        **options: Passed to the optimiser's class, such as `momentum` and `directions`.

    Returns:
        An `OptimizeResult` with `x`, `fun`, `nfev`, `nit`, `success`, `status` and `message`. If an
        exception or Ctrl-C ends the search, the result so far is that exception's `result` attribute.
    """
    if not callable(fun):
        raise TypeError(f"fun must be callable, not {fun!r}")
    start = vector("x0", x0)
    limits = None if bounds is None else box(bounds, start.size)
    if limits:
        start = start.clip(*limits)
    repeats = count("repeats", repeats)
    usual = 1000 * start.size * repeats
    budget = usual if max_evals is None else limit("max_evals", max_evals)
    if budget < repeats:
        raise ValueError(f"max_evals ({budget}) must be at least repeats ({repeats})")
    iterations = math.inf if maxiter is None else limit("maxiter", maxiter, least=0)
    if tol is None:
        tol = 1e-12 if step is None else 0.0
    if target is not None and math.isnan(target):
        raise ValueError("target must not be NaN")
    if budget == iterations == math.inf and tol == 0 and target is None and callback is None:
        raise ValueError("nothing would end this search: give max_evals, maxiter, tol or target")
    if seed is not None and rng is not None:
        raise ValueError("give either seed or rng, not both")

    options = {"seed": seed if rng is None else rng, "reevaluate": repeats > 1} | options
    optimiser = _build(method, start, step, options)
    if limits:
        optimiser._confine(*limits)
    search = Search(
        optimiser,
        Objective(start, budget, repeats, batched=vectorized or workers != 1),
        Progress(start, 0.0 if tol == 0 else positive("tol", tol)),
        -math.inf if target is None else target,
        callback,
        noisy=options["reevaluate"],
    )
    with evaluator(fun, args if isinstance(args, tuple) else (args,), workers, vectorized) as evaluate:
        try:
            return search.result(search.run(evaluate, iterations, usual if budget == math.inf else budget))
        except BaseException as error:
            vars(error)["result"] = search.result(Stop.EXCEPTION)
            error.add_note("The best point so far is in this exception's .result (sys.last_value.result).")
            raise


def scipy_method(
    fun: Function,
    x0: ArrayLike,
    args: Any = (),
    *,
    jac: Any = None,
    hess: Any = None,
    hessp: Any = None,
    constraints: Any = (),
    disp: bool = False,
    callback: Function | None = None,
    **options: Any,
) -> "OptimizeResult":
    """A `method` for `scipy.optimize.minimize`. Its `options` are the keywords of `minimize`.

    As with SciPy's own methods, an unknown option is a warning, and what a callback returns is ignored.
    """
    from scipy.optimize import OptimizeWarning

    if constraints:
        raise ValueError("three-point methods take bounds, but no other constraints")
    if jac is not None or hess is not None or hessp is not None:
        warnings.warn("three-point methods do not use jac, hess or hessp", RuntimeWarning, stacklevel=3)
    if "maxfev" in options and "max_evals" not in options:
        options["max_evals"] = options.pop("maxfev")
    if unknown := sorted(options.keys() - _keywords(options.get("method", "smtp"), options.get("step"))):
        warnings.warn(f"Unknown solver options: {', '.join(unknown)}", OptimizeWarning, stacklevel=3)
    known = {key: value for key, value in options.items() if key not in unknown}
    result = minimize(fun, x0, args, callback=None if callback is None else _unheeded(callback), **known)
    if disp:
        print(f"{result.message} Value: {result.fun:g}, after {result.nfev} evaluations.")
    return result


def _unheeded(callback: Function) -> Function:
    def with_result(intermediate_result: "OptimizeResult") -> None:
        callback(intermediate_result=intermediate_result)

    def with_point(xk: Array) -> None:
        callback(xk)

    return with_result if takes_result(callback) else with_point


def _class_of(method: str, step: float | StepRule | None) -> tuple[Callable[..., AskTell], dict[str, Any]]:
    """The optimiser, and the arguments that the method and the step settle."""
    name = str(method).lower().replace("_", "-")
    if name not in _METHODS:
        raise ValueError(f"method must be one of {', '.join(map(repr, _METHODS))}, not {method!r}")
    if step is not None:
        return _METHODS[name], {"step": step}
    if name == "btp":
        return BTP, {}
    return AdaptiveSMTP, {"momentum": 0.0} if name.startswith("stp") else {}


def _keywords(method: str, step: float | StepRule | None) -> set[str]:
    build, settled = _class_of(method, step)
    ours = {p.name for p in inspect.signature(minimize).parameters.values() if p.kind == p.KEYWORD_ONLY}
    return {"method", *ours, *inspect.signature(build).parameters.keys() - {"x0", *settled}}


def _build(method: str, x0: Array, step: float | StepRule | None, options: dict[str, Any]) -> AskTell:
    known = _keywords(method, step)
    if unknown := options.keys() - known:
        raise TypeError(
            f"method {method!r} {'without' if step is None else 'with'} a step has no option "
            f"{', '.join(sorted(unknown))}; it takes {', '.join(sorted(known))}"
        )
    build, settled = _class_of(method, step)
    return build(x0, **settled, **options)
