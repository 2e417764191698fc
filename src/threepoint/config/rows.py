"""The rows of a table: the tasks of a study, and which of them a name picks."""

import re
from collections.abc import Sequence

from threepoint.config.schema import distinct
from threepoint.config.sources import Layer
from threepoint.errors import UserError, at
from threepoint.tasks import names


class Rows:
    def __init__(self, layers: Sequence[Layer]) -> None:
        self.names: list[str] = []
        for document, keys, _ in layers:
            if keys.envs:
                self.names = [
                    self._resolve(text, document.place("envs", index)) for index, text in enumerate(keys.envs)
                ]
                try:
                    distinct(self.names)
                except ValueError as error:
                    raise UserError(f"{document.place('envs')}: envs: {error}.") from None

    def _resolve(self, text: str, place: str) -> str:
        with at(f"{place}: envs"):
            return names.resolve(text)

    def exactly(self, text: str) -> set[str]:
        """The row that `text` would be if it stood in `envs`."""
        return {names.resolve(text)} & {*self.names}

    def loosely(self, text: str) -> set[str]:
        """The rows that `text` fits if it leaves out their module or their version."""
        module, stem, version = _parts(names.resolve(text))
        versioned = re.search(r"-v\d+$", text, re.IGNORECASE)
        return {
            name
            for name, parts in zip(self.names, map(_parts, self.names), strict=True)
            if parts[1] == stem
            and (parts[2] == version or not versioned)
            and (parts[0] == module or not module)
        }


def _parts(env: str) -> tuple[str, str, str]:
    module, _, name = env.rpartition(":")
    stem = re.sub(r"-v\d+$", "", name)
    return module, stem, name.removeprefix(stem)
