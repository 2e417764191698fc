"""`trpo-nn`: sb3-contrib's TRPO, fed whole episodes from our engine instead of stepping an environment."""

import importlib.util
import math
import shlex
import sys
from typing import Annotated, Any

import numpy as np
from pydantic import BeforeValidator, Field

from threepoint.errors import UserError
from threepoint.methods.base import Method
from threepoint.methods.gradients import GradientSettings, discounted_sums, usable
from threepoint.simulation.episode import Batch, Episode, Trajectory
from threepoint.simulation.moments import Moments
from threepoint.simulation.policy import Array, Policy
from threepoint.values import Positive, whole

_LAYERS = [100, 50, 25]


class TrpoSettings(GradientSettings):
    clip: bool = True  # as Stable-Baselines3 always does
    kl: Positive = 0.01
    batch_steps: Annotated[int, Field(ge=2, le=100_000), BeforeValidator(whole)] = 5000
    damping: Positive = 0.1
    critic_batch: Annotated[int, Field(ge=2, le=100_000), BeforeValidator(whole)] = 128


class Trpo(Method):
    label = "TRPO-nn"
    revision = 1
    Settings = TrpoSettings
    cost_factor = 3.0
    memory_mb = 800
    libraries = ("torch", "stable-baselines3", "sb3-contrib")

    @classmethod
    def width(cls, settings: TrpoSettings, repeats: int) -> int:
        return math.ceil(settings.batch_steps / 1000)

    @classmethod
    def check_installed(cls) -> None:
        if importlib.util.find_spec("sb3_contrib") is None:
            raise UserError(
                "trpo-nn needs the 'trpo' extra, which brings PyTorch. Install it with: "
                f"{shlex.quote(sys.executable)} -m pip install 'sb3-contrib>=2.9,<3'"
            )

    def start(self) -> None:
        import gymnasium
        import torch
        from sb3_contrib import TRPO
        from stable_baselines3.common.logger import Logger

        torch.set_num_threads(1)  # more would change the order of its sums
        self._seed_libraries()
        spaces: Any = gymnasium.Env()  # it has no dynamics, so the library cannot simulate uncounted
        spaces.observation_space = gymnasium.spaces.Box(-np.inf, np.inf, (self.shape.observations,))
        spaces.action_space = gymnasium.spaces.Box(-1, 1, (self.shape.actions,))
        settings = self.settings
        self.model: Any = TRPO(
            "MlpPolicy",
            spaces,
            n_steps=settings.critic_batch,  # only sizes a buffer that `iterate` replaces
            batch_size=settings.critic_batch,
            gamma=settings.discount,
            gae_lambda=settings.gae,
            target_kl=settings.kl,
            cg_max_steps=settings.cg_steps,
            cg_damping=settings.damping,
            policy_kwargs={"net_arch": _LAYERS, "log_std_init": math.log(settings.initial_std)},
            device="cpu",
        )
        self.model.set_logger(Logger(None, []))
        self.running_returns = Moments.empty(1)

    def policy(self) -> Policy:
        network = self.model.policy
        linear = [*network.mlp_extractor.policy_net[::2], network.action_net]
        return self.make_policy(*((_array(layer.weight), _array(layer.bias)) for layer in linear))

    def iterate(self) -> None:
        acting, exploration = self.policy(), np.exp(_array(self.model.policy.log_std))
        episodes: list[Episode] = []
        while (missing := self.settings.batch_steps - sum(episode.length for episode in episodes)) > 0:
            seeds = self.counter.seeds(math.ceil(missing / self.shape.max_steps))  # surely needed
            episodes += self.counter.run(Batch([acting] * len(seeds), seeds, exploration, record=True))
        paths = usable(episodes, self.settings.shift)
        if sum(len(path.rewards) for path, _ in paths) > 1:
            self.model.rollout_buffer = self.buffer(paths, acting, self._reward_scale(paths))
            self._seed_libraries()
            self.model.train()

    def _seed_libraries(self) -> None:
        """First weights, minibatches and the conjugate gradient's start come from global generators."""
        from stable_baselines3.common.utils import set_random_seed

        set_random_seed(int(self.random.integers(2**32)))

    def _reward_scale(self, paths: list[tuple[Trajectory, bool]]) -> float:
        """The deviation of the discounted return so far, by which VecNormalize also divides rewards."""
        for path, _ in paths:
            returns = discounted_sums(path.rewards[::-1], self.settings.discount)[:, None]
            moments = Moments(len(returns), returns.mean(axis=0), len(returns) * returns.var(axis=0))
            self.running_returns = self.running_returns.merge(moments)
        deviation = float(self.running_returns.deviation()[0])
        return deviation if math.isfinite(deviation) else 1.0

    def buffer(self, paths: list[tuple[Trajectory, bool]], acting: Policy, reward_scale: float) -> Any:
        """The rollout buffer that the library's own collection would have filled."""
        import torch
        from stable_baselines3.common.buffers import RolloutBuffer

        model, steps = self.model, sum(len(path.rewards) for path, _ in paths)
        buffer = RolloutBuffer(
            steps, model.observation_space, model.action_space, "cpu", model.gae_lambda, model.gamma
        )
        for path, terminated in paths:
            rows = slice(buffer.pos, buffer.pos + len(path.rewards))
            inputs = torch.as_tensor(acting.normalise(path.observations), dtype=torch.float32)
            with torch.no_grad():
                values = model.policy.predict_values(inputs).numpy()[:, 0]
                log_probs = model.policy.get_distribution(inputs[:-1]).log_prob(
                    torch.tensor(path.actions).float()
                )
            buffer.observations[rows, 0], buffer.actions[rows, 0] = inputs[:-1].numpy(), path.actions
            buffer.values[rows, 0], buffer.log_probs[rows, 0] = values[:-1], log_probs.numpy()
            buffer.rewards[rows, 0] = path.rewards / reward_scale
            buffer.episode_starts[rows.start] = 1
            if not terminated:  # the critic does not know the time, so a time limit is no end to it
                buffer.rewards[rows.stop - 1] += model.gamma * values[-1]
            buffer.pos = rows.stop
        buffer.full = True
        buffer.compute_returns_and_advantage(last_values=torch.zeros(1), dones=np.ones(1))
        return buffer

    def state(self) -> dict[str, Any]:
        network = self.model.policy
        adam = network.optimizer.state_dict()["state"]
        return {
            "network": _arrays(network.state_dict()),
            "adam": {str(index): _arrays(tensors) for index, tensors in adam.items()},
            "running_returns": list(self.running_returns),
        }

    def restore(self, state: dict[str, Any]) -> None:
        network = self.model.policy
        network.load_state_dict(_tensors(state["network"]))
        adam = {int(index): _tensors(arrays) for index, arrays in state["adam"].items()}
        network.optimizer.load_state_dict(network.optimizer.state_dict() | {"state": adam})
        self.running_returns = Moments(*state["running_returns"])


def _array(tensor: Any) -> Array:
    return np.array(tensor.detach().numpy(), dtype=np.float64)


def _arrays(tensors: dict[str, Any]) -> dict[str, Any]:
    return {name: tensor.numpy().copy() for name, tensor in tensors.items()}


def _tensors(arrays: dict[str, Any]) -> dict[str, Any]:
    import torch

    return {name: torch.tensor(array) for name, array in arrays.items()}
