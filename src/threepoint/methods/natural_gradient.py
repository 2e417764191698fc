"""`ng-lin`: natural policy gradient with a linear Gaussian policy (Rajeswaran et al., 2017).

The parameters are one matrix with a row for each action: its weights, its bias, its log deviation.
"""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from threepoint.methods.base import Method
from threepoint.methods.gradients import GradientSettings, discounted_sums, usable
from threepoint.simulation.episode import Batch, Trajectory
from threepoint.simulation.policy import Array, Policy
from threepoint.values import Count, Positive

_SMALLEST_LOG_STD = -3.0
_BASELINE_RIDGE = 1e-3
_POWERS = 5  # of the time, among the baseline's features


class NaturalGradientSettings(GradientSettings):
    step: Positive = 0.1
    batch_episodes: Count = 10
    damping: Positive = 1e-4


def policy_gradient(parameters: Array, inputs: Array, actions: Array, advantages: Array) -> Array:
    """The gradient of Σ advantage · log π(action | input). The inputs end with a column of ones."""
    std = np.exp(parameters[:, -1])
    surprise = (actions - inputs @ parameters[:, :-1].T) / std
    return np.column_stack(
        [(surprise / std * advantages[:, None]).T @ inputs, advantages @ (surprise**2 - 1)]
    )


def fisher_product(parameters: Array, second_moment: Array, vector: Array) -> Array:
    """F · vector. For this policy, F needs only the mean of input · inputᵀ."""
    variance = np.exp(2 * parameters[:, -1:])
    return np.column_stack([vector[:, :-1] @ second_moment / variance, 2 * vector[:, -1]])


def _solve(product: Callable[[Array], Array], target: Array, steps: int) -> Array:
    from scipy.sparse.linalg import LinearOperator, cg

    operator = LinearOperator(
        (target.size, target.size), lambda flat: product(flat.reshape(target.shape)).ravel(), dtype=float
    )
    solution: Array = cg(operator, target.ravel(), rtol=1e-10, maxiter=steps)[0]
    return solution.reshape(target.shape)


class NaturalGradient(Method):
    label = "NG-lin"
    revision = 1
    Settings = NaturalGradientSettings
    cost_factor = 1.2
    memory_mb = 600
    libraries = ("scipy",)

    @classmethod
    def width(cls, settings: NaturalGradientSettings, repeats: int) -> int:
        return settings.batch_episodes

    def start(self) -> None:
        from threepoint.methods import kernels  # Numba and SciPy would slow down every command

        self._fill_features = kernels.fill_features
        self.parameters = np.zeros((self.shape.actions, self.shape.observations + 2))
        self.parameters[:, -1] = np.log(self.settings.initial_std)
        self.baseline: Array = np.zeros(2 * self.shape.observations + _POWERS)
        self._inputs, self._gram = kernels.Gram(self.shape.observations + 1), kernels.Gram(len(self.baseline))

    def policy(self) -> Policy:
        return self.make_policy((self.parameters[:, :-2].copy(), self.parameters[:, -2].copy()))

    def iterate(self) -> None:
        settings, acting = self.settings, self.policy()
        seeds, exploration = self.counter.seeds(settings.batch_episodes), np.exp(self.parameters[:, -1])
        episodes = self.counter.run(Batch([acting] * len(seeds), seeds, exploration, record=True))
        paths = [path for path, _ in usable(episodes, settings.shift)]
        if paths:
            # The baseline comes from the batch before, so that it cannot absorb this batch's actions.
            advantages = [self._advantages(path, acting) for path in paths]
            rescaled = self._follow_statistics(acting)
            self._step(paths, advantages, rescaled)
            self._fit_baseline(paths, rescaled)

    def _follow_statistics(self, acting: Policy) -> Policy:
        """Rewrite the policy in the new statistics: they condition the step, and must not move it."""
        new = self.policy()
        raw = acting.layers[0][0] / acting.obs_std
        weights = raw * np.where(np.isfinite(new.obs_std), new.obs_std, 0.0)
        bias = acting.layers[0][1] + raw @ (new.obs_mean - acting.obs_mean)
        self.parameters = np.column_stack([weights, bias, self.parameters[:, -1]])
        return self.policy()

    def _step(self, paths: list[Trajectory], advantages: list[Array], policy: Policy) -> None:
        pooled = np.concatenate(advantages)
        centre, spread = pooled.mean(), pooled.std()
        if spread == 0:
            return
        gradient = np.zeros_like(self.parameters)
        for path, advantage in zip(paths, advantages, strict=True):  # one at a time, to bound the memory
            inputs = np.column_stack([policy.normalise(path.observations[:-1]), np.ones(len(advantage))])
            whitened = (advantage - centre) / spread
            gradient += policy_gradient(self.parameters, inputs, path.actions, whitened) / len(pooled)
            self._inputs.add(inputs, len(pooled))
        second_moment = self._inputs.take()

        def damped_fisher(vector: Array) -> Array:
            return (
                fisher_product(self.parameters, second_moment, vector) + float(self.settings.damping) * vector
            )

        direction = _solve(damped_fisher, gradient, self.settings.cg_steps)
        self.parameters = (
            self.parameters + np.sqrt(self.settings.step / np.vdot(gradient, direction)) * direction
        )
        self.parameters[:, -1] = np.maximum(self.parameters[:, -1], _SMALLEST_LOG_STD)

    def _advantages(self, path: Trajectory, policy: Policy) -> Array:
        """GAE. The baseline knows the time, so nothing is worth anything after the last step."""
        values, discount = (
            np.append(self._features(path, policy) @ self.baseline, 0.0),
            self.settings.discount,
        )
        return discounted_sums(
            path.rewards + discount * values[1:] - values[:-1], discount * self.settings.gae
        )

    def _fit_baseline(self, paths: Iterable[Trajectory], policy: Policy) -> None:
        moment = np.zeros(len(self.baseline))
        for path in paths:
            features = self._features(path, policy)
            self._gram.add(features)
            moment += features.T @ discounted_sums(path.rewards, self.settings.discount)
        gram = self._gram.take()
        ridge = np.full(len(gram), _BASELINE_RIDGE * gram[-1, -1])
        ridge[-_POWERS:] *= 1e-6  # the terms in time are few, and carry most of the value
        np.fill_diagonal(gram, gram.diagonal() + ridge)
        self.baseline = np.asarray(np.linalg.solve(gram.T, moment), np.float64)  # LAPACK's order

    def _features(self, path: Trajectory, policy: Policy) -> Array:
        features = np.empty((len(path.rewards), len(self.baseline)))
        self._fill_features(
            features, path.observations, policy.obs_mean, policy.obs_std, self.shape.max_steps
        )
        return features

    def state(self) -> dict[str, Any]:
        return {"parameters": self.parameters, "baseline": self.baseline}

    def restore(self, state: dict[str, Any]) -> None:
        self.parameters, self.baseline = state["parameters"], state["baseline"]
