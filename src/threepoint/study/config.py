"""A study's checked config: its files merged with the defaults, for each of its tasks and methods."""

from collections.abc import Iterator, Sequence
from typing import Any

from threepoint.errors import UserError, at
from threepoint.methods import METHODS, own
from threepoint.study import defaults
from threepoint.study.blocks import BlockReader
from threepoint.study.entries import SEARCH, SETTINGS, Author, CellConfig, Entry
from threepoint.study.files import ConfigFile, shipped
from threepoint.study.method_names import MethodNames, resolve_method
from threepoint.study.presentation import baseline_name
from threepoint.study.schema import MAX_JOBS, distinct
from threepoint.study.settings import check_alone
from threepoint.study.task_names import TaskNames


class Config:
    def __init__(self, files: Sequence[ConfigFile], tuned: bool = True) -> None:
        """Without `tuned`, the winners of the tuning are not among the defaults."""
        self._files, self._tuned = [shipped("defaults"), *files], tuned
        self._method_names = MethodNames(self._files)
        self._methods = self._listed_methods()  # first, since their modules may register tasks
        self._task_names = TaskNames(self._files)
        refuse_too_many(len(self._task_names.tasks) * len(self._methods))
        self._entries: list[Entry] = []
        #: For the user, one line each: what is valid, but may not be what was meant.
        self.notices: list[str] = []
        for file in self._files:
            reader = BlockReader(file, self._task_names, self._method_names)
            self._entries += reader.entries()
            if file.author is Author.USER:
                self.notices += [*file.document.remarks(), *reader.notices]
        self._applied: set[int] = set()  # the entries, by their index, that are for some cell
        self._effective: set[int] = set()
        merged = (self._merge(task, method) for task in self._task_names.tasks for method in self._methods)
        self.cells = [cell for cell in merged if not cell["skip"]]
        self.notices = list(dict.fromkeys([*self.notices, *self._task_names.notices(), *self._unused()]))

    def __getitem__(self, key: str) -> Any:
        """The value of a key that is the whole study's."""
        return getattr(self._last_with(key).keys, key)

    def _last_with(self, key: str) -> ConfigFile:
        return next(
            (file for file in reversed(self._files) if key in file.keys.model_fields_set), self._files[0]
        )

    def _listed_methods(self) -> list[str]:
        names, document = [], self._last_with("methods").document
        for index, text in enumerate(self["methods"]):
            with at(document.place("methods", index)):
                names.append(self._method_names.resolve(text))
        try:
            return distinct(names)
        except ValueError as error:
            raise UserError(f"{document.place('methods')}: methods: {error}.") from None

    def _merge(self, env: str, name: str) -> CellConfig:
        task, lineage = self._task_names.tasks[env], self._method_names.lineage(name)
        entries = {index: entry for index, entry in enumerate(self._entries) if entry.is_for(env, lineage)}
        cell = CellConfig(task, env, name, lineage[0]).merge(defaults.entries(task, lineage[0], self._tuned))
        cell = cell.merge(entries.values())
        # A variant's settings win over all but those for a variant that refines it.
        for depth, inherited in enumerate(self._method_names.inherited(name), start=2):
            keys = {(entry.section, entry.key) for entry in inherited}
            specific = (entry for entry in entries.values() if not entry.fits(lineage[:depth]))
            cell = cell.merge([*inherited, *(entry for entry in specific if entry[:2] in keys)])
        if variant := self._method_names.variants.get(name):
            cell = cell.merge(variant.entries)
        for index, entry in entries.items():
            if entry.key == "skip" or not cell["skip"]:
                self._applied.add(index)
                winner = cell.entries[entry.section, entry.key]
                # To outvote another file or flag is what a later one is for.
                if _can_matter(entry.key, cell) and (winner is entry or winner.source != entry.source):
                    self._effective.add(index)
        return cell

    def _unused(self) -> Iterator[str]:
        """Says what has no effect, and refuses a fault even in what no cell has used."""
        lineage = self._method_names.lineage
        used = {ancestor for name in self._methods for ancestor in lineage(name)}
        for name, variant in self._method_names.variants.items():
            if variant.file.author is Author.USER:
                for entry in variant.entries:
                    check_alone(entry, lineage(name)[:1])
                if name not in used:
                    yield f"{variant.place}: the variant {name!r} is not among the methods."
        for index, entry in enumerate(self._entries):
            if entry.author is Author.USER and entry.section in (SETTINGS, SEARCH):
                named = entry.methods[-1] if entry.methods else [*self._methods, *METHODS]
                check_alone(entry, sorted({lineage(name)[0] for name in named}))
            if entry.author is Author.USER and index not in self._effective:
                outvoted = f"{_NEEDS.get(entry.key, 'another entry wins')} in every cell that it is for"
                reason = outvoted if index in self._applied else "it is for no cell of the study"
                yield f"{entry.place}: {entry.key!r} has no effect, since {reason}."

    def presentation(self) -> dict[str, Any]:
        """The keys that shape the tables and figures and no run, with their names resolved."""
        with at(f"{self._last_with('baselines').document.place('baselines')}: baselines"):
            baselines = list(dict.fromkeys(map(resolve_method, self["baselines"])))
        methods = [*self._methods, *(baseline_name(method, self._methods) for method in baselines)]
        found: dict[str, Any] = {"baselines": baselines, "labels": self._own_labels()}
        for key in ("plot", "table"):
            with at(f"{self._last_with(key).document.place(key)}: {key}"):
                found[key] = self[key].stored(list(self._task_names.tasks), methods)
        return found

    def _own_labels(self) -> dict[str, str]:
        """Of the user's methods, so that no analysis has to import them. Only a unique label is used."""
        labels = {name: str(METHODS[name].label) for name in self._methods if own.is_users(name)}
        taken = [*labels.values(), *self._methods, *(kind.label for kind in METHODS.values())]
        return {name: label for name, label in labels.items() if taken.count(label) == 1}


_NEEDS = {
    "repeats": "the method has no K, or another entry wins,",
    "stop_at_threshold": "there is no threshold, or another entry wins,",
}


def _can_matter(key: str, cell: CellConfig) -> bool:
    if key == "stop_at_threshold" and cell[key]:
        return cell.entries[SETTINGS, "threshold"].value is not None
    return key != "repeats" or METHODS[cell.method].has_repeats


def refuse_too_many(jobs: int) -> None:
    if jobs > MAX_JOBS:
        raise UserError(f"the study has more than the limit of {MAX_JOBS:,} jobs. Split it into several.")
