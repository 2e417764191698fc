"""Runs code once for each way through its `if`s, and joins the results."""

import itertools
from collections.abc import Callable
from contextvars import ContextVar

from threepoint.tracer.python import Untraceable
from threepoint.tracer.python.expressions import Expression, Key, Term, where

MOST_PATHS = 1024

Outputs = dict[Key, Term]
_DECISIONS: ContextVar[Callable[[Expression], bool]] = ContextVar("decisions")
CUT: Key = ("cut", 0)


class _TooLong(Untraceable):
    pass


def decide(condition: Expression) -> bool:
    return _DECISIONS.get()(condition)


def every_path(play: Callable[[], Outputs], most_decisions: int, may_cut: bool = False) -> Outputs:
    """An output is zero on the paths that do not give it. A path that is cut off gives only CUT."""
    paths = itertools.count(1)

    def explore(fixed: dict[Expression, bool]) -> Outputs:
        choices, number = dict(fixed), next(paths)

        def choose(condition: Expression) -> bool:
            if condition not in choices and len(choices) == most_decisions:
                raise _TooLong("the length of this loop is known only when it runs")
            if condition not in choices and number > MOST_PATHS:
                raise Untraceable(f"its ifs make more than {MOST_PATHS:,} paths; np.where makes none")
            return choices.setdefault(condition, True)

        _DECISIONS.set(choose)
        try:
            result = play()
        except _TooLong:
            if not may_cut:
                raise
            result = {CUT: True}
        while len(choices) > len(fixed):
            condition, _ = choices.popitem()
            other = explore(choices | {condition: False})
            keys = result | other
            result = {key: where(condition, result.get(key, 0.0), other.get(key, 0.0)) for key in keys}
        return result

    return explore({})
