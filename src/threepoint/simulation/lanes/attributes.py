"""What a task keeps on `self`. A number there is a constant until the code is seen to change it."""

from collections.abc import Iterable, Mapping
from typing import Any

from threepoint.tracer.python import Untraceable
from threepoint.tracer.python.expressions import Expression, Key, apply, same, variable
from threepoint.tracer.python.paths import Outputs, decide
from threepoint.tracer.python.sandbox import Sandbox
from threepoint.tracer.python.symbols import unwrap, wrap
from threepoint.tracer.python.trees import Structure, Trees

ABSENT = object()
_FORM = "(form)"
_MOST_FORMS = 8


class Attributes:
    """The inputs "self" are the numbers that vary, and for each attribute which of its forms it has.

    A form is a structure. A last action may be None in one, and an array in another.
    """

    def __init__(self, trees: Trees, sandbox: Sandbox, first: Mapping[str, Any]) -> None:
        self._trees, self._sandbox = trees, sandbox
        self.forms = {name: [trees.split(value)[0]] for name, value in first.items()}
        self.varying: dict[Key, None] = {}  # a set that keeps its order
        self._constants: dict[Key, Any] = {}
        self.note(first, first)

    def knowledge(self) -> tuple[int, int]:
        """Tracing is complete once it leaves this as it was."""
        return sum(map(len, self.forms.values())), len(self.varying)

    def note(self, values: Mapping[str, Any], names: Iterable[str]) -> Outputs:
        """The numbers and the forms of these attributes. It remembers those that differ from before."""
        outputs: Outputs = {}
        for name in names:
            structure, numbers = self._trees.split(values.get(name, ABSENT), ("self", name))
            if name not in self.forms:
                self.forms[name] = [self._trees.split(ABSENT)[0]]
            if structure not in (forms := self.forms[name]):
                forms.append(structure)
                self.varying["self", name, _FORM] = None
            if len(forms) > _MOST_FORMS:
                raise self.refusal(name, "keeps changing in size or kind")
            outputs["self", name, _FORM] = float(forms.index(structure))
            for key, number in numbers.items():
                outputs[key] = term = unwrap(number)
                if isinstance(term, Expression) or not same(term, self._constants.setdefault(key, number)):
                    self.varying[key] = None
        return outputs

    def unchanged(self, names: Iterable[str]) -> Outputs:
        return {key: variable(*key) for key in self.varying if key[1] in names}

    def symbolic(self, name: str) -> Any:
        def number(key: Key, truth: bool) -> Any:
            if key not in self.varying:
                return self._constants[key]
            return wrap(variable(*key) > 0 if truth else variable(*key))

        *others, last = enumerate(self.forms[name])
        which = variable("self", name, _FORM)
        _, form = next((each for each in others if decide(apply("equal", which, each[0]))), last)
        return self._trees.join(form, number, ("self", name))

    def perturbed(self, name: str, form: Structure) -> Any:
        """A real value that an earlier episode might have left."""

        def number(key: Key, truth: bool) -> Any:
            value = self._constants.get(key, 0.0)
            return value if key not in self.varying else (not value) if truth else value + 3

        return self._trees.join(form, number, ("self", name), real=True)

    def refusal(
        self, name: str, fault: str = "outlives a reset, so episodes affect one another"
    ) -> Untraceable:
        return Untraceable(f"self.{name} {fault}", self._sandbox.place_of_attribute(name))
