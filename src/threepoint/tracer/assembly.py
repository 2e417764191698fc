"""From the record of a computation to LLVM's assembly language."""

import struct
from collections import defaultdict

from threepoint.tracer.graph import Node, Program
from threepoint.tracer.schedule import Schedule

_ARITHMETIC = {"add": "add", "subtract": "sub", "multiply": "mul", "divide": "div"}


def assemble(program: Program, lanes: int) -> str:
    """Each function takes the address of the memory, which must be aligned to a slot."""
    return _Writer(program, lanes).text()


class _Writer:
    def __init__(self, program: Program, lanes: int) -> None:
        self._program, self._lanes = program, lanes
        schedule = Schedule(program)
        self._needed, self._fusions = schedule.needed, schedule.fusions
        self._stretch, self._parked, self._here = schedule.stretch, schedule.parked, 0
        self._real = f"<{lanes} x double>"
        self._types = {"real": self._real, "mask": f"<{lanes} x i1>", "index": "i64", "flag": "i1"}
        self._lines: list[str] = []
        self._globals: list[str] = []
        self._label = ""

    def text(self) -> str:
        parked = [node for node in self._stretch if node in self._parked]
        for function in self._program.functions:
            self._lines.append(f"define void @{function.detail}(ptr noalias %memory) #0 {{")
            self._begin("entry")
            self._lines += [f"%p{node.number} = alloca {self._real}" for node in parked]
            self._body(function)
            self._lines += ["ret void", "}"]
        real = self._real
        return "\n".join(
            [
                *self._lines,
                *self._globals,
                *(
                    f"declare {real} @llvm.{name}.v{self._lanes}f64({', '.join([real] * inputs)})"
                    for name, inputs in (("sqrt", 1), ("fabs", 1), ("fma", 3))
                ),
                'attributes #0 = { nounwind "min-legal-vector-width"="512" }',
                '!0 = !{!"branch_weights", i32 1, i32 1000}',
            ]
        )

    def _begin(self, label: str) -> None:
        self._lines.append(f"{label}:")
        self._label = label

    def _body(self, block: Node) -> None:
        # The merges of a branch must come first after it.
        merges = defaultdict(list)
        for node in block.body:
            if node.operation == "merge" and node in self._needed:
                merges[node.inputs[0]].append(node)
        for node in block.body:
            if node not in self._needed:
                continue
            self._here = self._stretch[node]
            if node.operation in ("constant", "turn", "carry", "merge"):
                pass
            elif node.operation == "when":
                self._branch(node, merges[node])
            elif node.operation == "loop":
                self._loop(node)
            elif node.operation == "store":
                self._lines.append(f"store {self._typed(node.inputs[0])}, ptr {self._address(node, 1)}")
            else:
                expression = self._expression(node)
                self._lines.append(f"%v{node.number} = {expression}")
            if node in self._parked:
                self._lines.append(f"store {self._real} %v{node.number}, ptr %p{node.number}")

    def _branch(self, node: Node, merges: list[Node]) -> None:
        inside, after, before = f"then{node.number}", f"after{node.number}", self._label
        weights = ", !prof !0" if node.detail else ""
        self._lines.append(f"br {self._typed(node.inputs[0])}, label %{inside}, label %{after}{weights}")
        self._begin(inside)
        self._body(node)
        last = self._label
        self._lines.append(f"br label %{after}")
        self._begin(after)
        for merge in merges:
            new, old = map(self._plain, merge.inputs[1:])
            self._lines.append(f"%v{merge.number} = phi {self._real} [{new}, %{last}], [{old}, %{before}]")

    def _loop(self, node: Node) -> None:
        top, bottom, after = (f"{part}{node.number}" for part in ("top", "bottom", "after"))
        turn, before = self._name(node.body[0]), self._label
        self._lines.append(f"br label %{top}")
        self._begin(top)
        self._lines.append(f"{turn} = phi i64 [0, %{before}], [{turn}.next, %{bottom}]")
        for carry in node.body:
            if carry.operation == "carry" and carry in self._needed:
                first, later = map(self._plain, carry.inputs)
                self._lines.append(
                    f"%v{carry.number} = phi {self._real} [{first}, %{before}], [{later}, %{bottom}]"
                )
        self._body(node)
        self._lines.append(f"br label %{bottom}")
        self._begin(bottom)
        self._lines.append(f"{turn}.next = add i64 {turn}, 1")
        self._lines.append(f"br {self._typed(node.inputs[0])}, label %{top}, label %{after}")
        self._begin(after)

    def _expression(self, node: Node) -> str:
        operation, kind = node.operation, self._types[node.kind]
        if node in self._fusions:
            return self._fused(node, self._fusions[node])
        names = [*map(self._name, node.inputs)]
        typed = [
            f"{self._types[source.kind]} {name}" for source, name in zip(node.inputs, names, strict=True)
        ]
        match operation:
            case "add" | "subtract" | "multiply" | "divide":
                return f"{'f' * (node.kind == 'real')}{_ARITHMETIC[operation]} {typed[0]}, {names[1]}"
            case "and" | "or" | "xor":
                return f"{operation} {typed[0]}, {names[1]}"
            case "add zero":
                return f"fadd {typed[0]}, zeroinitializer"
            case "negate":
                return f"fneg {typed[0]}"
            case "sqrt" | "fabs":
                return self._call(operation, *names)
            case "compare":
                return f"fcmp {node.detail} {typed[0]}, {names[1]}"
            case "less":
                return f"icmp slt {typed[0]}, {names[1]}"
            case "select":
                return f"select {', '.join(typed)}"
            case "any":
                return f"icmp ne i{self._lanes} {self._aside(f'bitcast {typed[0]} to i{self._lanes}')}, 0"
            case "count":
                return f"zext {typed[0]} to i64"
            case "convert":
                return self._spread(f"sitofp {typed[0]} to double")
            case "load":
                return f"load {kind}, ptr {self._address(node, 0)}"
            case "broadcast":
                return self._spread(f"load double, ptr {self._address(node, 0)}")
            case _:
                return self._look_up(node)

    def _fused(self, node: Node, place: int) -> str:
        first, second = map(self._name, node.inputs[place].inputs)
        term = self._name(node.inputs[1 - place])
        if node.operation == "subtract" and place == 1:
            first = self._aside(f"fneg {self._real} {first}")
        elif node.operation == "subtract":
            term = self._aside(f"fneg {self._real} {term}")
        return self._call("fma", first, second, term)

    def _look_up(self, node: Node) -> str:
        element = "double" if node.kind == "real" else "i64"
        entries = ", ".join(f"{element} {_literal(entry)}" for entry in node.detail)
        self._globals.append(
            f"@t{node.number} = private constant [{len(node.detail)} x {element}] [{entries}]"
        )
        address = self._aside(f"getelementptr {element}, ptr @t{node.number}, {self._typed(node.inputs[0])}")
        load = f"load {element}, ptr {address}"
        return self._spread(load) if node.kind == "real" else load

    def _address(self, node: Node, place: int) -> str:
        """`place` is where the node's inputs have the part of the address that varies, if they do."""
        region, _, offset = node.detail
        slot = region.start + offset + (0 if region.lasting else self._program.lasting_slots)
        address = self._aside(f"getelementptr inbounds {self._real}, ptr %memory, i64 {slot}")
        unit = self._real if node.kind == "real" and node.operation != "broadcast" else "i64"
        for varying in node.inputs[place:]:
            address = self._aside(f"getelementptr inbounds {unit}, ptr {address}, {self._typed(varying)}")
        return address

    def _spread(self, scalar: str) -> str:
        first = self._aside(f"insertelement {self._real} poison, double {self._aside(scalar)}, i32 0")
        return (
            f"shufflevector {self._real} {first}, {self._real} poison, <{self._lanes} x i32> zeroinitializer"
        )

    def _call(self, name: str, *inputs: str) -> str:
        arguments = ", ".join(f"{self._real} {source}" for source in inputs)
        return f"call {self._real} @llvm.{name}.v{self._lanes}f64({arguments})"

    def _aside(self, expression: str) -> str:
        name = f"%a{len(self._lines)}"
        self._lines.append(f"{name} = {expression}")
        return name

    def _name(self, node: Node) -> str:
        if node in self._parked and self._stretch[node] != self._here:
            return self._aside(f"load {self._real}, ptr %p{node.number}")
        return self._plain(node)

    def _plain(self, node: Node) -> str:
        if node.operation != "constant":
            return f"%v{node.number}"
        element = {"real": "double", "mask": "i1"}.get(node.kind)
        return f"splat ({element} {_literal(node.detail)})" if element else _literal(node.detail)

    def _typed(self, node: Node) -> str:
        return f"{self._types.get(node.kind)} {self._name(node)}"


def _literal(value: float) -> str:
    return f"0x{struct.pack('>d', value).hex()}" if isinstance(value, float) else str(value).lower()
