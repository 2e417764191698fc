"""A task's random generator, while its reset is traced."""

from functools import partial
from typing import Any, NamedTuple

import numpy as np

from threepoint.tracer.python import Untraceable, libraries
from threepoint.tracer.python.expressions import variable
from threepoint.tracer.python.symbols import concrete, is_symbolic, lift, objects, wrap

_FEW = 8  # a choice among so few is an `if`, and so can be an index


class Draw(NamedTuple):
    """One call of a real generator's method."""

    method: str
    size: int  # of the numbers that it gives
    arguments: tuple[Any, ...] = ()
    options: dict[str, Any] | None = None


class Draws:
    """Its numbers are the inputs "start". `plan` says how a real generator gives them."""

    def __init__(self, allowed: bool) -> None:
        self.plan: list[Draw] = []
        self._allowed = allowed

    def random(self, size: Any = None) -> Any:
        return self._draw(Draw("random", 0), () if size is None else size)

    def standard_normal(self, size: Any = None) -> Any:
        return self._draw(Draw("standard_normal", 0), () if size is None else size)

    def uniform(self, low: Any = 0.0, high: Any = 1.0, size: Any = None) -> Any:
        low, high = (lift(objects(each)) for each in (low, high))
        return low + (high - low) * self.random(np.broadcast(low, high).shape if size is None else size)

    def normal(self, loc: Any = 0.0, scale: Any = 1.0, size: Any = None) -> Any:
        loc, scale = (lift(objects(each)) for each in (loc, scale))
        return loc + scale * self.standard_normal(np.broadcast(loc, scale).shape if size is None else size)

    def integers(self, low: Any, high: Any = None, size: Any = None, **options: Any) -> Any:
        drawn = self._any("integers", low, high, size, **options)
        if np.ndim(drawn):
            return drawn
        first, end = (0, low) if high is None else (low, high)
        *others, last = choices = range(first, end + bool(options.get("endpoint")))[: _FEW + 1]
        return drawn if len(choices) > _FEW else next((each for each in others if drawn == each), last)

    def choice(self, a: Any, size: Any = None, replace: bool = True, p: Any = None) -> Any:
        """NumPy draws the places, whatever stands in them."""
        items = np.array(concrete(a)) if np.ndim(a) else np.arange(a)
        places = self._any("choice", len(items), size, replace, p)
        if size is None and len(items) <= _FEW:
            return lift(items[next((each for each in range(len(items) - 1) if places == each), -1)])
        table = lift(items.astype(float))
        return table[places] if size is None else lift(objects([table[place] for place in places]))

    def __getattr__(self, method: str) -> Any:
        if method in ("shuffle", "spawn", "bit_generator"):
            raise Untraceable(f"the lanes have no np_random.{method}")
        return partial(self._any, method)

    def _any(self, method: str, *arguments: Any, **options: Any) -> Any:
        if is_symbolic([*arguments, *options.values()]):
            raise Untraceable(f"the arguments of np_random.{method} are known only when it runs")
        arguments, options = concrete(arguments), {name: concrete(value) for name, value in options.items()}
        example = getattr(np.random.default_rng(0), method)(*arguments, **options)
        return self._draw(Draw(method, 0, arguments, options), np.shape(example))

    def _draw(self, draw: Draw, shape: Any) -> Any:
        if not self._allowed:
            raise Untraceable(f"{libraries.RANDOM} in step")
        drawn, first = lift(np.empty(shape)), sum(each.size for each in self.plan)
        drawn.flat = [wrap(variable("start", first + index)) for index in range(drawn.size)]
        joins = draw.options is None and self.plan and self.plan[-1][::3] == (draw.method, None)
        self.plan.append(draw._replace(size=drawn.size + (self.plan.pop().size if joins else 0)))
        return drawn[()]
