"""The keys of a study's config. config/README.md describes them."""

import re
from collections.abc import Callable, Iterable
from typing import Annotated, Any, TypeVar

from pydantic import AfterValidator, BeforeValidator, Field

from threepoint.errors import UserError
from threepoint.tasks import names
from threepoint.values import Budget, Count, EngineName, NoneFromText, Number, Seed, Strict, plain_name, whole

MAX_JOBS = 50_000
FIRST_TUNING_SEED = 1000

Item = TypeVar("Item")


def _as_list(value: Any) -> list[Any]:
    """One value, or several separated by commas, stand for a list."""
    if isinstance(value, str):
        if re.fullmatch(r"[1-9]\d{0,2}(,\d{3})+", value):
            raise ValueError(f"{value!r} is ambiguous; write a list in brackets, and a number without commas")
        value = [part.strip() for part in value.split(",") if part.strip()]
    if value is None or value == []:
        raise ValueError("the list is empty; give at least one value, or leave the key out for its default")
    return value if isinstance(value, list) else [value]


def _expand_ranges(value: Any) -> list[Any]:
    items: list[Any] = []
    for item in _as_list(value):
        ends = re.fullmatch(r"(\d+)\s*(?:-|–|\.\.)\s*(\d+)", str(item))
        expanded = range(whole(ends[1]), whole(ends[2]) + 1) if ends else [item]
        if not expanded:
            raise ValueError(f"the range {item!r} runs backwards")
        items += expanded[: MAX_JOBS + 1]
        if len(items) > MAX_JOBS:
            raise ValueError(f"these are more than the limit of {MAX_JOBS:,} jobs")
    return items


def distinct(items: Iterable[Item]) -> list[Item]:
    seen: dict[Item, None] = {}
    for item in items:
        if item in seen:
            raise ValueError(f"{item!r} is listed twice; keep one")
        seen[item] = None
    return list(seen)


def _reporting(resolve: Callable[[str], str]) -> AfterValidator:
    """Hand a UserError to pydantic, which knows where in the file the value stands."""

    def validate(text: str) -> str:
        try:
            return resolve(text)
        except UserError as error:
            raise ValueError(str(error)) from None

    return AfterValidator(validate)


def _safe_name(name: str) -> str:
    """A name becomes a folder, and appears in commands, LaTeX and HTML."""
    if not re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9._-]{0,63}", name):
        example = re.sub(r"[^A-Za-z0-9]+", "-", name).strip("-")[:64] or "mine"
        raise ValueError(
            f"{name!r} cannot be a name. Use up to 64 letters, digits, '.', '_' and '-', "
            f"starting with a letter or digit, such as '{example}'"
        )
    return name


def _not_reserved(name: str) -> str:
    if name.lower() == "published":
        raise ValueError("results/published holds the published runs; choose another name")
    return name


def _by_task(value: Any) -> Any:
    return value if isinstance(value, dict) else {ANY_TASK: value}


ANY_TASK = "*"
Name = Annotated[str, AfterValidator(_safe_name)]
MethodName = Annotated[str, AfterValidator(plain_name)]  # or a variant's, so it is looked up later
Several = Annotated[list[Item], BeforeValidator(_as_list), AfterValidator(distinct)]
Numbers = Annotated[list[Item], BeforeValidator(_expand_ranges), AfterValidator(distinct)]
Env = Annotated[str, _reporting(names.resolve)]
EnvOrAny = Annotated[str, _reporting(lambda text: text if text == ANY_TASK else names.resolve(text))]


class Choices(Strict):
    """What can be said of all cells, or of some. The defaults are never used: an unset key says nothing."""

    envs: Several[Env] = []
    methods: Several[MethodName] = []
    seeds: Numbers[Seed] = []
    repeats: Numbers[Count] = []
    episodes: Budget = 1
    max_steps: Annotated[Budget | None, NoneFromText] = None
    stop_at_threshold: bool = False
    engine: EngineName = ""
    threshold: Annotated[
        dict[EnvOrAny, Annotated[Number | None, NoneFromText]], BeforeValidator(_by_task)
    ] = {}
    settings: dict[str, Any] = {}
    search: dict[str, Any] = {}
    trials: Annotated[Count, Field(le=1000)] = 1
    tuning_seeds: Numbers[Annotated[Seed, Field(ge=FIRST_TUNING_SEED)]] = []


class Override(Choices):
    """Here `envs` and `methods` pick the cells that the other keys apply to."""

    skip: bool = False


class StudyFile(Choices):
    study: Annotated[Name, AfterValidator(_not_reserved)] = ""
    variants: dict[Annotated[Name, AfterValidator(plain_name)], dict[str, Any]] = {}
    overrides: Annotated[list[Override], BeforeValidator(_as_list)] = []
    theory: bool = False
