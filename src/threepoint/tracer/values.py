"""Symbols that behave like numbers. Zeros and ones fold away, so a planar robot gives planar code."""

import math
from collections.abc import Iterable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from threepoint.tracer.graph import Node, current

Scalar: TypeAlias = "Real | float"
Vector: TypeAlias = NDArray[Any]  # of scalars, as objects; matrices too


class Real:
    """The sign is kept apart from the node, so that a - b and b - a are one operation."""

    __slots__ = ("negated", "node")

    def __init__(self, node: Node, negated: bool = False) -> None:
        self.node, self.negated = node, negated

    def __neg__(self) -> "Real":
        return Real(self.node, not self.negated)

    def __add__(self, other: Any) -> Any:
        if isinstance(other, np.ndarray):
            return NotImplemented
        if is_zero(other):
            return self
        first, second = sorted((self, _symbol(other)), key=lambda term: term.node.number)
        if first.negated == second.negated:
            return _apply("add", first, second, first.negated)
        return 0.0 if first.node is second.node else _apply("subtract", first, second, first.negated)

    def __mul__(self, other: Any) -> Any:
        if isinstance(other, np.ndarray):
            return NotImplemented
        if not isinstance(other, Real) and other in (0, 1, -1):
            return 0.0 if other == 0 else self if other == 1 else -self
        first, second = sorted((self, _symbol(other)), key=lambda factor: factor.node.number)
        return _apply("multiply", first, second, first.negated != second.negated)

    __radd__, __rmul__ = __add__, __mul__

    def __sub__(self, other: Any) -> Any:
        return self + -other

    def __rsub__(self, other: Any) -> Any:
        return -self + other

    def __truediv__(self, other: Scalar) -> Any:
        return other.__rtruediv__(self) if isinstance(other, Real) else self * (1 / other)

    def __rtruediv__(self, other: Scalar) -> Any:
        if is_zero(other):
            return 0.0
        dividend = _symbol(other)
        return _apply("divide", dividend, self, dividend.negated != self.negated)

    def __abs__(self) -> "Real":
        return Real(current().pure("fabs", "real", self.node))

    def __lt__(self, other: Scalar) -> "Mask":
        return _compare("olt", self, other)

    def __gt__(self, other: Scalar) -> "Mask":
        return _compare("olt", other, self)

    def __eq__(self, other: Any) -> "Mask":  # type: ignore[override]
        return equals(self, other)

    def __ne__(self, other: Any) -> "Mask":  # type: ignore[override]
        return ~equals(self, other)

    def __bool__(self) -> bool:
        raise TypeError("a symbol has no value while it is traced")


class Mask:
    """A truth value in each lane. Any comparison with NaN is false."""

    def __init__(self, node: Node) -> None:
        self.node = node

    def __and__(self, other: "Mask") -> "Mask":
        return Mask(current().pure("and", "mask", self.node, other.node))

    def __or__(self, other: "Mask") -> "Mask":
        return Mask(current().pure("or", "mask", self.node, other.node))

    def __invert__(self) -> "Mask":
        return Mask(current().pure("xor", "mask", self.node, everywhere(True).node))

    def any(self) -> "Flag":
        return Flag(current().pure("any", "flag", self.node))

    def __eq__(self, other: object) -> bool:
        raise TypeError("a symbol has no value while it is traced")

    __bool__ = Real.__bool__


class Flag:
    """One truth value for all lanes, on which code can branch."""

    def __init__(self, node: Node) -> None:
        self.node = node

    def __and__(self, other: "Flag") -> "Flag":
        return Flag(current().pure("and", "flag", self.node, other.node))

    def __or__(self, other: "Flag") -> "Flag":
        return Flag(current().pure("or", "flag", self.node, other.node))

    def count(self) -> "Index":
        return Index(current().pure("count", "index", self.node))

    __bool__, __eq__ = Real.__bool__, Mask.__eq__


