"""A policy: a linear map or a small network, with the statistics that normalise its inputs."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from threepoint.tasks.recipe import Recipe

Array = NDArray[np.float64]
Layer = tuple[Array, Array]


@dataclass(frozen=True, eq=False)
class Policy:
    """Affine layers (weights, bias) with tanh between them; a linear policy has one.

    An infinite `obs_std` switches its input off.
    """

    env: str
    layers: tuple[Layer, ...]
    obs_mean: Array
    obs_std: Array
    clip: bool
    recipe: Recipe = field(default_factory=Recipe)

    def __post_init__(self) -> None:
        """It keeps copies, so that a method may go on to change its own arrays in place."""
        layers = tuple((_copy(weights), _copy(bias)) for weights, bias in self.layers)
        vars(self).update(layers=layers, obs_mean=_copy(self.obs_mean), obs_std=_copy(self.obs_std))

    @property
    def shape(self) -> tuple[int, int]:
        """The numbers of actions and of observations."""
        return len(self.layers[-1][1]), len(self.obs_mean)

    @property
    def widths(self) -> tuple[int, ...]:
        """Of the observation and of each layer."""
        return len(self.obs_mean), *(len(bias) for _, bias in self.layers)

    def flat(self) -> Array:
        """For each layer its transposed weights, then its bias."""
        return np.concatenate([part for weights, bias in self.layers for part in (weights.T.ravel(), bias)])

    def normalise(self, observations: Array) -> Array:
        return (observations - self.obs_mean) / self.obs_std

    def fill(self, observations: Array) -> Array:
        """A reading that is NaN or infinite counts as its mean, so it has no say in the action."""
        return np.where(np.isfinite(observations), observations, self.obs_mean)

    def act(self, observation: Array) -> Array:
        """The action before any clipping."""
        signal = self.normalise(observation)
        for weights, bias in self.layers[:-1]:
            signal = np.tanh(weights @ signal + bias)
        weights, bias = self.layers[-1]
        return weights @ signal + bias

    def is_finite(self) -> bool:
        return all(np.isfinite(array).all() for layer in self.layers for array in layer)

    def acts_like(self, other: "Policy") -> bool:
        """Whether both are certain to choose the same actions."""
        ours, theirs = self.arrays(), other.arrays()
        if not self.layers[0][0].any():  # with no weights, the statistics have no effect
            del ours["obs_mean"], ours["obs_std"]
        return all(np.array_equal(array, theirs[name]) for name, array in ours.items())

    def arrays(self) -> dict[str, NDArray[Any]]:
        suffixes = _layer_suffixes(len(self.layers))
        return {
            "env": np.array(self.env),
            **{f"weights{suffix}": layer[0] for suffix, layer in zip(suffixes, self.layers, strict=True)},
            **{f"bias{suffix}": layer[1] for suffix, layer in zip(suffixes, self.layers, strict=True)},
            "obs_mean": self.obs_mean,
            "obs_std": self.obs_std,
            "clip": np.array(self.clip),
        }

    @classmethod
    def from_arrays(cls, arrays: dict[str, NDArray[Any]]) -> "Policy":
        """Raises KeyError for a missing array, and ValueError for one that does not fit."""

        def numbers(name: str) -> Array:
            if arrays[name].dtype.kind not in "fiu":
                raise ValueError(f"'{name}' does not hold real numbers")
            return np.ascontiguousarray(arrays[name], dtype=np.float64)

        depth = sum(name.startswith("weights_") for name in arrays)
        suffixes = _layer_suffixes(1) if "weights" in arrays or not depth else [f"_{i}" for i in range(depth)]
        layers = tuple((numbers(f"weights{suffix}"), numbers(f"bias{suffix}")) for suffix in suffixes)
        env, clip = arrays["env"], arrays["clip"]
        if env.dtype.kind != "U" or clip.dtype.kind not in "biu" or env.size != 1 or clip.size != 1:
            raise ValueError("'env' must be one text and 'clip' one truth value")
        statistics = numbers("obs_mean"), numbers("obs_std")
        policy = cls(env.item(), layers, *statistics, bool(clip.item()))
        policy._check()
        return policy

    def _check(self) -> None:
        if self.obs_mean.ndim != 1 or self.obs_std.shape != self.obs_mean.shape:
            raise ValueError(
                f"obs_mean {self.obs_mean.shape} and obs_std {self.obs_std.shape} have the wrong shape"
            )
        inputs = len(self.obs_mean)
        for weights, bias in self.layers:
            if bias.ndim != 1 or weights.shape != (len(bias), inputs):
                raise ValueError(
                    f"weights {weights.shape} and bias {bias.shape} have the wrong shape for {inputs} inputs"
                )
            inputs = len(bias)
        if not (self.is_finite() and np.isfinite(self.obs_mean).all()):
            raise ValueError("it holds NaN or infinite values")
        if not (self.obs_std > 0).all():
            raise ValueError("obs_std must be positive")


def _copy(values: Any) -> Array:
    return np.array(values, np.float64, order="C")


def _layer_suffixes(depth: int) -> list[str]:
    return [""] if depth == 1 else [f"_{index}" for index in range(depth)]
