"""Estimates a function's coordinate smoothness constants L_i from a small MLP fitted to its values."""

import warnings

import numpy as np

from threepoint.simulation.policy import Array

FEWEST_POINTS = 12
_HIDDEN_UNITS = 32
_FIT_ITERATIONS = 600
_LEAST_EXPLAINED_VARIANCE = 0.2


def estimate_smoothness(points: Array, values: Array, seed: int) -> Array | None:
    """The mean absolute second derivative of the fit along each coordinate, or None if it is degenerate.

    A coordinate that the points never varied gets the median. Leaving those out of the fit also makes
    its cost independent of the dimension, since each iteration varies one coordinate.
    """
    from sklearn.exceptions import ConvergenceWarning
    from sklearn.neural_network import MLPRegressor

    finite = np.isfinite(values)
    if finite.sum() < FEWEST_POINTS or np.ptp(values[finite]) == 0:
        return None
    varied = np.flatnonzero(np.ptp(points[finite], axis=0) > 0)
    if len(varied) < 2:
        return None
    inputs, targets = points[np.ix_(finite, varied)].astype(np.float64), values[finite]
    inputs -= inputs.mean(axis=0)
    scale = np.sqrt((inputs**2).sum(axis=1).mean())  # one for all, which keeps the coordinates comparable
    inputs, standardised = inputs / scale, (targets - targets.mean()) / targets.std()

    network = MLPRegressor(
        hidden_layer_sizes=(_HIDDEN_UNITS,),
        activation="tanh",
        solver="lbfgs",
        max_iter=_FIT_ITERATIONS,
        tol=1e-9,
        random_state=seed,
    )
    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):  # the cap is deliberate
        network.fit(inputs, standardised)
    if not network.score(inputs, standardised) >= _LEAST_EXPLAINED_VARIANCE:
        return None

    (first, second), hidden_bias = network.coefs_, network.intercepts_[0]
    hidden = np.tanh(inputs @ first + hidden_bias)
    curvature = (-2 * hidden * (1 - hidden**2) * second.T) @ (first**2).T
    estimates = np.abs(curvature).mean(axis=0) * targets.std() / scale**2
    if not (np.isfinite(estimates).all() and estimates.max() > 0):
        return None
    constants = np.full(points.shape[1], np.median(estimates))
    constants[varied] = estimates
    return constants
