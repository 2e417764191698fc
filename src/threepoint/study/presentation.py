"""How results are shown: the options of a study's figures and of its LaTeX table."""

import re
from collections.abc import Collection, Iterable, Sequence
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from threepoint.errors import UserError, unknown
from threepoint.values import NoneFromText, Number, Strict, plain_name

_OUR_TASKS = "threepoint.tasks:"


def _names(value: Any) -> Any:
    if isinstance(value, str):
        value = [part.strip() for part in value.split(",") if part.strip()]
    if isinstance(value, Iterable) and not isinstance(value, dict) and not (value := list(value)):
        raise ValueError("the list is empty; leave it out to show all")
    return value


def _band(value: Any) -> str:
    return "none" if plain_name(value) in ("false", "off", "no", "null") else plain_name(value)


Names = Annotated[list[str] | None, BeforeValidator(_names)]
Inches = Annotated[Annotated[Number, Field(ge=2, le=40)] | None, NoneFromText]


class Shown(Strict):
    """None stands for all tasks, all methods and the usual width."""

    envs: Names = None
    methods: Names = None
    width: Inches = None

    def stored(self, envs: Sequence[str], methods: Sequence[str]) -> dict[str, Any]:
        """What differs from the defaults, with each name as it is spelt in `envs` or `methods`."""
        options = self.model_dump(exclude_defaults=True)
        for key, kind, choices in ("envs", "task", envs), ("methods", "method", methods):
            if key in options:
                options[key] = [pick(kind, name, choices) for name in options[key]]
        for key in options.keys() & {"colors", "labels"}:
            options[key] = {pick("method", name, methods): value for name, value in options[key].items()}
        return options


class PlotOptions(Shown):
    log: bool = False
    band: Annotated[
        Literal["auto", "range", "std", "quartiles", "interval", "none"], BeforeValidator(_band)
    ] = "auto"
    legend: bool = True
    colors: dict[str, Any] = {}  # by method, in any form that Matplotlib takes
    labels: dict[str, str] = {}


class TableOptions(Shown):
    transpose: bool = False


def baseline_name(method: str, own: Collection[str]) -> str:
    """Its column's, in a study that may also run that method itself."""
    return f"{method}-published" if method in own else method


def pick(kind: str, name: object, choices: Sequence[str]) -> str:
    """The one of a study's tasks or methods that `name` stands for, such as Hopper-v5 for `hopper`."""
    if name in choices:
        return str(name)
    for form in (_spelling, _without_module, _without_version):
        found = [choice for choice in choices if form(choice) == _spelling(name).removeprefix(_OUR_TASKS)]
        if len(found) > 1 and form is _without_version:
            found = [choice for choice in found if choice.endswith("-v5")] or found
        if len(found) == 1:
            return found[0]
        if found:
            raise UserError(f"the {kind} {name!r} could be {' or '.join(found)}. Name one of them.")
    raise UserError(f"in this study, {unknown(kind, name, choices)}")


def _spelling(name: object) -> str:
    return re.sub(r"[()]", "", plain_name(name))


def _without_module(name: object) -> str:
    return _spelling(name).rpartition(":")[2]


def _without_version(name: object) -> str:
    return re.sub(r"(2018)?-v\d+$", "", _without_module(name))
