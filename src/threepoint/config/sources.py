"""The files and flags that make up a config, each read and checked once."""

import hashlib
import json
import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import NamedTuple

from threepoint.config.merge import Author
from threepoint.config.schema import StudyFile, study_name
from threepoint.config.yaml_file import Document, parse_document, read_document
from threepoint.errors import UserError, unknown
from threepoint.resources import CONFIG
from threepoint.storage import write_whole


class Layer(NamedTuple):
    document: Document
    keys: StudyFile
    author: Author

    @classmethod
    def of(cls, document: Document, author: Author = Author.USER) -> "Layer":
        return cls(document, document.validate(StudyFile), author)


@dataclass(frozen=True)
class Config:
    """What the user wrote. A later layer wins over an earlier one."""

    layers: Sequence[Layer] = ()
    name: str | None = None

    @classmethod
    def of(cls, *documents: Document) -> "Config":
        layers = [Layer.of(document) for document in documents]
        named = next((layer for layer in reversed(layers) if layer.keys.study), None)
        if named is None:
            return cls(layers)
        name, choices = named.keys.study, shipped_studies()
        if name not in choices and all(layer.keys.model_fields_set == {"study"} for layer in layers):
            advice = "For a study of your own, also say what to run, such as envs and methods."
            raise UserError(f"{named.document.place('study')}: {unknown('study', name, choices)} {advice}")
        return cls(layers, name)


# The configs that this process has copied, by the names of the copies and the flags that go with them.
_COPIED: dict[tuple[str, ...], Config] = {}


def read_config(
    files: Sequence[Path | str] = (), assignments: Sequence[str] = (), default: Path | None = None
) -> Config:
    """From --configfile, then --config. If these name no study, the file `default` goes beneath them."""
    if files and (copied := _COPIED.get((*(Path(file).name for file in files), *assignments))):
        return copied
    paths, flags = [Path(file) for file in files], [_assignment(text) for text in assignments]
    if default and not paths and not _name_a_study(flags):
        paths = [default]
    documents = [*map(read_document, paths), *flags]
    if paths and not _name_a_study(documents):
        _name_after_its_file(documents[0], paths[0])
    return Config.of(*documents)


def clean_copies(config: Config, assignments: Sequence[str], folder: Path) -> list[Path]:
    """Its files as plain JSON. In this process they stand for `config` itself, which knows its lines."""
    copies = []
    for layer in config.layers[: len(config.layers) - len(assignments)]:
        # A task's arguments go as what they are, since in quotes they would be text.
        tasks = {"tasks": layer.keys.tasks} if layer.keys.tasks else {}
        content = json.dumps(layer.document.content | tasks).encode()
        copies.append(path := folder / f"{hashlib.sha256(content).hexdigest()[:12]}.json")
        if not path.exists():
            write_whole({path: content})
    _COPIED[*(path.name for path in copies), *assignments] = config
    return copies


@cache
def shipped(name: str) -> Layer:
    author = Author.DEFAULTS if name == "defaults" else Author.SHIPPED_STUDY
    return Layer.of(read_document(CONFIG / f"{name}.yaml"), author)


def shipped_studies() -> list[str]:
    return sorted(path.stem for path in (CONFIG / "studies").glob("*.yaml"))


def _assignment(text: str) -> Document:
    key, equals, value = text.partition("=")
    source = f"--config {text}"
    if not equals:
        raise UserError(f"{source}: write key=value, and put targets before --config.")
    if value.lstrip().startswith(("[", "{")):
        parsed = parse_document(f"value: {value}", source)
        empty = [(key.strip(), *path[1:]) for path in parsed.empty]
        return Document(source, {key.strip(): parsed.content["value"]}, empty=empty)
    return Document(source, {key.strip(): value})


def _name_a_study(documents: Sequence[Document]) -> bool:
    return any("study" in document.content for document in documents)


def _name_after_its_file(document: Document, path: Path) -> None:
    name = re.sub(r"[^A-Za-z0-9._-]+", "-", path.stem).strip("._-")
    advice = "Give it a line such as 'study: mine', which names its folder under results/."
    try:
        document.content["study"] = study_name(name)
    except ValueError:
        raise UserError(f"{path}: the file's name cannot be the study's. {advice}") from None
    if any(letter.isalnum() and not letter.isascii() for letter in path.stem):
        document.notices.append(f"{path}: the study is called {name!r}, as another file's may be. {advice}")
