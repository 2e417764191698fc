"""An entry is one value for one key, from a default, a file or a flag. For each cell the last entry wins."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from typing import Any, NamedTuple

# A key is one of a study's own, a setting of the method, or a setting to search for.
STUDY, SETTINGS, SEARCH = "study", "settings", "search"


class Author(Enum):
    DEFAULTS = auto()
    SHIPPED_STUDY = auto()
    USER = auto()


class Entry(NamedTuple):
    section: str
    key: str
    value: Any
    place: str  # where it was written, for messages
    author: Author = Author.USER
    source: str = ""  # the file or flag
    tasks: frozenset[str] | None = None  # those that it is for; None stands for all
    methods: tuple[frozenset[str], ...] = ()  # it is for a method that descends from a name in each of these

    def is_for(self, task: str, lineage: Sequence[str]) -> bool:
        return (self.tasks is None or task in self.tasks) and self.fits(lineage)

    def fits(self, lineage: Sequence[str]) -> bool:
        return not any(names.isdisjoint(lineage) for names in self.methods)


@dataclass(frozen=True)
class TaskSpec:
    id: str
    arguments: dict[str, Any] = field(default_factory=dict)
    fingerprint: str | None = None  # of the arguments and their files; a stock task has none without them


@dataclass(frozen=True)
class CellConfig:
    """The entries that win for one method on one task."""

    task: TaskSpec
    env: str  # the task's id, or the name that the study gives it
    name: str  # the method's, or its variant's
    method: str
    entries: Mapping[tuple[str, str], Entry] = field(default_factory=dict)

    def merge(self, entries: Iterable[Entry]) -> "CellConfig":
        return replace(self, entries={**self.entries, **{(new.section, new.key): new for new in entries}})

    def __getitem__(self, key: str) -> Any:
        """The value of one of the study's own keys, or None."""
        entry = self.entries.get((STUDY, key))
        return entry and entry.value

    def section(self, name: str) -> dict[str, Entry]:
        return {key: entry for (section, key), entry in self.entries.items() if section == name}
