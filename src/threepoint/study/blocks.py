"""Turns a config file's top level and its overrides into entries."""

from collections.abc import Iterator, Sequence
from typing import Any

from threepoint.errors import UserError, at
from threepoint.study.entries import SEARCH, SETTINGS, STUDY, Author, Entry
from threepoint.study.files import ConfigFile
from threepoint.study.method_names import MethodNames
from threepoint.study.schema import ANY_TASK, Block, Override
from threepoint.study.task_names import TaskNames
from threepoint.study.yaml_file import KeyPath

_BUDGETS = {"episodes", "paper_episodes"}
_PLAIN_KEYS = [
    key for key in Override.model_fields if key not in ("envs", "methods", "threshold", SETTINGS, SEARCH)
]


class BlockReader:
    """The later and the more specific entries come last. A `scope` is an entry that still lacks its key."""

    def __init__(self, file: ConfigFile, tasks: TaskNames, methods: MethodNames) -> None:
        self._file, self._tasks, self._methods = file, tasks, methods
        self.notices: list[str] = []

    def entries(self) -> Iterator[Entry]:
        everywhere = Entry(STUDY, "", None, "", self._file.author, self._file.document.source)
        yield from self._block(self._file.keys, everywhere, ())
        for index, override in enumerate(self._file.keys.overrides):
            path, scope = ("overrides", index), everywhere
            if override.envs:
                scope = self._for_tasks(scope, override.envs, (*path, "envs"))
            if override.methods:
                names = (self._method(text, (*path, "methods", i)) for i, text in enumerate(override.methods))
                scope = scope._replace(methods=(frozenset(names),))
            if not override.model_fields_set - {"envs", "methods"}:
                self.notices.append(f"{self._place(path)}: this override sets nothing.")
            yield from self._block(override, scope, path)

    def _block(self, block: Block, scope: Entry, path: KeyPath) -> Iterator[Entry]:
        if block.model_fields_set & _BUDGETS:  # it replaces an earlier budget in either unit
            for key in _BUDGETS - block.model_fields_set:
                yield scope._replace(key=key, author=Author.DEFAULTS)
        for key in _PLAIN_KEYS:
            if key in block.model_fields_set:
                yield self._entry(scope, STUDY, getattr(block, key), (*path, key))
        yield from self._thresholds(block, scope, (*path, "threshold"))
        for key, value in block.settings.items():
            if not isinstance(value, dict):
                yield self._entry(scope, SETTINGS, value, (*path, SETTINGS, key))
        yield from self._settings_by_method(block, scope, (*path, SETTINGS))
        for key, space in block.search.items():
            yield self._entry(scope, SEARCH, space, (*path, SEARCH, key))

    def _thresholds(self, block: Block, scope: Entry, path: KeyPath) -> Iterator[Entry]:
        named: dict[tuple[frozenset[str] | None, frozenset[str]], tuple[str, Entry]] = {}
        for text, value in block.threshold.items():
            narrowed = scope if text == ANY_TASK else self._for_tasks(scope, [text], (*path, text))
            entry = self._entry(narrowed, SETTINGS, value, (*path, text))._replace(key="threshold")
            if text == ANY_TASK or not entry.tasks:
                yield entry
                continue
            other, _ = named.setdefault((entry.tasks, frozenset(self._tasks.exactly(text))), (text, entry))
            if other != text:
                raise UserError(f"{entry.place}: {other!r} and {text!r} are the same task. Keep one.")
        for key in sorted(named, key=lambda key: key[0] == key[1]):  # a task's exact name wins
            yield named[key][1]

    def _settings_by_method(self, block: Block, scope: Entry, path: KeyPath) -> Iterator[Entry]:
        written: dict[str, str] = {}
        for text in (text for text, value in block.settings.items() if isinstance(value, dict)):
            if (other := written.setdefault(self._method(text, (*path, text)), text)) != text:
                place = self._place((*path, text))
                raise UserError(f"{place}: {other!r} and {text!r} are the same method. Keep one block.")
        for name in sorted(written, key=lambda name: len(self._methods.lineage(name))):
            narrowed = scope._replace(methods=(*scope.methods, frozenset([name])))
            for key, value in block.settings[written[name]].items():
                yield self._entry(narrowed, SETTINGS, value, (*path, written[name], key))

    def _for_tasks(self, scope: Entry, texts: Sequence[str], path: KeyPath) -> Entry:
        """A name means its task in `envs` and those based on that, or else the tasks that it fits loosely."""
        picked, passed_over = set[str](), dict[str, tuple[str, str]]()
        for text in texts:
            with at(f"{self._place(path)}: {path[-1] if path[-1] == 'envs' else path[-2]}"):
                meant, alike = (
                    self._tasks.exactly(text) | self._tasks.based_on(text),
                    self._tasks.loosely(text),
                )
            picked |= meant or alike
            if meant:
                passed_over |= dict.fromkeys(alike - meant, (text, min(meant)))
        for task in sorted(passed_over.keys() - picked):
            text, instead = passed_over[task]
            self.notices.append(f"{self._place(path)}: {text!r} stands for {instead}, and not for {task}.")
        return scope._replace(tasks=frozenset(picked if scope.tasks is None else picked & scope.tasks))

    def _entry(self, scope: Entry, section: str, value: Any, path: KeyPath) -> Entry:
        return scope._replace(section=section, key=str(path[-1]), value=value, place=self._place(path))

    def _method(self, text: str, path: KeyPath) -> str:
        with at(self._place(path)):
            return self._methods.resolve(text)

    def _place(self, path: KeyPath) -> str:
        return self._file.document.place(*path)