class Index:
    """One whole number for all lanes."""

    def __init__(self, node: Node) -> None:
        self.node = node

    def __add__(self, other: "Index | int") -> "Index":
        return Index(current().pure("add", "index", self.node, index_node(other)))

    def __mul__(self, other: int) -> "Index":
        return Index(current().pure("multiply", "index", self.node, index_node(other)))

    def __lt__(self, other: "Index | int") -> Flag:
        return Flag(current().pure("less", "flag", self.node, index_node(other)))

    def __gt__(self, other: "Index | int") -> Flag:
        return Flag(current().pure("less", "flag", index_node(other), self.node))

    def real(self) -> Real:
        return Real(current().pure("convert", "real", self.node))

    __bool__, __eq__ = Real.__bool__, Mask.__eq__


def is_zero(value: Scalar) -> bool:
    """Whether it is known to be zero while tracing."""
    return not isinstance(value, Real) and value == 0


def same(first: Scalar, second: Scalar) -> bool:
    """Whether the two are known to be equal while tracing."""
    if isinstance(first, Real) and isinstance(second, Real):
        return first.node is second.node and first.negated == second.negated
    return not isinstance(first, Real) and not isinstance(second, Real) and first == second


def vector(values: Iterable[Any]) -> Vector:
    return np.array(values.tolist() if isinstance(values, np.ndarray) else list(values), dtype=object)


def everywhere(truth: bool) -> Mask:
    return Mask(current().pure("constant", "mask", detail=truth))


def less(first: Scalar, second: Scalar) -> Mask:
    """As `<`, for two values that may both be constants."""
    return _compare("olt", first, second)


def differs(first: Scalar, second: Scalar) -> Mask:
    return _compare("one", first, second)


def equals(first: Scalar, second: Scalar) -> Mask:
    return _compare("oeq", first, second)


def where(mask: Mask, chosen: Any, otherwise: Any) -> Any:
    """For scalars, or entry by entry for vectors."""
    if isinstance(chosen, np.ndarray) or isinstance(otherwise, np.ndarray):
        return vector(where(mask, *pair) for pair in np.broadcast(chosen, otherwise))
    if mask.node.operation == "constant" or same(chosen, otherwise):
        return chosen if mask.node.detail is True else otherwise
    return Real(current().pure("select", "real", mask.node, real_node(chosen), real_node(otherwise)))


def clip(value: Scalar, low: Scalar, high: Scalar) -> Any:
    """NaN stays NaN."""
    if not same(low, -math.inf):
        value = where(less(value, low), low, value)
    return value if same(high, math.inf) else where(less(high, value), high, value)


def sqrt(value: Any) -> Any:
    if isinstance(value, Real):
        return Real(current().pure("sqrt", "real", real_node(value)))
    return math.sqrt(value)


def unsigned_zero(value: Scalar) -> Scalar:
    """-0 becomes 0. Work that is skipped when no lane needs it adds zero, which may change that sign."""
    if not isinstance(value, Real):
        return value + 0.0
    return Real(current().pure("add zero", "real", real_node(value)))


def real_node(value: Scalar) -> Node:
    """The node that holds the value with its sign."""
    if not isinstance(value, Real):
        return current().pure("constant", "real", detail=float(value) + 0.0)
    if not value.negated:
        return value.node
    if value.node.operation == "subtract":
        return current().pure("subtract", "real", *reversed(value.node.inputs))
    if value.node.operation == "multiply":
        constant, other = sorted(value.node.inputs, key=lambda factor: factor.operation != "constant")
        if constant.operation == "constant":
            return current().pure("multiply", "real", other, real_node(-constant.detail))
    return current().pure("negate", "real", value.node)


def index_node(value: Index | int) -> Node:
    return value.node if isinstance(value, Index) else current().pure("constant", "index", detail=int(value))


def _symbol(value: Scalar) -> Real:
    return value if isinstance(value, Real) else Real(real_node(abs(value)), bool(value < 0))


def _apply(operation: str, first: Real, second: Real, negated: bool) -> Real:
    return Real(current().pure(operation, "real", first.node, second.node), negated)


def _compare(relation: str, first: Scalar, second: Scalar) -> Mask:
    if isinstance(first, Real) or isinstance(second, Real):
        return Mask(current().pure("compare", "mask", real_node(first), real_node(second), detail=relation))
    return everywhere(bool({"olt": first < second, "oeq": first == second, "one": first != second}[relation]))
