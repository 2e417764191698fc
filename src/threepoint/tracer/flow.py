"""Functions, branches and loops. The body of each is traced once, and all lanes take the same path."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager

import numpy as np

from threepoint.tracer.graph import Node, current
from threepoint.tracer.values import Flag, Index, Real, Vector, index_node, real_node, same, vector


def function(name: str) -> AbstractContextManager[Node]:
    return current().block("function", detail=name)


def when(flag: Flag, rarely: bool = False) -> AbstractContextManager[Node]:
    """What is computed inside can leave only through memory."""
    return current().block("when", flag.node, detail=rarely)


def amended(values: Vector, flag: Flag, amend: Callable[[Vector], Vector]) -> Vector:
    """`amend(values)` if the flag is set, and otherwise `values`."""
    before = [real_node(value) for value in values.flat]
    with when(flag) as branch:
        changed = {
            position: real_node(new)
            for position, (old, new) in enumerate(zip(values.flat, amend(values).flat, strict=True))
            if not same(old, new)
        }
    merged = np.array(values)
    for position, after in changed.items():
        merged.flat[position] = Real(current().pure("merge", "real", branch, after, before[position]))
    return merged


class Loop:
    def __init__(self, node: Node) -> None:
        self._node = node
        self.turn = Index(current().append("turn", "index"))

    def again_if(self, flag: Flag) -> None:
        self._node.inputs = (flag.node,)


@contextmanager
def loop() -> Iterator[Loop]:
    """Runs at least once, so what its last turn computed can be used after it."""
    with current().block("loop") as node:
        yield Loop(node)


def repeat(times: Index | int) -> Iterator[Index]:
    """As `range`."""
    if isinstance(times, Index):
        with when(times > 0):
            yield from _count_to(times)
    elif times == 1:
        yield Index(index_node(0))
    elif times > 0:
        yield from _count_to(times)


def _count_to(times: Index | int) -> Iterator[Index]:
    with loop() as turns:
        yield turns.turn
        turns.again_if(turns.turn + 1 < times)


def summed(start: Vector, times: int, terms: Callable[[Index], Vector]) -> Vector:
    """start + terms(0) + terms(1) + ..., in a loop that keeps the sums in registers."""
    first = [real_node(value) for value in start]
    with loop() as turns:
        carried = [current().append("carry", "real", node) for node in first]
        sums = vector(map(Real, carried)) + terms(turns.turn)
        for node, value in zip(carried, sums, strict=True):
            node.inputs += (real_node(value),)
        turns.again_if(turns.turn + 1 < times)
    return np.array(sums)
