"""From the record of a computation to LLVM's assembly language."""

import struct

from threepoint.tracer.graph import Node, Program
from threepoint.tracer.order import Step, steps
from threepoint.tracer.registers import Allocation, Move
from threepoint.tracer.schedule import Schedule

_ARITHMETIC = {"add": "add", "subtract": "sub", "multiply": "mul", "divide": "div"}
_WINDOW = 256  # the entries around a pointer that AVX-512 reaches with an offset of one byte, not four
# Of 32 and of 16. The rest are for constants, masks and copies.
_REGISTERS_OF_AVX512, _REGISTERS = 30, 14


def assemble(program: Program, lanes: int, avx512: bool = False) -> str:
    """Each function takes the address of the memory, which must be aligned to a slot."""
    return _Writer(program, lanes, avx512).text()


class _Writer:
    def __init__(self, program: Program, lanes: int, avx512: bool) -> None:
        self._program, self._lanes, self._avx512 = program, lanes, avx512
        self._schedule = Schedule(program)
        self._real = f"<{lanes} x double>"
        self._types = {"real": self._real, "mask": f"<{lanes} x i1>", "index": "i64", "flag": "i1"}
        self._lines: list[str] = []
        self._globals: list[str] = []
        self._label = ""
        self._fetched: dict[Node, str] = {}
        self._constants: dict[str, int] = {}
        self._bases: dict[tuple[str, Node | int], str] = {}  # the pointers made since the last label
        # For each open block: the label before it, what its joins take from there, and its first line.
        self._open: list[tuple[str, list[str], int]] = []

    def text(self) -> str:
        for function in self._program.functions:
            self._function(function)
        real, constants = self._real, ", ".join(self._constants)
        return "\n".join(
            [
                *self._lines,
                *self._globals,
                f"@constants = private constant [{len(self._constants)} x double] [{constants}]",
                *(
                    f"declare {real} @llvm.{name}.v{self._lanes}f64({', '.join([real] * inputs)})"
                    for name, inputs in (("sqrt", 1), ("fabs", 1), ("fma", 3))
                ),
                'attributes #0 = { nounwind "min-legal-vector-width"="512" }',
                '!0 = !{!"branch_weights", i32 1, i32 1000}',
            ]
        )

    def _function(self, function: Node) -> None:
        in_order = list(steps(self._program, self._schedule, function))
        allocation = Allocation(self._program, in_order, _REGISTERS_OF_AVX512 if self._avx512 else _REGISTERS)
        self._lines.append(f"define void @{function.detail}(ptr noalias %memory) #0 {{")
        self._begin("entry")
        self._lines.append(f"%spare = alloca {self._real}, i64 {allocation.spare_slots + 1}")
        for step in allocation.steps:
            if isinstance(step, Move):
                self._move(step)
            elif step.action == "enter":
                self._enter(step)
            elif step.action == "leave":
                self._leave(step)
            else:
                self._compute(step.node, step.operands)
        self._lines += ["ret void", "}"]

    def _begin(self, label: str) -> None:
        self._lines.append(f"{label}:")
        self._label, self._bases = label, {}

    def _move(self, move: Move) -> None:
        """Volatile, or LLVM would undo it."""
        home = move.home
        address = self._address(home) if isinstance(home, Node) else self._nearby("%spare", self._real, home)
        if move.action == "park":
            self._lines.append(f"store volatile {self._typed(move.node)}, ptr {address}")
        else:
            self._fetched[move.node] = self._aside(f"load volatile {self._real}, ptr {address}")

    def _compute(self, node: Node, operands: tuple[Node, ...]) -> None:
        if node.operation == "store":
            address = self._address(node)
            self._lines.append(f"store volatile {self._typed(operands[0])}, ptr {address}")
        elif node.operation not in ("turn", "carry", "merge"):
            expression = self._expression(node)
            self._lines.append(f"%v{node.number} = {expression}")

    def _enter(self, step: Step) -> None:
        block, before = step.node, self._label
        if block.operation == "when":
            weights = ", !prof !0" if block.detail else ""
            labels = f"label %then{block.number}, label %after{block.number}"
            self._lines.append(f"br {self._typed(block.inputs[0])}, {labels}{weights}")
            self._begin(f"then{block.number}")
        else:
            self._lines.append(f"br label %top{block.number}")
            self._begin(f"top{block.number}")
        self._open.append((before, [*map(self._name, step.operands)], len(self._lines)))
        if block.operation == "loop":
            self._lines.append("")  # for the phis, whose later inputs have no names yet

    def _leave(self, step: Step) -> None:
        block, last, (before, earlier, top) = step.node, self._label, self._open.pop()
        phis = [
            f"%v{join.number} = phi {self._real} [{old}, %{before}], [{self._name(new)}, %{last}]"
            for join, old, new in zip(self._schedule.joins[block], earlier, step.operands, strict=True)
        ]
        after = f"after{block.number}"
        if block.operation == "when":
            self._lines.append(f"br label %{after}")
            self._begin(after)
            self._lines += phis
        else:
            turn = self._name(block.body[0])
            self._lines[top] = "\n".join([f"{turn} = phi i64 [0, %{before}], [{turn}.next, %{last}]", *phis])
            self._lines.append(f"{turn}.next = add i64 {turn}, 1")
            self._lines.append(f"br {self._typed(block.inputs[0])}, label %top{block.number}, label %{after}")
            self._begin(after)

    def _expression(self, node: Node) -> str:
        operation, kind = node.operation, self._types[node.kind]
        if node in self._schedule.fusions:
            return self._fused(node)
        names = [*map(self._operand, self._schedule.operands(node))]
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
                return f"load volatile {kind}, ptr {self._address(node)}"
            case "broadcast":
                return self._spread(f"load double, ptr {self._address(node)}")
            case _:
                return self._look_up(node)

    def _fused(self, node: Node) -> str:
        first, second, term = map(self._operand, self._schedule.operands(node))
        if node.operation == "subtract" and self._schedule.fusions[node] == 1:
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

    def _address(self, access: Node) -> str:
        base, slot = "%memory", self._program.reach(access).start
        unit = self._real if access.kind == "real" and access.operation != "broadcast" else "i64"
        for varying in access.inputs[access.operation == "store" :]:
            if (unit, varying) not in self._bases:
                self._bases[unit, varying] = self._offset(base, unit, self._name(varying))
            base = self._bases[unit, varying]
        return self._nearby(base, unit, slot) if unit == self._real else self._offset(base, self._real, slot)

    def _nearby(self, base: str, unit: str, position: int) -> str:
        """As `_offset`, but from a pointer so near that the instruction is short."""
        if not self._avx512:
            return self._offset(base, unit, position)
        middle = position - position % _WINDOW + _WINDOW // 2
        if (base, middle) not in self._bases:
            # The empty assembly hides the sum from LLVM, which would fold it into each offset again.
            hidden = f'call ptr asm "", "=r,0"(ptr {self._offset(base, unit, middle)})'
            self._bases[base, middle] = self._aside(hidden)
        return self._offset(self._bases[base, middle], unit, position - middle)

    def _offset(self, base: str, unit: str, position: int | str) -> str:
        return self._aside(f"getelementptr {unit}, ptr {base}, i64 {position}")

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

    def _operand(self, node: Node) -> str:
        """As `_name`, but AVX-512 takes its constants from a table, which short instructions can reach."""
        if not (self._avx512 and node.operation == "constant" and node.kind == "real" and node.detail != 0):
            return self._name(node)
        position = self._constants.setdefault(f"double {_literal(node.detail)}", len(self._constants))
        address = self._nearby("@constants", "double", position)
        return self._aside(self._spread(f"load double, ptr {address}, !invariant.load !{{}}"))

    def _name(self, node: Node) -> str:
        if node.operation != "constant":
            return self._fetched.get(node, f"%v{node.number}")
        element = {"real": "double", "mask": "i1"}.get(node.kind)
        return f"splat ({element} {_literal(node.detail)})" if element else _literal(node.detail)

    def _typed(self, node: Node) -> str:
        return f"{self._types.get(node.kind)} {self._operand(node)}"


def _literal(value: float) -> str:
    return f"0x{struct.pack('>d', value).hex()}" if isinstance(value, float) else str(value).lower()
