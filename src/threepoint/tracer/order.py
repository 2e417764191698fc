"""A function's operations in one line, in an order that suits the processor. It changes no result."""

import bisect
from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import NamedTuple

from threepoint.tracer.graph import Node, Program
from threepoint.tracer.schedule import Schedule

_JOINS = "merge", "carry"
# A rough processor, in cycles. It can itself put off an operation whose inputs are late by `_PATIENCE`.
_LATENCIES = defaultdict(lambda: 4, divide=14, sqrt=20)
_PER_OPERATION, _PATIENCE = 0.5, 32
_LOOKAHEAD = 300  # operations; work from further ahead would crowd the registers


class Step(NamedTuple):
    action: str  # "compute" a node, or "enter" or "leave" a branch or loop
    node: Node
    operands: tuple[Node, ...]


def steps(program: Program, schedule: Schedule, block: Node) -> Iterator[Step]:
    """What a merge or a carry takes in is an operand of the step that enters or leaves its block."""
    stretch: list[Node] = []
    for node in block.body:
        if node not in schedule.needed or node.operation == "constant":
            continue
        if node.operation in _JOINS:
            yield Step("compute", node, ())
        elif node.operation in ("when", "loop"):
            yield from _Stretch(program, schedule, stretch).steps()
            stretch, joins, from_before = [], schedule.joins[node], 2 if node.operation == "when" else 0
            yield Step("enter", node, tuple(schedule.operands(join)[from_before] for join in joins))
            yield from steps(program, schedule, node)
            yield Step("leave", node, tuple(schedule.operands(join)[1] for join in joins))
        else:
            stretch.append(node)
    yield from _Stretch(program, schedule, stretch).steps()


class _Stretch:
    """Operations without a branch. Each must follow its operands, and keep its turn at a cell of memory."""

    def __init__(self, program: Program, schedule: Schedule, nodes: list[Node]) -> None:
        self._nodes, self._schedule = nodes, schedule
        self._users: dict[Node, list[Node]] = {node: [] for node in nodes}
        self._followers: dict[Node, list[Node]] = {node: [] for node in nodes}
        self._inputs: dict[Node, list[Node]] = {}
        self._leaders: dict[Node, list[Node]] = {}
        accesses: dict[int, list[Node]] = defaultdict(list)  # to each slot, from its last store on
        for node in nodes:
            self._inputs[node] = [
                each for each in dict.fromkeys(schedule.operands(node)) if each in self._users
            ]
            leaders = list(self._inputs[node])
            for slot in program.reach(node) if node.operation in ("load", "store") else ():
                if node.operation == "store":
                    leaders += accesses.pop(slot, [])
                else:
                    leaders += [first for first in accesses[slot][:1] if first.operation == "store"]
                accesses[slot].append(node)
            self._leaders[node] = list(dict.fromkeys(leaders))
            for source in self._inputs[node]:
                self._users[source].append(node)
            for leader in self._leaders[node]:
                self._followers[leader].append(node)

    def steps(self) -> Iterator[Step]:
        nodes = self._delayed(self._nodes, lambda node: node.operation != "store")
        nodes = self._interleaved(self._hastened(nodes))
        for node in self._delayed(nodes, lambda node: node.operation == "load"):
            yield Step("compute", node, self._schedule.operands(node))

    def _delayed(self, nodes: list[Node], may_wait: Callable[[Node], bool]) -> list[Node]:
        """A value is made just before it is needed, unless two others would have to wait in its place."""
        ranks = {node: (position, 0) for position, node in enumerate(nodes)}
        for node in filter(may_wait, reversed(nodes)):
            unneeded = (len(nodes), 0) if node.operation == "load" else ranks[node]
            position, depth = due = min(map(ranks.__getitem__, self._followers[node]), default=unneeded)
            waiting = sum(
                source.operation != "load" and max(map(ranks.__getitem__, self._users[source])) < due
                for source in self._inputs[node]
            )
            if waiting < 2 and due != ranks[node]:
                ranks[node] = position, depth - 1
        return sorted(nodes, key=ranks.__getitem__)

    def _hastened(self, nodes: list[Node]) -> list[Node]:
        """A store, or the last use of a value, comes as soon as it can, since it frees a register."""
        done: dict[Node, None] = {}
        uses_left = {node: self._schedule.users[node] for node in nodes}

        def frees(node: Node) -> bool:
            return node.operation == "store" or any(
                uses_left[source] == 1 and source.kind == "real" and source.operation != "load"
                for source in self._inputs[node]
            )

        waiting = nodes[::-1]
        while waiting:
            if (node := waiting.pop()) in done:
                continue
            done[node] = None
            candidates = list(self._followers[node])
            for source in self._inputs[node]:
                uses_left[source] -= 1
                candidates += self._users[source] if uses_left[source] == 1 else []
            waiting += [each for each in candidates if frees(each) and done.keys() >= {*self._leaders[each]}]
        return list(done)

    def _interleaved(self, nodes: list[Node]) -> list[Node]:
        """Where a long chain would stall the processor, other work is brought forward."""
        positions = {node: position for position, node in enumerate(nodes)}
        blockers = {node: len(self._leaders[node]) for node in nodes}
        free = [positions[node] for node in nodes if not blockers[node]]
        starts, now, arranged = [0.0] * len(nodes), 0.0, []
        while free:
            near = free[: bisect.bisect(free, free[0] + _LOOKAHEAD)]
            soon = max(now + _PATIENCE, min(map(starts.__getitem__, near)))
            free.remove(position := next(each for each in near if starts[each] <= soon))
            arranged.append(node := nodes[position])
            finish = 0.0
            if node.operation not in ("load", "store"):
                now = max(now + _PER_OPERATION, starts[position] - _PATIENCE)
                finish = max(now, starts[position]) + _LATENCIES[node.operation]
            for follower in self._followers[node]:
                blockers[follower] -= 1
                if follower.operation != "store":
                    starts[positions[follower]] = max(starts[positions[follower]], finish)
                if not blockers[follower]:
                    bisect.insort(free, positions[follower])
        return arranged
