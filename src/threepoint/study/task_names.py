"""Resolves the names of a study's tasks, with those that it defines under `tasks`."""

import contextlib
import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from threepoint.errors import UserError, at, unknown
from threepoint.study.arguments import task_spec
from threepoint.study.entries import TaskSpec
from threepoint.study.files import ConfigFile
from threepoint.study.method_names import essence
from threepoint.study.schema import distinct
from threepoint.tasks import names
from threepoint.values import plain_name


class _Defined(NamedTuple):
    name: str
    task: TaskSpec
    place: str


class TaskNames:
    def __init__(self, files: Sequence[ConfigFile]) -> None:
        self._defined: dict[str, _Defined] = {}  # by the essence of their names
        for document, keys, _ in files:
            for name, definition in keys.tasks.items():
                with at(place := document.place("tasks", name)):
                    self._define(name, definition, place)
        listed: list[str] = []
        for document, keys, _ in files:
            if keys.envs:
                for _ in range(2):  # importing one task's module may change what another's name means
                    listed = [self._name(text, document.place("envs", i)) for i, text in enumerate(keys.envs)]
                try:
                    distinct(listed)
                except ValueError as error:
                    raise UserError(f"{document.place('envs')}: envs: {error}.") from None
        self.tasks = {name: own.task if (own := self._own(name)) else task_spec(name, {}) for name in listed}

    def notices(self) -> list[str]:
        idle = (own for own in self._defined.values() if own.name not in self.tasks)
        return [f"{own.place}: the task {own.name!r} is not among the envs." for own in idle]

    def exactly(self, text: str) -> set[str]:
        """The task that `text` would be if it stood in `envs`."""
        return {self._resolve(text)} & self.tasks.keys()

    def based_on(self, text: str) -> set[str]:
        """The defined tasks that give arguments to the task which `text` names."""
        env = self._resolve(text)
        return {name for name, task in self.tasks.items() if task.id == env != name}

    def loosely(self, text: str) -> set[str]:
        """The tasks that `text` fits if it leaves out their module or their version."""
        if self._own(text):
            return set()
        module, stem, version = _parts(names.resolve(text))
        module = module if ":" in text else ""
        versioned = re.search(r"-v\d+$", text, re.IGNORECASE)
        parts = {name: _parts(task.id) for name, task in self.tasks.items()}
        return {
            name
            for name, (its_module, its_stem, its_version) in parts.items()
            if its_stem == stem and (its_version == version or not versioned) and module in (its_module, "")
        }

    def _define(self, name: str, definition: dict[str, Any], place: str) -> None:
        arguments = dict(definition)
        if not isinstance(env := arguments.pop("id", None), str):
            raise UserError(
                f"the task {name!r} needs an 'id', such as {{id: Hopper-v5, ctrl_cost_weight: 0}}."
            )
        task = task_spec(env, arguments)
        if (earlier := self._own(name)) and earlier.name != name:
            raise UserError(f"the tasks {earlier.name!r} and {name!r} are too much alike. Rename one.")
        if taken := _registered(name):
            raise UserError(f"{name!r} stands for {taken} already. Give this task another name.")
        self._defined[essence(plain_name(name))] = _Defined(name, task, place)

    def _own(self, text: str) -> _Defined | None:
        return None if ":" in text else self._defined.get(essence(plain_name(text)))

    def _name(self, text: str, place: str) -> str:
        with at(f"{place}: envs"):
            return self._resolve(text)

    def _resolve(self, text: str) -> str:
        if own := self._own(text):
            return own.name
        try:
            return names.resolve(text)
        except UserError as error:
            ours = unknown("task", text, [own.name for own in self._defined.values()])
            raise UserError(
                ours if "Did you mean" in ours and str(error).startswith("unknown") else error
            ) from None


def _registered(name: str) -> str | None:
    with contextlib.suppress(UserError):
        return names.resolve(name)
    return None


def _parts(env: str) -> tuple[str, str, str]:
    module, _, name = env.rpartition(":")
    stem = re.sub(r"-v\d+$", "", name)
    return module, stem, name.removeprefix(stem)
