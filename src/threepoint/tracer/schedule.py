"""What of a record is worth computing, and in what form. None of it depends on the processor."""

from collections import Counter, defaultdict

from threepoint.tracer.graph import Node, Program


class Schedule:
    def __init__(self, program: Program) -> None:
        self.needed = _needed(program)
        # A stretch is code without a branch. They are numbered.
        self.stretch: dict[Node, int] = {}
        self._stretches = 0
        self._walk(program.functions)
        uses = Counter(source for node in self.needed for source in node.inputs)
        # For each sum that takes in a product which nothing else uses, the product's place in it.
        self.fusions = {
            node: place
            for node in self.needed
            if node.kind == "real" and node.operation in ("add", "subtract")
            for place, term in enumerate(node.inputs)
            if term.operation == "multiply" and uses[term] == 1 and self.stretch[term] == self.stretch[node]
        }
        # These go through the stack. Left in LLVM's care, they cost Ant and Humanoid a third more time.
        self.parked = {
            source
            for node in self.needed
            if node.operation not in ("merge", "carry")
            for source in node.inputs
            if source.kind == "real" and source.operation != "constant"
            if self.stretch[source] != self.stretch[node]
        }
        self.needed -= {node.inputs[place] for node, place in self.fusions.items()}

    def _walk(self, nodes: list[Node]) -> None:
        for node in filter(self.needed.__contains__, nodes):
            self.stretch[node] = self._stretches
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
