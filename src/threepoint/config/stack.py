"""Configs stacked on the defaults, and what together they say of each task and method."""

from collections.abc import Iterator, Sequence
from typing import Any

from threepoint.config import defaults
from threepoint.config.columns import Columns, resolve_method
from threepoint.config.merge import SEARCH, SETTINGS, Author, Choice
from threepoint.config.presentation import baseline_name
from threepoint.config.rows import Rows
from threepoint.config.rules import LayerReader, Rule
from threepoint.config.schema import MAX_JOBS, distinct
from threepoint.config.settings import check_alone
from threepoint.config.sources import Layer, shipped
from threepoint.errors import UserError, at
from threepoint.methods import METHODS, own


class Stack:
    def __init__(self, layers: Sequence[Layer], tuned: bool = True) -> None:
        self._layers, self._tuned = [shipped("defaults"), *layers], tuned
        self._rows, self._columns = Rows(self._layers), Columns(self._layers)
        self._rules: list[Rule] = []
        self._notices: list[str] = []
        for layer in self._layers:
            reader = LayerReader(layer, self._rows, self._columns)
            self._rules += reader.rules()
            if layer.author is Author.USER:
                self._notices += [*layer.document.remarks(), *reader.notices]
            if layer.keys.methods:
                named = layer.document.place("methods"), reader.methods(layer.keys)
        try:
            self._names = distinct(named[1])
        except ValueError as error:
            raise UserError(f"{named[0]}: methods: {error}.") from None
        refuse_too_many(len(self._rows.tasks) * len(self._names))
        self._picked: set[int] = set()  # the rules, by their index, that are for some cell
        self._effective: set[int] = set()

    def last(self, key: str) -> Any:
        """The value of a key that is the whole study's."""
        return getattr(self._last_with(key).keys, key)

    def _last_with(self, key: str) -> Layer:
        having = (layer for layer in reversed(self._layers) if key in layer.keys.model_fields_set)
        return next(having, self._layers[0])

    def presentation(self) -> dict[str, Any]:
        """The keys that shape the tables and figures and no run, with their names resolved."""
        with at(f"{self._last_with('baselines').document.place('baselines')}: baselines"):
            baselines = list(dict.fromkeys(map(resolve_method, self.last("baselines"))))
        methods = [*self._names, *(baseline_name(method, self._names) for method in baselines)]
        found: dict[str, Any] = {"baselines": baselines, "labels": self._own_labels()}
        for key in ("plot", "table"):
            with at(f"{self._last_with(key).document.place(key)}: {key}"):
                found[key] = self.last(key).stored(list(self._rows.tasks), methods)
        return found

    def _own_labels(self) -> dict[str, str]:
        """Of the user's methods, so that no analysis has to import them. Only a unique label is used."""
        labels = {name: METHODS[name].label for name in self._names if own.is_own(name)}
        taken = [*labels.values(), *self._names, *(kind.label for kind in METHODS.values())]
        return {name: label for name, label in labels.items() if taken.count(label) == 1}

    def choices(self) -> Iterator[Choice]:
        """For each task and method that is not skipped."""
        for row in self._rows.tasks:
            for name in self._names:
                if not (choice := self._choose(row, name))["skip"]:
                    yield choice

    def _choose(self, row: str, name: str) -> Choice:
        lineage = self._columns.lineage(name)
        rules = {index: rule for index, rule in enumerate(self._rules) if rule.picks(row, lineage)}
        entries = {
            index: rule.entry._replace(misread=True)
            if row in rule.loose_rows or not rule.fits([lineage[0], name])
            else rule.entry
            for index, rule in rules.items()
        }
        task = self._rows.tasks[row]
        choice = Choice(task, row, name, lineage[0]).merge(defaults.entries(task, lineage[0], self._tuned))
        choice = choice.merge(entries.values())
        # A variant's settings win over all but those for a variant that refines it.
        for depth, inherited in enumerate(self._columns.inherited(name), start=2):
            keys = {(entry.section, entry.key) for entry in inherited}
            specific = (entries[index] for index, rule in rules.items() if not rule.fits(lineage[:depth]))
            choice = choice.merge([*inherited, *(entry for entry in specific if entry[:2] in keys)])
        if variant := self._columns.variants.get(name):
            choice = choice.merge(variant.entries)
        for index, entry in entries.items():
            if entry.key == "skip" or not choice["skip"]:
                self._picked.add(index)
                winner = choice.entries[entry.section, entry.key]
                # To outvote another file or flag is what a later one is for.
                if _can_matter(entry.key, choice) and (winner is entry or winner.source != entry.source):
                    self._effective.add(index)
        return choice

    def review(self) -> list[str]:
        """After `choices`: refuse a fault in what no cell has used, and say what has no effect."""
        notices = [*self._notices, *self._rows.notices()]
        used = {ancestor for name in self._names for ancestor in self._columns.lineage(name)}
        for name, variant in self._columns.variants.items():
            if variant.layer.author is Author.USER:
                for entry in variant.entries:
                    check_alone(entry, self._columns.lineage(name)[:1])
                if name not in used:
                    notices.append(f"{variant.place}: the variant {name!r} is not among the methods.")
        for index, rule in enumerate(self._rules):
            if rule.entry.author is not Author.USER:
                continue
            if rule.entry.section in (SETTINGS, SEARCH):
                check_alone(rule.entry, self._methods_for(rule))
            if index not in self._effective:
                reason = _NEEDS.get(rule.entry.key, "another entry wins") if index in self._picked else ""
                reason = (
                    f"{reason} in every cell that it is for" if reason else "it is for no cell of the study"
                )
                notices.append(f"{rule.entry.place}: {rule.entry.key!r} has no effect, since {reason}.")
        return list(dict.fromkeys(notices))

    def _methods_for(self, rule: Rule) -> list[str]:
        named = rule.methods[-1] if rule.methods else [*self._names, *METHODS]
        return sorted({self._columns.lineage(name)[0] for name in named})


_NEEDS = {
    "repeats": "the method has no K, or another entry wins,",
    "stop_at_threshold": "there is no threshold, or another entry wins,",
}


def _can_matter(key: str, choice: Choice) -> bool:
    if key == "stop_at_threshold" and choice[key]:
        return choice.entries[SETTINGS, "threshold"].value is not None
    return key != "repeats" or METHODS[choice.method].has_repeats


def refuse_too_many(jobs: int) -> None:
    if jobs > MAX_JOBS:
        raise UserError(f"the study has more than the limit of {MAX_JOBS:,} jobs. Split it into several.")
