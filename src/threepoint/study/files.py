"""The files and flags of a config, each read and checked against the schema."""

import re
from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import yaml

from threepoint.errors import UserError, unknown
from threepoint.resources import CONFIG
from threepoint.study.entries import Author
from threepoint.study.schema import StudyFile, study_name
from threepoint.study.yaml_file import Document, parse_document, read_document


class ConfigFile(NamedTuple):
    """A file, or one --config flag. A later one wins over an earlier one."""

    document: Document
    keys: StudyFile
    author: Author

    @classmethod
    def of(cls, document: Document, author: Author = Author.USER) -> "ConfigFile":
        return cls(document, document.validate(StudyFile), author)


def read_config(
    files: Sequence[Path | str] = (),
    assignments: Sequence[str] = (),
    default: Path | None = None,
    others: Mapping[str, Any] | None = None,
) -> list[ConfigFile]:
    """From --configfile, then --config. If these name no study, the file `default` goes beneath them.

    `others` is Snakemake's own `config`. It counts for a key that came another way, as from a profile.
    """
    paths, flags = [Path(file) for file in files], [_assignment(text) for text in assignments]
    documents = [*map(read_document, paths), *flags]
    said = {key for document in documents for key in document.content}
    if rest := {
        key: value for key, value in (others or {}).items() if key in StudyFile.model_fields.keys() - said
    }:
        documents.insert(len(paths), parse_document(yaml.safe_dump(_plain(rest)), "Snakemake's config"))
    if default and not paths and not _name_a_study(documents):
        paths, documents = [default], [read_document(default), *documents]
    if paths and not _name_a_study(documents):
        _name_after_its_file(documents[0], paths[0])
    return [ConfigFile.of(document) for document in documents]


def _plain(value: Any) -> Any:
    """Snakemake's mappings may be ordered ones, which YAML would not write."""
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    return [_plain(item) for item in value] if isinstance(value, list | tuple) else value


def name_of(files: Sequence[ConfigFile]) -> str | None:
    """The study that they name."""
    named = next((file for file in reversed(files) if file.keys.study), None)
    if named is None:
        return None
    name, choices = named.keys.study, shipped_studies()
    if name not in choices and all(file.keys.model_fields_set == {"study"} for file in files):
        advice = "For a study of your own, also say what to run, such as envs and methods."
        raise UserError(f"{named.document.place('study')}: {unknown('study', name, choices)} {advice}")
    return name


@cache
def shipped(name: str) -> ConfigFile:
    author = Author.DEFAULTS if name == "defaults" else Author.SHIPPED_STUDY
    return ConfigFile.of(read_document(CONFIG / f"{name}.yaml"), author)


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
