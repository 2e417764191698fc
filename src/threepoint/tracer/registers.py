"""Which values stay in registers, and where the others wait. It changes no result.

The code for a large robot is limited by the bytes of instructions and data that pass through the caches.
LLVM would give each waiting value a place of its own. Here a value waits in a cell that holds it anyway, or
in the spare slot that was freed last, and the one that leaves the registers is the one needed last (Belady).
"""

from collections import defaultdict, deque
from typing import NamedTuple, TypeAlias

import numpy as np

from threepoint.tracer.graph import Node, Program
from threepoint.tracer.order import Step

# The load or store whose cell holds a value, or the number of one of the function's spare slots.
Home: TypeAlias = Node | int


class Move(NamedTuple):
    action: str  # "fetch" or "park"
    node: Node
    home: Home


class Allocation:
    """The steps, with the moves between them that keep at most so many values in `registers`."""

    def __init__(self, program: Program, steps: list[Step], registers: int) -> None:
        self.steps: list[Step | Move] = []
        self.spare_slots = 0
        self._registers = registers
        self._leaves = {step.node: time for time, step in enumerate(steps) if step.action == "leave"}
        self._uses, self._ends = _lifetimes(steps, self._leaves)
        self._overwritten = _overwritten(program, steps)
        self._held: dict[Node, int] = {}  # with the time since which it has been in a register
        self._homes: dict[Node, Home] = {}
        self._free: list[int] = []
        self._freed_at: dict[int, list[int]] = defaultdict(list)
        self._entered: dict[Node, int] = {}
        for time, step in enumerate(steps):
            self._take(time, step)

    def _take(self, time: int, step: Step) -> None:
        action, node, operands = step
        if node.operation == "load" and self._can_house(node, node):
            self._homes[node] = node
            return
        values = list(dict.fromkeys(filter(_takes_a_register, operands)))
        for value in values:
            if value not in self._held:
                self._make_room(values)
                self.steps.append(Move("fetch", value, self._homes[value]))
                self._held[value] = time
        if action == "enter":
            self._enter(time, node)
        for value in values:
            self._uses[value].popleft()
            if not self._uses[value]:
                self._held.pop(value, None)
        if action == "compute" and node in self._uses:
            self._make_room([])
            self._held[node] = time
        self.steps.append(step)
        if node.operation == "store" and self._can_house(node, operands[0]):
            self._homes.setdefault(operands[0], node)
        elif action == "leave" and node.operation == "when":
            self._held = {value: since for value, since in self._held.items() if since < self._entered[node]}
        self._free += self._freed_at.pop(time, [])

    def _enter(self, time: int, block: Node) -> None:
        """What outlives a branch needs a home on both paths. A loop starts with empty registers."""
        self._entered[block] = time
        for value in self._held:
            if self._ends[value] > (self._leaves[block] if block.operation == "when" else time):
                self._park(value)
        if block.operation == "loop":
            self._held = {}

    def _can_house(self, access: Node, value: Node) -> bool:
        """Whether the cell of a load or store keeps the value for as long as it is needed."""
        return value in self._ends and self._overwritten.get(access, -1) >= self._ends[value]

    def _make_room(self, kept: list[Node]) -> None:
        while len(self._held) >= self._registers and (others := [v for v in self._held if v not in kept]):
            value = max(others, key=lambda value: self._uses[value][0])
            self._park(value)
            del self._held[value]

    def _park(self, value: Node) -> None:
        if value not in self._homes:
            if not self._free:
                self._free.append(self.spare_slots)
                self.spare_slots += 1
            self._homes[value] = slot = self._free.pop()
            self._freed_at[self._ends[value]].append(slot)
            self.steps.append(Move("park", value, slot))


def _takes_a_register(node: Node) -> bool:
    """Constants, masks and indices are left to LLVM."""
    return node.kind == "real" and node.operation != "constant"


def _lifetimes(steps: list[Step], leaves: dict[Node, int]) -> tuple[dict[Node, deque[int]], dict[Node, int]]:
    """When each value is used, and until when it is needed: in a loop that came after it, to the end."""
    uses: dict[Node, deque[int]] = defaultdict(deque)
    made: dict[Node, int] = {}
    ends: dict[Node, int] = {}
    loops: list[tuple[int, int]] = []
    for time, (action, node, operands) in enumerate(steps):
        made[node] = time
        for value in set(filter(_takes_a_register, operands)):
            uses[value].append(time)
            end = next((end for start, end in loops if start > made[value]), time)
            ends[value] = max(end, ends.get(value, 0))
        if node.operation == "loop":
            loops = [*loops, (time, leaves[node])] if action == "enter" else loops[:-1]
    return dict(uses), ends


def _overwritten(program: Program, steps: list[Step]) -> dict[Node, int]:
    """For each load or store of a real, the time of the next store that may reach its cell."""
    next_store, times = np.full(program.slots, len(steps)), {}
    for time, (_, node, _) in reversed(list(enumerate(steps))):
        if node.operation in ("load", "store") and node.kind == "real":
            slots = program.reach(node)
            reached = next_store[slots.start : slots.stop : slots.step]
            times[node] = int(reached.min(initial=len(steps)))
            if node.operation == "store":
                reached[:] = time
    return times
