"""What of a record is worth computing, and in what form. None of it depends on the processor."""

import itertools
from collections import Counter, defaultdict

from threepoint.tracer.graph import Node, Program


class Schedule:
    def __init__(self, program: Program) -> None:
        self.needed = _needed(program)
        # A stretch is code without a branch. They are numbered.
        self._stretch: dict[Node, int] = {}
        self._stretches = 0
        self._walk(program.functions)
        uses = Counter(source for node in self.needed for source in node.inputs)
        # For each sum that takes in a product which nothing else uses, the product's place in it.
        self.fusions = {
            node: place
            for node in self.needed
            if node.kind == "real" and node.operation in ("add", "subtract")
            for place, term in enumerate(node.inputs)
            if term.operation == "multiply" and uses[term] == 1 and self._stretch[term] == self._stretch[node]
        }
        self.needed -= {node.inputs[place] for node, place in self.fusions.items()}
        self._forwarded: dict[Node, Node] = {}
        self._bypass_memory(program)
        self.users = Counter(source for node in self.needed for source in set(self.operands(node)))
        # A branch's merges, and a loop's carries.
        self.joins: dict[Node | None, list[Node]] = defaultdict(list)
        for node in self._stretch:
            if node.operation in ("merge", "carry"):
                self.joins[node.inputs[0] if node.operation == "merge" else node.within].append(node)

    def operands(self, node: Node) -> tuple[Node, ...]:
        """The inputs, or for a fused sum the two factors and then the term."""
        inputs = node.inputs
        if (place := self.fusions.get(node)) is not None:
            inputs = *inputs[place].inputs, inputs[1 - place]
        return tuple(self._forwarded.get(source, source) for source in inputs)

    def _bypass_memory(self, program: Program) -> None:
        """Within a stretch, a cell whose value is known is not loaded, and only its last value is stored."""
        for _, nodes in itertools.groupby(self._stretch, self._stretch.__getitem__):
            latest: dict[int, Node] = {}  # the access that knows each slot's value
            for node in nodes:
                if node.operation not in ("load", "store") or node.kind != "real":
                    continue
                slots = program.reach(node)
                if len(slots) > 1:
                    latest = {slot: access for slot, access in latest.items() if slot not in slots}
                elif (before := latest.setdefault(slots.start, node)) is node:
                    pass
                elif node.operation == "load":
                    self._forwarded[node] = before if before.operation == "load" else self.operands(before)[0]
                    self.needed.remove(node)
                else:
                    self.needed -= {before} if before.operation == "store" else set()
                    latest[slots.start] = node

    def _walk(self, nodes: list[Node]) -> None:
        for node in filter(self.needed.__contains__, nodes):
            self._stretch[node] = self._stretches
            if node.body:
                self._stretches += 1
                self._walk(node.body)
                self._stretches += 1


def _needed(program: Program) -> set[Node]:
    """What a lasting slot depends on. The rest is left out."""
    stores: dict[object, list[Node]] = defaultdict(list)
    waiting, unseen = list(program.functions), list(program.functions)
    while unseen:
        node = unseen.pop()
        unseen += node.body
        if node.operation == "store":
            (waiting if node.detail.region.lasting else stores[node.detail[:2]]).append(node)
    found: set[Node] = set()
    while waiting:
        if (node := waiting.pop()) not in found:
            found.add(node)
            waiting += [*node.inputs, node.within or node]
            if node.operation == "load":
                waiting += stores.pop(node.detail[:2], [])
    return found
