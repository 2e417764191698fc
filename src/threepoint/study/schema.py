"""The keys of a study's config. config/README.md describes them."""

import re
from collections.abc import Iterable
from typing import Annotated, Any, TypeVar

from pydantic import AfterValidator, BeforeValidator, Field

from threepoint.errors import unknown
from threepoint.simulation import ENGINES
from threepoint.study.arguments import typed
from threepoint.study.presentation import PlotOptions, TableOptions
from threepoint.values import (
    Budget,
    Count,
    NoneFromText,
    Number,
    Seed,
    Strict,
    plain_name,
    whole,
    without_thousands,
)

MAX_JOBS = 50_000
FIRST_TUNING_SEED = 1000

Item = TypeVar("Item")

# Commas that may mark thousands: in a number, in the end of a range, or before a zero.
_GROUPED = r"[1-9]\d{0,2}(,\d{3})+"
_THOUSANDS = re.compile(rf"^(\d+\s*(-|–|\.\.)\s*)?{_GROUPED}$|\d,0\d\d\b")


def _as_list(value: Any) -> list[Any]:
    """One value, or several separated by commas, stand for a list."""
    if isinstance(value, str):
        if _THOUSANDS.search(value):
            raise ValueError(f"{value!r} is ambiguous; write a list in brackets, and a number without commas")
        value = [part.strip() for part in value.split(",") if part.strip()]
    if value is None or value == []:
        raise ValueError("the list is empty; give at least one value, or leave the key out for its default")
    return value if isinstance(value, list) else [value]


def _split_at_spaces(item: Any) -> list[Any]:
    """`0 1 2` is three numbers, but `42 123 456` might be one."""
    if not isinstance(item, str):
        return [item]
    if re.search(r"(?:^|[-–.]\s*)[1-9]\d{0,2}(\s\d{3})+\s*(?:$|[-–.])|\d\s0\d\d\b", item):
        raise ValueError(f"{item!r} is ambiguous; put commas between numbers, and no space inside one")
    return re.split(r"(?<=\d)\s+(?=\d)", item)


def _expand_ranges(value: Any) -> list[Any]:
    items: list[Any] = []
    for item in (part for listed in _as_list(value) for part in _split_at_spaces(listed)):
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


def _safe_name(name: str) -> str:
    """A name becomes a folder, and appears in commands, LaTeX and HTML."""
    if not re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9._-]{0,63}", name):
        example = re.sub(r"[^A-Za-z0-9]+", "-", name).strip("-")[:64] or "mine"
        raise ValueError(
            f"{name!r} cannot be a name. Use up to 64 letters, digits, '.', '_' and '-', "
            f"starting with a letter or digit, such as '{example}'"
        )
    return name


def study_name(name: str) -> str:
    if name.lower() == "published":
        raise ValueError("results/published holds the published runs; choose another name")
    return _safe_name(name)


def _by_task(value: Any) -> Any:
    return value if isinstance(value, dict) else {ANY_TASK: value}


def engine_name(text: object) -> str:
    if plain_name(text) not in ENGINES:
        raise ValueError(unknown("engine", text, ENGINES))
    return plain_name(text)


ANY_TASK = "*"
EngineName = Annotated[str, BeforeValidator(engine_name)]
Name = Annotated[str, AfterValidator(_safe_name)]
# The names of tasks and methods are looked up once all files are read, since any file may define some.
Names = Annotated[list[str], BeforeValidator(_as_list)]
Numbers = Annotated[list[Item], BeforeValidator(_expand_ranges), AfterValidator(distinct)]
TuningSeed = Annotated[Seed, Field(ge=FIRST_TUNING_SEED)]
Threshold = Annotated[Number | None, BeforeValidator(without_thousands), NoneFromText]


class Block(Strict):
    """What can be said of all cells, or of some. The defaults are never used: an unset key says nothing."""

    envs: Names = []
    methods: Names = []
    seeds: Numbers[Seed] = []
    repeats: Numbers[Count] = []
    episodes: Budget = 1
    paper_episodes: Budget = 1
    max_steps: Annotated[Budget | None, NoneFromText] = None
    stop_at_threshold: bool = False
    engine: EngineName = ""
    threshold: Annotated[dict[str, Threshold], BeforeValidator(_by_task)] = {}
    settings: dict[str, Any] = {}
    search: dict[str, Any] = {}
    trials: Annotated[Count, Field(le=1000)] = 1
    tuning_seeds: Numbers[TuningSeed] = []
    final_seeds: Annotated[Numbers[TuningSeed] | None, NoneFromText] = None
    keep_until: Annotated[Budget | None, NoneFromText] = None
    widenings: Annotated[int, Field(ge=0, le=5), BeforeValidator(whole)] = 0


class Override(Block):
    """Here `envs` and `methods` pick the cells that the other keys apply to."""

    skip: bool = False


class StudyFile(Block):
    study: Annotated[str, AfterValidator(study_name)] = ""
    tasks: dict[Name, dict[str, Annotated[Any, AfterValidator(typed)]]] = {}
    variants: dict[Name, dict[str, Any]] = {}
    overrides: Annotated[list[Override], BeforeValidator(_as_list)] = []
    theory: bool = False
    baselines: Names = []
    plot: PlotOptions = PlotOptions()
    table: TableOptions = TableOptions()
