"""Configs stacked on one another, and what together they say of one task and method."""

import re
from collections.abc import Iterator, Sequence
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from threepoint.config.defaults import resolve_method
from threepoint.config.schema import ANY_TASK, Choices, StudyFile, distinct
from threepoint.config.yaml_file import Document, KeyPath, parse_document, read_document
from threepoint.errors import UserError, unknown
from threepoint.methods import METHODS
from threepoint.resources import CONFIG
from threepoint.runs.job import Given


class Layer(NamedTuple):
    document: Document
    keys: StudyFile

    @classmethod
    def of(cls, document: Document) -> "Layer":
        return cls(document, document.validate(StudyFile))


@cache
def shipped(name: str) -> Layer:
    return Layer.of(read_document(CONFIG / f"{name}.yaml"))


def shipped_studies() -> list[str]:
    return sorted(path.stem for path in (CONFIG / "studies").glob("*.yaml"))


def read_user_documents(files: Sequence[Path | str], assignments: Sequence[str]) -> list[Document]:
    """What was given with --configfile, then with --config."""
    documents = [_read_study(Path(file), named=index == 0) for index, file in enumerate(files)]
    for assignment in assignments:
        key, equals, value = assignment.partition("=")
        source = f"--config {assignment}"
        if not equals:
            raise UserError(f"{source}: write key=value, and put targets before --config.")
        if value.lstrip().startswith(("[", "{")):
            value = parse_document(f"value: {value}", source).content["value"]
        documents.append(Document(source, {key.strip(): value}))
    return documents


def _read_study(path: Path, named: bool = True) -> Document:
    """A study that gives no name takes its file's."""
    document = read_document(path)
    if named:
        document.content.setdefault("study", re.sub(r"[^A-Za-z0-9._-]+", "-", path.stem).strip("._-"))
    return document


class Stack:
    """A later layer wins over an earlier one, and an override over the top of its own layer."""

    def __init__(self, layers: Sequence[Layer]) -> None:
        self._layers = layers
        self._variants: dict[str, tuple[str, dict[str, Given]]] = {}
        for document, keys in layers:
            for written, (name, variant) in zip(
                document.content.get("variants", ()), keys.variants.items(), strict=False
            ):
                self._add_variant(name, variant, document, ("variants", written))

    def _add_variant(self, name: str, variant: dict[str, Any], document: Document, path: KeyPath) -> None:
        place = document.place(*path)
        if name in METHODS or "method" not in variant:
            raise UserError(f"{place}: a variant needs a name that no method has, and a 'method' key.")
        settings = {key: Given(value, document.place(*path, key)) for key, value in variant.items()}
        self._variants[name] = self.method_of(self._name(*settings.pop("method"))), settings

    def last(self, key: str) -> Any:
        return getattr(self._last_with(key).keys, key)

    def _last_with(self, key: str) -> Layer:
        return next(layer for layer in reversed(self._layers) if key in layer.keys.model_fields_set)

    def methods(self) -> list[str]:
        document, keys = self._last_with("methods")
        try:
            return distinct(self._names(keys, document, ()))
        except ValueError as error:
            raise UserError(f"{document.place('methods')}: {error}.") from None

    def method_of(self, name: str) -> str:
        return self._variants[name][0] if name in self._variants else name

    def _names(self, rule: Choices, document: Document, path: KeyPath) -> list[str]:
        return [self._name(text, document.place(*path, "methods", i)) for i, text in enumerate(rule.methods)]

    def _name(self, text: object, place: str) -> str:
        try:
            return resolve_method(text, [*METHODS, *self._variants])
        except UserError as error:
            raise UserError(f"{place}: {error}") from None

    def choices(self, env: str, name: str) -> dict[str, Any]:
        """The keys of `Choices` for one task and method; `settings` and `search` hold `Given` values."""
        chosen: dict[str, Any] = {"settings": {}, "search": {}}
        for rule, document, path in self._rules_for(env, name):
            for key in rule.model_fields_set - {"envs", "methods", "threshold", "settings", "search"}:
                chosen[key] = getattr(rule, key)
            for task in {ANY_TASK, env} & rule.threshold.keys():
                threshold = rule.threshold.get(env, rule.threshold[task])
                chosen["settings"]["threshold"] = Given(threshold, document.place(*path, "threshold"))
            chosen["settings"] |= self._settings(rule, name, document, (*path, "settings"))
            for key, space in rule.search.items():
                chosen["search"][key] = Given(space, document.place(*path, "search", key))
        if name in self._variants:
            chosen["settings"] |= self._variants[name][1]
        return chosen

    def _rules_for(self, env: str, name: str) -> Iterator[tuple[Choices, Document, KeyPath]]:
        for document, keys in self._layers:
            yield keys, document, ()
            for index, rule in enumerate(keys.overrides):
                names = self._names(rule, document, ("overrides", index))
                if (not rule.envs or env in rule.envs) and (
                    not names or {name, self.method_of(name)} & {*names}
                ):
                    yield rule, document, ("overrides", index)

    def _settings(self, rule: Choices, name: str, document: Document, path: KeyPath) -> dict[str, Given]:
        """Plain entries are for every method; a block under a method's name is for that one, and wins."""
        shared: dict[str, Given] = {}
        own: dict[str, Given] = {}
        for key, value in rule.settings.items():
            if not isinstance(value, dict):
                shared[key] = Given(value, document.place(*path, key))
            elif self._name(key, document.place(*path, key)) in (name, self.method_of(name)):
                own |= {inner: Given(value[inner], document.place(*path, key, inner)) for inner in value}
        return shared | own


def user_layers(documents: Sequence[Document], default: Path | None) -> tuple[str | None, list[Layer]]:
    """The study's name, if the user gave one, and the user's layers. Without a name, `default` goes first."""
    layers = [Layer.of(document) for document in documents]
    if default is not None and not any(layer.keys.study for layer in layers):
        layers.insert(0, Layer.of(_read_study(default)))
    named = [layer for layer in layers if layer.keys.study]
    if not named:
        return None, layers
    name, choices = named[-1].keys.study, shipped_studies()
    if name not in choices and all(layer.keys.model_fields_set == {"study"} for layer in layers):
        advice = "For a study of your own, also say what to run, such as envs and methods."
        raise UserError(f"{named[-1].document.place('study')}: {unknown('study', name, choices)} {advice}")
    return name, layers
