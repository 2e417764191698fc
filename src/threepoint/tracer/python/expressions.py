"""Expressions over named inputs. Equal ones are one object. The operations have NumPy's names."""

import hashlib
import math
from collections.abc import Callable, Hashable, Iterable
from typing import Any, TypeAlias
from weakref import WeakValueDictionary

import numpy as np

Term: TypeAlias = "Expression | float"  # a bool counts as a float
Key: TypeAlias = tuple[Any, ...]  # it starts with the name of a group

_TESTS = {"less", "less_equal", "equal", "logical_and", "logical_or", "logical_not"}
_MADE: "WeakValueDictionary[Hashable, Expression]" = WeakValueDictionary()


class Expression:
    def __init__(self, operation: str, terms: tuple[Term, ...], key: Key = ()) -> None:
        self.operation, self.terms, self.key = operation, terms, key
        inner = [term for term in terms if isinstance(term, Expression)]
        self.depth: int = max((term.depth + 1 for term in inner), default=0)
        self.groups: frozenset[str] = frozenset(key[:1]).union(*(term.groups for term in inner))
        self.is_truth: bool = operation in _TESTS or (operation == "where" and all(map(is_truth, terms[1:])))

    def __add__(self, other: Term) -> Any:
        return apply("add", self, other)

    def __sub__(self, other: Term) -> Any:
        return apply("subtract", self, other)

    def __rsub__(self, other: Term) -> Any:
        return apply("subtract", other, self)

    def __mul__(self, other: Term) -> Any:
        return apply("multiply", self, other)

    def __truediv__(self, other: Term) -> Any:
        return apply("divide", self, other)

    def __rtruediv__(self, other: Term) -> Any:
        return apply("divide", other, self)

    def __neg__(self) -> Any:
        return apply("negative", self)

    def __abs__(self) -> Any:
        return apply("absolute", self)

    def __lt__(self, other: Term) -> Any:
        return apply("less", self, other)

    def __gt__(self, other: Term) -> Any:
        return apply("less", other, self)

    __radd__, __rmul__ = __add__, __mul__


def variable(*key: Any) -> Expression:
    return _MADE.get(("input", key)) or _MADE.setdefault(("input", key), Expression("input", (), key))


def apply(operation: str, *terms: Term) -> Any:
    if not any(isinstance(term, Expression) for term in terms):
        with np.errstate(all="ignore"):
            return np.asarray(getattr(np, operation)(*terms)).item()
    name = operation, *map(_identity, terms)
    return _MADE.get(name) or _MADE.setdefault(name, Expression(operation, terms))


def where(condition: Term, chosen: Term, otherwise: Term) -> Any:
    """Of two expressions that differ in one term, only that term is chosen, so the rest is computed once."""
    if not isinstance(condition, Expression) or same(chosen, otherwise):
        return chosen if condition else otherwise
    if isinstance(chosen, Expression) and isinstance(otherwise, Expression):
        pairs = list(zip(chosen.terms, otherwise.terms, strict=False))
        if chosen.operation == otherwise.operation and sum(not same(*pair) for pair in pairs) == 1:
            return apply(chosen.operation, *(where(condition, *pair) for pair in pairs))
    return apply("where", condition, chosen, otherwise)


def is_truth(term: Term) -> bool:
    return term.is_truth if isinstance(term, Expression) else isinstance(term, bool | np.bool_)


def same(first: Term, second: Term) -> bool:
    if isinstance(first, Expression) or isinstance(second, Expression):
        return first is second
    return bool(first == second) or (math.isnan(first) and math.isnan(second))


def _identity(term: Term) -> Hashable:
    return term if isinstance(term, Expression) else repr(term)


class Evaluator:
    """Gives each expression a value, once, from those of its terms. `leaf` gives the value of an input."""

    def __init__(
        self,
        leaf: Callable[[Expression], Any],
        combine: Callable[..., Any] = lambda expression, *terms: apply(expression.operation, *terms),
        is_leaf: Callable[[Expression], bool] = lambda expression: not expression.terms,
    ) -> None:
        self._leaf, self._combine, self._is_leaf = leaf, combine, is_leaf
        self._values: dict[Expression, Any] = {}

    def __call__(self, root: Term) -> Any:
        """Without recursion, since a long sum is deep."""
        waiting = [root] if isinstance(root, Expression) else []
        while waiting:
            if (last := waiting[-1]) in self._values:
                waiting.pop()
            elif self._is_leaf(last):
                self._values[last] = self._leaf(last)
            elif needed := [t for t in last.terms if isinstance(t, Expression) and t not in self._values]:
                # The order decides which product is fused with a sum, and so the bits of stored runs.
                waiting.append(max(needed, key=lambda t: t.depth) if last.operation == "add" else needed[0])
            else:
                self._values[last] = self._combine(last, *map(self._known, last.terms))
        return self._known(root)

    def _known(self, term: Term) -> Any:
        return self._values[term] if isinstance(term, Expression) else term


def inputs(terms: Iterable[Term]) -> list[Key]:
    """The keys of those that the terms depend on, in a fixed order."""
    keys: list[Key] = []
    visit = Evaluator(lambda leaf: keys.append(leaf.key), lambda *_: None)
    for term in terms:
        visit(term)
    return keys


def digest(terms: Iterable[Term]) -> str:
    def short(*parts: Any) -> bytes:
        return hashlib.sha256(repr(parts).encode()).digest()[:16]

    name = Evaluator(lambda leaf: short(leaf.key), lambda whole, *parts: short(whole.operation, *parts))
    return short(*map(name, terms)).hex()
