import numpy as np
import pytest
from scipy.stats import norm
from support import needs_trpo

from threepoint.errors import UserError
from threepoint.methods import METHODS
from threepoint.methods.gradients import discounted_sums, usable
from threepoint.methods.natural_gradient import fisher_product, policy_gradient
from threepoint.simulation.counter import Counter, Shape
from threepoint.simulation.engine import Engine
from threepoint.tasks.task import Task

RANDOM = np.random.default_rng(0)
PARAMETERS = RANDOM.normal(0, 0.5, (2, 5))
INPUTS = np.column_stack([RANDOM.normal(size=(40, 3)), np.ones(40)])


def finite_difference(function, point, step=1e-5):
    units = np.eye(point.size).reshape(-1, *point.shape)
    slopes = [(function(point + step * unit) - function(point - step * unit)) / (2 * step) for unit in units]
    return np.reshape(slopes, point.shape)


def mean_kl(old, new, inputs):
    gap = inputs @ (new[:, :-1] - old[:, :-1]).T
    ratio = (np.exp(2 * old[:, -1]) + gap**2) / (2 * np.exp(2 * new[:, -1]))
    return np.mean(np.sum(new[:, -1] - old[:, -1] + ratio - 0.5, axis=1))


def on_task(name, env, **settings):
    engine, episodes = Engine(Task(env)), []

    def simulate(_, batch):
        episodes.extend(finished := list(engine.run(batch)))
        return finished

    shape = Shape(env, engine.task.observations, engine.task.actions, engine.task.max_steps)
    counter = Counter(shape, simulate, np.random.default_rng(0), 10**6)
    return METHODS[name](METHODS[name].Settings(**settings), 1, counter, np.random.default_rng(0)), episodes


def test_the_gradient_equals_finite_differences():
    actions, advantages = (
        np.random.default_rng(1).normal(size=(40, 2)),
        np.random.default_rng(2).normal(size=40),
    )

    def objective(parameters):
        return advantages @ norm.logpdf(
            actions, INPUTS @ parameters[:, :-1].T, np.exp(parameters[:, -1])
        ).sum(1)

    gradient = policy_gradient(PARAMETERS, INPUTS, actions, advantages)
    np.testing.assert_allclose(gradient, finite_difference(objective, PARAMETERS), rtol=1e-6)


def test_the_fisher_product_equals_finite_differences_of_the_kl():
    vector, step = np.random.default_rng(1).normal(size=PARAMETERS.shape), 1e-4
    ahead, behind = (
        finite_difference(lambda new: mean_kl(PARAMETERS, new, INPUTS), PARAMETERS + sign * step * vector)
        for sign in (1, -1)
    )
    product = fisher_product(PARAMETERS, INPUTS.T @ INPUTS / len(INPUTS), vector)
    np.testing.assert_allclose(product, (ahead - behind) / (2 * step), rtol=1e-4, atol=1e-5)


def test_discounted_sums():
    assert discounted_sums(np.array([1.0, 2.0, 4.0]), 0.5).tolist() == [3.0, 4.0, 4.0]


def test_a_natural_step_moves_the_policy_by_half_its_size_in_kl_although_the_statistics_change():
    method, episodes = on_task("ng-lin", "Hopper-v5", step=0.01, cg_steps=100, damping=1e-9)
    method.iterate()
    before, old_std = method.policy(), method.parameters[:, -1]
    episodes.clear()
    method.iterate()
    seen = np.concatenate([episode.trajectory.observations[:-1] for episode in episodes])

    def raw(policy, log_std):
        weights = policy.layers[0][0] / policy.obs_std
        return np.column_stack([weights, policy.layers[0][1] - weights @ policy.obs_mean, log_std])

    inputs = np.column_stack([seen, np.ones(len(seen))])
    kl = mean_kl(raw(before, old_std), raw(method.policy(), method.parameters[:, -1]), inputs)
    assert kl == pytest.approx(0.005, rel=0.05)


@pytest.mark.parametrize(
    ("name", "iterations"), [("ng-lin", 25), pytest.param("trpo-nn", 12, marks=needs_trpo)]
)
def test_each_learns_to_balance(name, iterations):
    method, episodes = on_task(
        name, "InvertedPendulum-v5", **({"batch_steps": 500} if name == "trpo-nn" else {})
    )
    for _ in range(iterations):
        method.iterate()
        lengths = [episode.length for episode in episodes]
        if np.mean(lengths[-10:]) > 6 * np.mean(lengths[:10]):  # beyond doubt, and longer episodes cost more
            break
    assert np.mean(lengths[-10:]) > 3 * np.mean(lengths[:10])


@needs_trpo
@pytest.mark.parametrize("env", ["Hopper-v5", "Pendulum-v1"])  # one ends its episodes, one runs out of time
def test_trpo_gets_the_buffer_of_the_policy_that_acted(env):
    method, episodes = on_task("trpo-nn", env, batch_steps=300, discount=0.9, gae=0.8)
    method.iterate()
    acting, std = method.policy(), method.model.policy.log_std.exp().detach().numpy()
    episodes.clear()
    method.model.train = lambda: None
    method.iterate()
    assert method.counter.env_steps >= 600
    buffer, start = method.buffer(usable(episodes, 0.0), acting, reward_scale=2.0), 0
    for episode in episodes:
        observations, actions, rewards = episode.trajectory
        rows, start = slice(start, start + episode.length), start + episode.length
        means = np.array([acting.act(observation) for observation in observations[:-1]])
        np.testing.assert_allclose(
            buffer.log_probs[rows, 0], norm.logpdf(actions, means, std).sum(1), atol=1e-4
        )
        inputs = method.model.policy.obs_to_tensor(acting.normalise(observations))[0]
        values = method.model.policy.predict_values(inputs).detach().numpy()[:, 0]
        values[-1] *= not episode.terminated
        errors = rewards / 2 + 0.9 * values[1:] - values[:-1]
        advantages = [errors[t:] @ 0.72 ** np.arange(len(errors) - t) for t in range(len(errors))]
        np.testing.assert_allclose(buffer.advantages[rows, 0], advantages, atol=1e-3)


def test_without_the_extra_the_message_gives_the_command(monkeypatch):
    monkeypatch.setattr("importlib.util.find_spec", lambda name: None)
    with pytest.raises(UserError, match=r"-m pip install 'sb3-contrib"):
        METHODS["trpo-nn"].check_installed()
