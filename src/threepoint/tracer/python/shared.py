"""The globals, class attributes and closure variables that traced code reaches. It may only read them."""

import builtins
from collections.abc import MutableMapping
from functools import partial
from types import CellType, FunctionType, ModuleType
from typing import Any, NamedTuple

from threepoint.tracer.python import Untraceable, is_tracing, libraries
from threepoint.tracer.python.expressions import same
from threepoint.tracer.python.places import caller, globals_of, is_traced, place_of
from threepoint.tracer.python.symbols import unwrap
from threepoint.tracer.python.trees import ABSENT, Trees


class _Variable(NamedTuple):
    owner: Any  # a module's globals, a class, a function or a closure's cell
    name: str
    place: str
    original: Any = None
    content: Any = None  # as `Trees.split` gives it

    def get(self) -> Any:
        if isinstance(self.owner, CellType):
            return self.owner.cell_contents if self.owner != CellType() else ABSENT
        if isinstance(self.owner, FunctionType):
            return getattr(self.owner, self.name)
        return (self.owner if isinstance(self.owner, dict) else vars(self.owner)).get(self.name, ABSENT)

    def put(self, value: Any) -> None:
        name = "cell_contents" if isinstance(self.owner, CellType) else self.name
        if isinstance(self.owner, MutableMapping):
            self.owner.pop(name) if value is ABSENT else self.owner.update({name: value})
        else:
            delattr(self.owner, name) if value is ABSENT else setattr(self.owner, name, value)


class Shared:
    """While code is traced, each variable holds a copy or a stand-in."""

    def __init__(self, trees: Trees) -> None:
        self._trees, trees.reach = trees, self.reach
        self._variables: dict[tuple[int, str], _Variable] = {}
        self._members: dict[type, list[str]] = {}
        self._reached: set[Any] = set()

    def reach(self, code: Any) -> Any:
        """Borrow what a function, a class or a module holds. Returns what stands in for it."""
        home = code.__name__ if isinstance(code, ModuleType) else getattr(code, "__module__", None)
        if not isinstance(code, type | FunctionType | ModuleType) or not is_traced(home or ""):
            return code
        if isinstance(code, ModuleType):
            return _Module(code, self)
        if code not in self._reached:
            self._reached.add(code)
            self._reach_class(code) if isinstance(code, type) else self._reach_function(code)
        return code

    def _reach_class(self, kind: type) -> None:
        self._members[kind] = [*vars(kind)]
        for name, member in [*vars(kind).items()]:
            self.reach(
                getattr(member, "fget", getattr(member, "__func__", member))
                if hasattr(member, "__get__")
                else None
            )
            if not name.startswith(("__", "_abc_")) or isinstance(member, FunctionType):
                self.borrow(kind, name, place_of(kind), lend=not hasattr(member, "__get__"))
        for base in kind.__bases__:
            self.reach(base)

    def _reach_function(self, function: FunctionType) -> None:
        place = place_of(function)
        for name, cell in zip(function.__code__.co_freevars, function.__closure__ or (), strict=True):
            if name != "__class__":
                self.borrow(cell, name, place)
        if function.__defaults__:
            self.borrow(function, "__defaults__", place)
        if function.__name__ == "__init__":  # it has run already, but a new task would read them again
            for name in globals_of(function.__code__):
                self.borrow(function.__globals__, name, place, lend=False)

    def borrow(self, owner: Any, name: str, place: str, lend: bool = True) -> None:
        variable, key = _Variable(owner, name, place), (id(owner), name)
        if key not in self._variables:
            content = self._trees.split(variable.get(), ("shared", *key))
            self._variables[key] = variable._replace(original=variable.get(), content=content)
        if not lend or key in self._reached:
            return
        self._reached.add(key)
        structure, numbers = self._variables[key].content
        if variable.get() is not ABSENT:
            if (
                copy := self._trees.join(structure, lambda key, _: numbers[key], ("shared", *key))
            ) is not variable.get():
                variable.put(copy)
        elif (stand_in := libraries.substitute(builtin := vars(builtins).get(name))) is not builtin:
            self._trees.stand_in(ABSENT, stand_in)
            variable.put(stand_in)

    def give_back(self) -> None:
        for variable in self._variables.values():
            if variable.get() is not variable.original:
                variable.put(variable.original)
        for kind, names in self._members.items():
            for name in vars(kind).keys() - set(names):
                delattr(kind, name)

    def refuse_changes(self) -> None:
        added = (
            (name, place_of(kind))
            for kind, names in self._members.items()
            for name in vars(kind).keys() - set(names)
        )
        changed = (
            (each.name, each.place) for key, each in self._variables.items() if not self._is_unchanged(key)
        )
        for name, place in (*changed, *added):
            raise Untraceable(f"it changes {name}, which all copies of the task share", place)

    def are_unchanged(self) -> bool:
        """Whether all that the code reached is as it was when it was traced."""
        return all(
            each.get() is each.original and (not each.content[0].parts or self._is_unchanged(key))
            for key, each in self._variables.items()
        ) and all(len(vars(kind)) == len(names) for kind, names in self._members.items())

    def _is_unchanged(self, key: tuple[int, str]) -> bool:
        variable = self._variables[key]
        (structure, numbers), (was, before) = (
            self._trees.split(variable.get(), ("shared", *key)),
            variable.content,
        )
        return structure == was and all(same(unwrap(numbers[key]), unwrap(before[key])) for key in before)


class _Module:
    """A module of the user's, such as one of settings. Each of its variables is borrowed when it is used."""

    def __init__(self, module: ModuleType, shared: Shared) -> None:
        vars(self).update(_module=module, _borrow=partial(shared.borrow, vars(module)))

    def __getattr__(self, name: str) -> Any:
        if is_tracing():
            self._borrow(name, caller() or self._module.__name__)
        return getattr(self._module, name)

    def __setattr__(self, name: str, value: Any) -> None:
        getattr(self, name, None)
        setattr(self._module, name, value)
