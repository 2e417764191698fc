"""What a task keeps on `self`. A number there is a constant until the code is seen to change it."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Any

from threepoint.tracer.python import Untraceable, unwatched
from threepoint.tracer.python.expressions import Expression, Key, apply, same, variable
from threepoint.tracer.python.paths import Outputs, decide
from threepoint.tracer.python.places import place_of_attribute
from threepoint.tracer.python.symbols import unwrap, wrap
from threepoint.tracer.python.trees import ABSENT, Trees

_FORM = "(form)"
_MOST_FORMS = 24


class Attributes:
    """The inputs "self" are the numbers that vary, and for each attribute which of its forms it has.

    A form is a structure. A last action may be None in one, and an array in another.
    """

    def __init__(self, trees: Trees, kind: type, first: Mapping[str, Any]) -> None:
        """`first` are those of a task that has never been reset."""
        self._trees, self._kind = trees, kind
        self.forms = {name: [trees.split(value, ("self", name))[0]] for name, value in first.items()}
        self.varying: dict[Key, None] = {}  # a set that keeps its order
        self._constants: dict[Key, Any] = {}
        self._used: set[Key] = set()
        self._in_episodes: dict[str, set[int]] = defaultdict(set)  # the forms that a step can meet
        self.note(first, first)
        self._in_episodes.clear()

    def knowledge(self) -> tuple[int, ...]:
        """The varying numbers, the forms, and those that a step can meet. Tracing goes on while it grows."""
        return len(self.varying), *(sum(map(len, each.values())) for each in (self.forms, self._in_episodes))

    def note(self, values: Mapping[str, Any], names: Iterable[str], vary: bool = False) -> Outputs:
        """The numbers and the forms of these attributes. It remembers those that differ from before."""
        outputs: Outputs = {}
        for name in names:
            structure, numbers = self._trees.split(values.get(name, ABSENT), ("self", name))
            if structure not in (forms := self.forms.setdefault(name, [self._trees.split(ABSENT)[0]])):
                forms.append(structure)
                self.varying["self", name, _FORM] = None
            if len(forms) > _MOST_FORMS:
                raise self.refusal(name, "keeps growing, or is an object that cannot be traced")
            outputs["self", name, _FORM] = float(form := forms.index(structure))
            self._in_episodes[name].add(form)
            for key, number in numbers.items():
                outputs[key] = term = unwrap(number)
                is_constant = not (vary or isinstance(term, Expression))
                if not (is_constant and same(term, self._constants.setdefault(key, number))):
                    self.varying[key] = None
        return outputs

    def unchanged(self, names: set[str], resetting: bool) -> Outputs:
        for name in names if resetting else ():
            self._in_episodes[name].add(0)
        return {key: variable(*key) for key in self.varying if key[1] in names}

    @unwatched
    def symbolic(self, name: str, resetting: bool) -> Any:
        def number(key: Key, is_boolean: bool) -> Any:
            if key not in self.varying:
                self._used.add(key)
                return self._constants[key]
            return decide(variable(*key) > 0) if is_boolean else wrap(variable(*key))

        *others, last = range(len(self.forms[name])) if resetting else sorted(self._in_episodes[name]) or [0]
        which = variable("self", name, _FORM)
        form = next((each for each in others if decide(apply("equal", which, each))), last)
        return self._trees.join(self.forms[name][form], number, ("self", name))

    def differing(self, values: Mapping[str, Any]) -> str | None:
        """An attribute that the code took for a constant, and that has another value among these."""
        for name in sorted({key[1] for key in self._used} & values.keys()):
            for key, number in self._trees.split(values[name], ("self", name))[1].items():
                if key in self._used and key not in self.varying and not same(number, self._constants[key]):
                    return str(name)
        return None

    def refusal(
        self, name: str, fault: str = "outlives a reset, so episodes affect one another"
    ) -> Untraceable:
        return Untraceable(f"self.{name} {fault}", place_of_attribute(self._kind, name))
