"""The values that a search tries for its settings, within their ranges and beyond."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from threepoint.errors import UserError
from threepoint.study.entries import Entry
from threepoint.values import number

# As shares of a range. The stride is the longer, so a value that a wider trial has lost to is inside.
_EDGE, _STRIDE = 1 / 8, 1 / 6
_OPTIONS = {"half", "times"}


@dataclass(frozen=True)
class Listed:
    choices: list[Any]

    def at(self, position: float) -> Any:
        return self.choices[int(position * len(self.choices) + 1e-9)]


@dataclass(frozen=True)
class Range:
    low: float
    high: float
    logarithmic: bool
    half: Listed | None  # what every other trial takes instead
    times: float  # applied after rounding, so that two searches can keep an exact ratio

    def at(self, position: float) -> str:
        """As text, like a value in a config."""
        if self.logarithmic:
            value = self.low * (self.high / self.low) ** position
        else:
            value = self.low + position * (self.high - self.low)
        return f"{float(f'{value:.3g}') * self.times:.12g}"

    def beyond(self, value: Any, tried: Iterable[Any]) -> Iterator[str]:
        """A value past each end of those tried, if `value` is at that end."""
        if (own := self._position(value)) is None:
            return
        positions = [position for position in map(self._position, tried) if position is not None]
        for end, outwards in ((min(positions), -1), (max(positions), 1)):
            if abs(own - end) < _EDGE - 0.01:  # values are rounded, and a neighbour may be an eighth away
                yield self.at(end + outwards * _STRIDE)

    def _position(self, value: Any) -> float | None:
        if not isinstance(value, int | float) or self.low == self.high:
            return None
        if self.half and str(self.half.at(0)) in (str(value), f"{value:g}"):
            return None
        drawn = value / self.times
        if self.logarithmic:
            return math.log(drawn / self.low) / math.log(self.high / self.low) if drawn > 0 else None
        return (drawn - self.low) / (self.high - self.low)


Space = Listed | Range


def read_space(entry: Entry) -> Space:
    try:
        match entry.value:
            case [_, *_] as choices:
                return Listed(list(choices))
            case {"linear": [low, high], **others} if others.keys() <= _OPTIONS:
                return Range(number(low), number(high), False, *_options(others))
            case {"log": [low, high], **others} if others.keys() <= _OPTIONS:
                if min(number(low), number(high)) > 0:
                    return Range(number(low), number(high), True, *_options(others))
    except ValueError as error:
        raise UserError(f"{entry.place}: {error}.") from None
    raise UserError(
        f"{entry.place}: a search space is a list of values, {{linear: [low, high]}}, "
        "or {log: [low, high]} with positive ends. A range may add 'half: value' and 'times: factor'."
    )


def _options(given: Mapping[Any, Any]) -> tuple[Listed | None, float]:
    if (times := number(given.get("times", 1))) <= 0:
        raise ValueError(f"'times' must be positive, not {times:g}")
    return Listed([given["half"]]) if "half" in given else None, times


def draw(spaces: Mapping[str, Space], trials: int) -> Iterator[dict[str, Any]]:
    """The first points of a Halton sequence: they cover the spaces evenly, and more keep the earlier ones.

    Where a range has a `half`, each point makes two trials, so that both halves cover the other settings.
    """
    from scipy.stats.qmc import Halton  # slow to import, and most studies do not tune

    halves = {
        key: space.half.at(0) for key, space in spaces.items() if isinstance(space, Range) and space.half
    }
    points = Halton(len(spaces), scramble=False).random(trials + 1)[1:].tolist()  # the first is a corner
    for index in range(trials):
        point = points[index // 2 if halves else index]
        values = {
            key: space.at(position) for (key, space), position in zip(spaces.items(), point, strict=True)
        }
        yield values if index % 2 else values | halves
