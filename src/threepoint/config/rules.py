"""A config's layer as rules: each is an entry, with the rows and columns that it is for."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from threepoint.config.columns import Columns
from threepoint.config.merge import SEARCH, SETTINGS, STUDY, Author, Entry
from threepoint.config.rows import Rows
from threepoint.config.schema import ANY_TASK, Choices, Override
from threepoint.config.sources import Layer
from threepoint.config.yaml_file import KeyPath
from threepoint.errors import UserError, at

_BUDGETS = {"episodes", "paper_episodes"}
_PLAIN_KEYS = [
    key for key in Override.model_fields if key not in ("envs", "methods", "threshold", SETTINGS, SEARCH)
]


class Rule(NamedTuple):
    entry: Entry
    rows: frozenset[str] | None = None  # None stands for all
    loose_rows: frozenset[str] = frozenset()  # those of them that it does not name exactly
    methods: tuple[frozenset[str], ...] = ()  # a column must descend from a name in each of these

    def picks(self, row: str, lineage: Sequence[str]) -> bool:
        return (self.rows is None or row in self.rows) and self.fits(lineage)

    def fits(self, lineage: Sequence[str]) -> bool:
        return not any(names.isdisjoint(lineage) for names in self.methods)


class LayerReader:
    """Lists a layer's rules so that the later and the more specific come last."""

    def __init__(self, layer: Layer, rows: Rows, columns: Columns) -> None:
        self._layer, self._rows, self._columns = layer, rows, columns
        self.notices: list[str] = []

    def rules(self) -> Iterator[Rule]:
        everywhere = Rule(Entry(STUDY, "", None, "", self._layer.author, self._layer.document.source))
        yield from self._block(self._layer.keys, everywhere, ())
        for index, override in enumerate(self._layer.keys.overrides):
            path, scope = ("overrides", index), everywhere
            if override.envs:
                scope = self._for_tasks(scope, override.envs, (*path, "envs"))
            if override.methods:
                scope = scope._replace(methods=(frozenset(self.methods(override, path)),))
            if not override.model_fields_set - {"envs", "methods"}:
                self.notices.append(f"{self._place(path)}: this override sets nothing.")
            yield from self._block(override, scope, path)

    def methods(self, block: Choices, path: KeyPath = ()) -> list[str]:
        return [self._column(text, (*path, "methods", index)) for index, text in enumerate(block.methods)]

    def _block(self, block: Choices, scope: Rule, path: KeyPath) -> Iterator[Rule]:
        if block.model_fields_set & _BUDGETS:  # it replaces an earlier budget in either unit
            for key in _BUDGETS - block.model_fields_set:
                yield scope._replace(entry=scope.entry._replace(key=key, author=Author.DEFAULTS))
        for key in _PLAIN_KEYS:
            if key in block.model_fields_set:
                yield self._rule(scope, STUDY, getattr(block, key), (*path, key))
        yield from self._thresholds(block, scope, (*path, "threshold"))
        for key, value in block.settings.items():
            if not isinstance(value, dict):
                yield self._rule(scope, SETTINGS, value, (*path, SETTINGS, key))
        yield from self._settings_by_method(block, scope, (*path, SETTINGS))
        for key, space in block.search.items():
            yield self._rule(scope, SEARCH, space, (*path, SEARCH, key))

    def _thresholds(self, block: Choices, scope: Rule, path: KeyPath) -> Iterator[Rule]:
        rules: dict[str, Rule] = {}
        for text, value in block.threshold.items():
            narrowed = scope if text == ANY_TASK else self._for_tasks(scope, [text], (*path, text))
            rule = self._rule(narrowed, SETTINGS, value, (*path, text), "threshold")
            for other, earlier in rules.items():
                if ANY_TASK not in (text, other) and rule.rows and rule[1:] == earlier[1:]:
                    raise UserError(
                        f"{rule.entry.place}: {other!r} and {text!r} are the same task. Keep one."
                    )
            rules[text] = rule
        for text in sorted(rules, key=lambda text: (text != ANY_TASK, not rules[text].loose_rows)):
            yield rules[text]

    def _settings_by_method(self, block: Choices, scope: Rule, path: KeyPath) -> Iterator[Rule]:
        written: dict[str, str] = {}
        for text in (text for text, value in block.settings.items() if isinstance(value, dict)):
            if (other := written.setdefault(self._column(text, (*path, text)), text)) != text:
                place = self._place((*path, text))
                raise UserError(f"{place}: {other!r} and {text!r} are the same method. Keep one block.")
        order = list(written)
        for name in sorted(written, key=lambda name: len(self._columns.lineage(name))):
            narrowed = scope._replace(methods=(*scope.methods, frozenset([name])))
            method = self._columns.lineage(name)[0]
            below = block.settings[written[method]] if method in order[order.index(name) + 1 :] else {}
            for key, value in block.settings[written[name]].items():
                rule = self._rule(narrowed, SETTINGS, value, (*path, written[name], key))
                yield rule._replace(entry=rule.entry._replace(misread=key in below))

    def _for_tasks(self, scope: Rule, texts: Sequence[str], path: KeyPath) -> Rule:
        """A name means its row in `envs` and those based on that, or else the rows that it fits."""
        exact, loose, unpicked = set[str](), set[str](), dict[str, tuple[str, str]]()
        for text in texts:
            with at(f"{self._place(path)}: {path[-1] if path[-1] == 'envs' else path[-2]}"):
                same, based, alike = (
                    self._rows.exactly(text),
                    self._rows.based_on(text),
                    self._rows.loosely(text),
                )
            exact |= same
            loose |= based if same or based else alike
            if same or based:
                unpicked |= dict.fromkeys(alike - same - based, (text, min(same or based)))
        for row in sorted(unpicked.keys() - exact - loose):
            text, meant = unpicked[row]
            self.notices.append(f"{self._place(path)}: {text!r} stands for {meant}, and not for {row}.")
        rows = frozenset(exact | loose)
        return scope._replace(
            rows=rows if scope.rows is None else rows & scope.rows,
            loose_rows=scope.loose_rows | (loose - exact),
        )

    def _rule(self, scope: Rule, section: str, value: Any, path: KeyPath, key: str = "") -> Rule:
        entry = scope.entry._replace(
            section=section, key=key or str(path[-1]), value=value, place=self._place(path)
        )
        return scope._replace(entry=entry)

    def _column(self, text: str, path: KeyPath) -> str:
        with at(self._place(path)):
            return self._columns.resolve(text)

    def _place(self, path: KeyPath) -> str:
        return self._layer.document.place(*path)
