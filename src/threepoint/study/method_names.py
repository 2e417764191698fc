"""Resolves the names of methods, and of the variants that a config defines."""

import re
from collections.abc import Collection, Iterable
from typing import Any, NamedTuple

from threepoint.errors import UserError, at, unknown
from threepoint.methods import METHODS, own
from threepoint.study.entries import SETTINGS, Entry
from threepoint.study.files import ConfigFile
from threepoint.values import plain_name


def resolve_method(text: object, choices: Collection[str] = METHODS) -> str:
    """Case and punctuation do not matter, except in numbers: `ARS (V2-t)` is `ars-v2t`.

    A method of the user's, `my_module:MyMethod`, is spelt as Python spells it.
    """
    if own.is_users(text):
        return own.load(str(text)).name
    if (name := plain_name(text)) in choices:
        return name
    alike = [choice for choice in choices if essence(choice) == essence(name)]
    if len(alike) > 1:
        raise UserError(f"{text!r} could be {alike[0]!r} or {alike[1]!r}. Write one of them.")
    if not alike:
        raise UserError(unknown("method", text, choices))
    return alike[0]


def essence(name: str) -> str:
    """Letters and digits, with the marks that tell 10 from 1.0 and 1-0, 1 from -1, and 1e3 from 1e-3."""
    return "".join(re.findall(r"[^\W_]|\+|\.(?=\d)|(?:(?<=[\d-])|(?<=\de))[^\w\s()](?=\.?\d)", name))


class Variant(NamedTuple):
    written: str
    file: ConfigFile
    parent: str
    entries: list[Entry]

    @property
    def place(self) -> str:
        return self.file.document.place("variants", self.written)


class MethodNames:
    def __init__(self, files: Iterable[ConfigFile]) -> None:
        self.variants: dict[str, Variant] = {}
        for file in files:
            for written, definition in file.keys.variants.items():
                self._define(written, definition, file)
        for name, variant in self.variants.items():
            with at(variant.file.document.place("variants", variant.written, "method")):
                self.variants[name] = variant._replace(parent=self.resolve(variant.parent))
        self._lineages = {name: self._trace(name) for name in self.variants}

    def resolve(self, text: object) -> str:
        return resolve_method(text, dict.fromkeys([*METHODS, *self.variants]))

    def lineage(self, name: str) -> list[str]:
        """The method, then each variant that refines the one before, down to `name`."""
        return self._lineages.get(name, [name])

    def _define(self, written: str, definition: dict[str, Any], file: ConfigFile) -> None:
        name, place = plain_name(written), file.document.place("variants", written)
        if name in METHODS or not definition.get("method"):
            raise UserError(f"{place}: a variant needs a name that no method has, and a 'method' key.")
        earlier = self.variants.get(name)
        if earlier and earlier.written != written:
            raise UserError(
                f"{place}: the variants {earlier.written!r} and {written!r} would both be called {name!r}. "
                "Rename one."
            )
        document, _, author = file
        entries = [
            Entry(SETTINGS, key, value, document.place("variants", written, key), author, document.source)
            for key, value in definition.items()
            if key != "method"
        ]
        variant = Variant(written, file, str(definition["method"]), entries)
        if earlier and plain_name(variant.parent) == name:  # a later file refines an earlier one's variant
            variant = variant._replace(parent=earlier.parent, entries=[*earlier.entries, *entries])
        self.variants[name] = variant

    def _trace(self, name: str) -> list[str]:
        lineage = [name]
        while variant := self.variants.get(lineage[0]):
            if variant.parent in lineage:
                raise UserError(f"{variant.place}: the variant {lineage[0]!r} is defined in terms of itself.")
            lineage.insert(0, variant.parent)
        return lineage

    def inherited(self, name: str) -> list[list[Entry]]:
        """The settings of each variant that `name` refines, the most general first."""
        return [self.variants[ancestor].entries for ancestor in self.lineage(name)[1:-1]]
