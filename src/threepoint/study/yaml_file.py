"""Reads a YAML or JSON file, and remembers the line of each value for messages.

Every scalar stays text, or None if empty. YAML's own guesses (`1e-3` as text, `010` as eight, `no` as
false) are wrong too often; the models that know what each key means do the converting.
"""

import itertools
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

import yaml
from pydantic import BaseModel, ValidationError

from threepoint.errors import UserError
from threepoint.values import explain

MAX_BYTES = 256 * 2**10
_MAX_VALUES, _MAX_DEPTH = 100_000, 12  # aliases can make a small file expand without end

KeyPath = tuple[str | int, ...]
Model = TypeVar("Model", bound=BaseModel)


class Quoted(str):
    """Text that stood in quotes."""


@dataclass
class Document:
    source: str
    content: dict[str, Any] = field(default_factory=dict)
    lines: dict[KeyPath, int] = field(default_factory=dict)
    empty: list[KeyPath] = field(default_factory=list)  # the keys with nothing after their colon
    notices: list[str] = field(default_factory=list)

    def remarks(self) -> list[str]:
        """What is valid, but may not be what was meant."""
        advice = "has no value, so there is none. If that is meant, write 'none'."
        keys = {path: "threshold" if "threshold" in path else path[-1] for path in self.empty}
        return self.notices + [f"{self.place(*path)}: {key!r} {advice}" for path, key in keys.items()]

    def place(self, *path: str | int) -> str:
        while path and path not in self.lines:
            path = path[:-1]
        return f"{self.source}, line {self.lines[path]}" if path else self.source

    def validate(self, model: type[Model]) -> Model:
        try:
            return model.model_validate(self.content)
        except ValidationError as error:
            path, complaint = explain(error.errors()[0])
            raise UserError(f"{self.place(*path)}: {complaint}") from None


def read_document(path: Path) -> Document:
    try:
        with path.open("rb") as file:
            raw = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise UserError(f"cannot read the config {path}: {error.strerror}.") from None
    if len(raw) > MAX_BYTES:
        raise UserError(f"{path} is larger than the limit of {MAX_BYTES // 2**10} kB for a config.")
    return parse_document(raw, str(path))


def parse_document(text: str | bytes, source: str) -> Document:
    try:
        _refuse_deep_nesting(text, source)
        root = yaml.compose(text, yaml.CBaseLoader)
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        advice = "Check its brackets and quotes, and indent with spaces, not tabs."
        raise UserError(f"{source}, line {line}: {error.problem}. {advice}") from None
    except yaml.reader.ReaderError as error:
        raise UserError(f"{source} is not text that YAML reads ({error.reason}). Save it as UTF-8.") from None
    if root is None:
        raise UserError(f"{source} is empty. Write 'key: value' lines in it.")
    if not isinstance(root, yaml.MappingNode):
        raise UserError(f"{source} must consist of 'key: value' lines, with a space after each colon.")
    document = Document(source)
    document.content = _convert(root, (), document, itertools.count())
    return document


def _refuse_deep_nesting(text: str | bytes, source: str) -> None:
    """libyaml composes by recursion, and would overflow its stack."""
    depth = 0
    for event in yaml.parse(text, yaml.CBaseLoader):
        depth += isinstance(event, yaml.CollectionStartEvent) - isinstance(event, yaml.CollectionEndEvent)
        if depth > _MAX_DEPTH:
            raise UserError(f"{source} has over {_MAX_DEPTH} levels, the limit.")


def _convert(node: yaml.Node, path: KeyPath, document: Document, seen: "itertools.count[int]") -> Any:
    if next(seen) > _MAX_VALUES or len(path) > _MAX_DEPTH:
        raise UserError(
            f"{document.source} has over {_MAX_VALUES:,} values or {_MAX_DEPTH} levels, the limits."
        )
    if path:
        document.lines.setdefault(path, node.start_mark.line + 1)
    if isinstance(node, yaml.ScalarNode):
        if not node.style and not node.value:
            document.empty.append(path)
        return _scalar(node, document.place(*path))
    if isinstance(node, yaml.SequenceNode):
        for before, item in itertools.pairwise(node.value):
            if _splits_a_number(before, item) and item.value.startswith("0") and len(item.value) == 3:
                raise UserError(
                    f"{document.place(*path)}: '{before.value},{item.value}' is ambiguous. "
                    "In a list, write a number without commas."
                )
        return [_convert(item, (*path, index), document, seen) for index, item in enumerate(node.value)]

    mapping: dict[str, Any] = {}
    before = None
    for key_node, value_node in node.value:
        place = f"{document.source}, line {key_node.start_mark.line + 1}"
        if not isinstance(key_node, yaml.ScalarNode):
            raise UserError(f"{place}: a key must be a plain word.")
        if before and value_node.value == "" and _splits_a_number(before, key_node):
            raise UserError(
                f"{place}: between braces a comma ends a value, so '{before.value},{key_node.value}' is cut "
                "in two. Write decimals with a point, thousands without a comma, and a list in brackets."
            )
        key, before = _scalar(key_node, place) or key_node.value, value_node
        if key in mapping:
            raise UserError(
                f"{place}: duplicate key {key!r}, first given on line {document.lines[*path, key]}. Keep one."
            )
        document.lines[*path, key] = key_node.start_mark.line + 1
        mapping[key] = _convert(value_node, (*path, key), document, seen)
    merged = mapping.get("<<")
    shared = merged if isinstance(merged, list) else [merged]
    if all(isinstance(block, dict) for block in shared):
        del mapping["<<"]
        return {key: value for block in (*reversed(shared), mapping) for key, value in block.items()}
    return mapping


def _scalar(node: yaml.ScalarNode, place: str) -> str | None:
    if node.style:
        return Quoted(node.value.strip())
    if "\u00a0" in node.value:  # YAML takes it for a letter, so a line that it indents moves to the top level
        raise UserError(f"{place}: it has a no-break space, as text from a web page may. Type a plain space.")
    return None if node.value in ("", "~", "null") else str(node.value)


def _splits_a_number(before: yaml.Node, after: yaml.Node) -> bool:
    """Whether only a comma parts two runs of digits."""
    plain = all(isinstance(node, yaml.ScalarNode) and not node.style for node in (before, after))
    touching = after.start_mark.index == before.end_mark.index + 1
    return plain and touching and before.value[-1:].isdigit() and after.value[:1].isdigit()
