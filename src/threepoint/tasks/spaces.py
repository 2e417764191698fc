"""Between a task's spaces and the vectors that a policy takes and gives."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from gymnasium import spaces
from numpy.typing import NDArray

Array = NDArray[np.float64]

# A bound beyond this stands for none, as the largest float32 often does.
_LARGEST_BOUND = 1e30


class Unsupported(Exception):
    """Its argument is a space that no vector of fixed length describes."""


class Observations:
    """Laid out as `gymnasium.spaces.flatten` does: the parts one after another, and a choice one-hot."""

    def __init__(self, space: spaces.Space[Any]) -> None:
        self._space = space
        try:
            self.size = int(spaces.flatdim(space))
        except (NotImplementedError, ValueError):
            raise Unsupported(space) from None

    def vector(self, observation: Any) -> Array:
        """A copy, because some environments write every observation into one array."""
        if not isinstance(self._space, spaces.Box):  # flatten would round a Box's values to its type
            observation = spaces.flatten(self._space, observation)
        return np.array(observation, dtype=np.float64).ravel()


class Actions(NamedTuple):
    """The range of each of a policy's outputs, and how the outputs become an action."""

    low: Array
    high: Array
    decode: Callable[[Array], Any]

    def frame(self) -> tuple[Array, Array]:
        """The middle and half the width of each range.

        For an open range they are those of [−1, 1], moved just enough to lie inside it.
        """
        closed = (self.low > -_LARGEST_BOUND) & (self.high < _LARGEST_BOUND)
        low, high = np.where(closed, self.low, -1), np.where(closed, self.high, 1)
        middle = np.where(closed, (low + high) / 2, np.clip(0, self.low + 1, self.high - 1))
        return middle, np.where(high > low, (high - low) / 2, 1.0)


def actions_of(space: spaces.Space[Any], keep_float64: bool = False) -> Actions:
    """A Box has an output for each entry; a choice has one for each option, and takes the largest."""
    match space:
        case spaces.Box():
            return _box(space, keep_float64)
        case spaces.Discrete():
            return _scores(int(space.n), lambda scores: space.dtype.type(space.start + scores.argmax()))
        case spaces.MultiBinary():
            size = int(np.prod(space.shape))
            return _scores(size, lambda scores: (scores > 0).astype(space.dtype).reshape(space.shape))
        case spaces.MultiDiscrete():
            choices = [_scores(int(options), np.argmax) for options in space.nvec.flat]
            return _joined(
                choices, lambda chosen: (np.reshape(chosen, space.shape) + space.start).astype(space.dtype)
            )
        case spaces.Tuple():
            return _joined([actions_of(part) for part in space.spaces], tuple)
        case spaces.Dict():
            parts = [actions_of(part) for part in space.spaces.values()]
            return _joined(parts, lambda values: dict(zip(space.spaces, values, strict=True)))
        case spaces.OneOf():
            parts = [_scores(len(space.spaces), np.argmax), *(actions_of(part) for part in space.spaces)]
            return _joined(parts, lambda values: (values[0], values[1 + values[0]]))
    raise Unsupported(space)


def _box(space: spaces.Box, keep_float64: bool) -> Actions:
    low, high = (bound.astype(np.float64).ravel() for bound in (space.low, space.high))
    if np.issubdtype(space.dtype, np.floating):
        kind = np.float64 if keep_float64 else space.dtype
        return Actions(low, high, lambda outputs: outputs.astype(kind).reshape(space.shape))
    return Actions(
        low, high, lambda outputs: np.rint(outputs).clip(low, high).astype(space.dtype).reshape(space.shape)
    )


def _scores(size: int, decode: Callable[[Array], Any]) -> Actions:
    return Actions(np.full(size, -np.inf), np.full(size, np.inf), decode)


def _joined(parts: list[Actions], assemble: Callable[[list[Any]], Any]) -> Actions:
    ends = np.cumsum([len(part.low) for part in parts]).tolist()

    def decode(outputs: Array) -> Any:
        pieces = zip(parts, ends, strict=True)
        return assemble([part.decode(outputs[end - len(part.low) : end]) for part, end in pieces])

    low, high = np.concatenate([part.low for part in parts]), np.concatenate([part.high for part in parts])
    return Actions(low, high, decode)
