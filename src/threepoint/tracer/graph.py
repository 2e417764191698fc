"""The record of a computation: its operations in order, nested in branches and loops."""

from collections import ChainMap
from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

# A real and a mask have a value in each lane. An index and a flag have one for all lanes.
Kind = Literal["real", "mask", "index", "flag", "nothing"]


@dataclass(eq=False, slots=True)
class Node:
    operation: str
    kind: Kind
    inputs: tuple["Node", ...]
    detail: Any
    number: int
    within: "Node | None"  # the branch, loop or function that holds it
    body: list["Node"] = field(default_factory=list)


@dataclass(eq=False)
class Region:
    """Consecutive slots of memory. A slot holds one number for each lane."""

    size: int
    lasting: bool
    start: int  # counted from the first slot of its sort, lasting or scratch


class Scope(NamedTuple):
    block: Node | None
    known: ChainMap[Hashable, Node]


class Program:
    """Functions that share one memory: first the slots that last from call to call, then scratch."""

    def __init__(self, first_slot: int = 0) -> None:
        self.functions: list[Node] = []
        self.lasting_slots, self.scratch_slots = first_slot, 0
        self._open: Node | None = None
        self._known: ChainMap[Hashable, Node] = ChainMap()
        self._count = 0

    @property
    def slots(self) -> int:
        return self.lasting_slots + self.scratch_slots

    @contextmanager
    def tracing(self) -> Iterator["Program"]:
        token = _CURRENT.set(self)
        try:
            yield self
        finally:
            _CURRENT.reset(token)

    def reserve(self, size: int, lasting: bool) -> Region:
        region = Region(size, lasting, self.lasting_slots if lasting else self.scratch_slots)
        self.lasting_slots += size * lasting
        self.scratch_slots += size * (not lasting)
        return region

    def first_slot(self, region: Region) -> int:
        return region.start + (0 if region.lasting else self.lasting_slots)

    def reach(self, access: Node) -> range:
        """The slots that a load or store may touch, from the first on."""
        region, _, offset, stride = access.detail
        slots = range(self.first_slot(region), self.first_slot(region) + region.size)[offset::stride]
        return slots if len(access.inputs) > (access.operation == "store") else slots[:1]

    def append(self, operation: str, kind: Kind, *inputs: Node, detail: Any = None) -> Node:
        self._count += 1
        node = Node(operation, kind, inputs, detail, self._count, self._open)
        (self._open.body if self._open else self.functions).append(node)
        return node

    def pure(self, operation: str, kind: Kind, *inputs: Node, detail: Hashable = None) -> Node:
        """An operation without effects, which is recorded once however often it is asked for."""
        key = (operation, kind, inputs, detail)
        if key not in self._known:
            self._known[key] = self.append(operation, kind, *inputs, detail=detail)
        return self._known[key]

    @contextmanager
    def block(self, operation: str, *inputs: Node, detail: Any = None) -> Iterator[Node]:
        outer, known = self._open, self._known
        self._open = node = self.append(operation, "nothing", *inputs, detail=detail)
        self._known = known.new_child()
        try:
            yield node
        finally:
            self._open, self._known = outer, known

    @property
    def scope(self) -> Scope:
        return Scope(self._open, self._known)

    @contextmanager
    def back_in(self, scope: Scope) -> Iterator[None]:
        """Record in a block that is still open, ahead of the branch or loop that has begun in it since."""
        inner = self.scope
        assert scope.block is not None
        begun = [] if inner.block is scope.block else [scope.block.body.pop()]
        self._open, self._known = scope
        try:
            yield
        finally:
            scope.block.body += begun
            self._open, self._known = inner


_CURRENT: ContextVar[Program] = ContextVar("program")


def current() -> Program:
    return _CURRENT.get()
