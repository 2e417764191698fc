"""The one merge. Every default, file and flag becomes entries, and the last entry for a key wins."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from typing import Any, NamedTuple

# A key is one of a study's own, a setting of the method, or a setting to search for.
STUDY, SETTINGS, SEARCH = "study", "settings", "search"


class Author(Enum):
    DEFAULTS = auto()
    SHIPPED_STUDY = auto()
    STORED_RUN = auto()
    USER = auto()


class Entry(NamedTuple):
    section: str
    key: str
    value: Any
    place: str  # where it was written, for messages
    author: Author = Author.USER
    source: str = ""  # the file or flag
    misread: bool = False  # version 0.1 overlooked it, so the runs of that version go on without it


@dataclass(frozen=True)
class TaskSpec:
    id: str
    arguments: dict[str, Any] = field(default_factory=dict)
    fingerprint: str | None = None  # of the arguments and their files; a stock task has none without them


@dataclass(frozen=True)
class Choice:
    """What the entries say of one method on one task."""

    task: TaskSpec
    env: str  # the task's id, or the name that the study gives it
    name: str  # the method's, or its variant's
    method: str
    entries: Mapping[tuple[str, str], Entry] = field(default_factory=dict)

    def merge(self, entries: Iterable[Entry]) -> "Choice":
        return replace(self, entries={**self.entries, **{(new.section, new.key): new for new in entries}})

    def __getitem__(self, key: str) -> Any:
        """The value of one of the study's own keys, or None."""
        entry = self.entries.get((STUDY, key))
        return entry and entry.value

    def section(self, name: str) -> dict[str, Entry]:
        return {key: entry for (section, key), entry in self.entries.items() if section == name}
