"""How methods are named in print, which K stands for a task, and which rows are shown."""

from collections.abc import Collection, Iterator, Mapping
from typing import Any, TypeVar

import pandas as pd
from pydantic import ValidationError

from threepoint.analysis.runs import THREE_POINT
from threepoint.errors import UserError
from threepoint.methods import METHODS
from threepoint.study import defaults
from threepoint.study.presentation import Shown, pick
from threepoint.values import explain

Options = TypeVar("Options", bound=Shown)

BASELINE_MARK = "(threepoint)"
_VARIANT_LABELS = {"ars-v2t-clipped": "ARS V2-t, clipped", "ars-v2t-alike": "ARS V2-t, BTP's policy"}


def label(method: str) -> str:
    """Any other variant is printed as its study names it."""
    return METHODS[method].label if method in METHODS else _VARIANT_LABELS.get(method, method)


def labels(table: pd.DataFrame) -> dict[str, str]:
    """For each method of a table, in its order. Those that are taken from the published runs are marked."""
    borrowed = baselines(table).drop_duplicates("method").itertuples()
    marked = {row.method: f"{label(row.base_method)} {BASELINE_MARK}" for row in borrowed}
    if "label" in table:  # the user's methods
        marked |= dict(table[["method", "label"]].dropna().drop_duplicates().to_numpy())
    return {method: marked.get(method) or label(method) for method in table["method"].unique()}


def baselines(table: pd.DataFrame) -> pd.DataFrame:
    return table.dropna(subset="baseline") if "baseline" in table else table[:0]


def limits(cell: Any) -> list[tuple[int, str]]:
    """Those that a row of the threshold table has, each with its unit unless that is episodes."""
    units = {"budget": "", "max_steps": " steps", "max_paper_episodes": " paper episodes"}
    return [
        (int(limit or 0), unit)
        for key, unit in units.items()
        if not pd.isna(limit := getattr(cell, key, None))
    ]


def has_repeats(table: pd.DataFrame) -> pd.Series:
    """Which rows belong to a method that has a K. A user's method is judged by its runs, and not imported."""
    return table["base_method"].isin([*THREE_POINT, *table.loc[table["repeats"] > 1, "base_method"]])


def main_repeats(env: str, available: Collection[int]) -> int:
    """The K that is nearest to the paper's."""
    return min(available, key=lambda k: abs(k - defaults.repeats(env, "smtp")))


def rows_by_repeats(task: pd.DataFrame) -> Iterator[tuple[int, pd.DataFrame]]:
    """One task's cells for each K, which is 0 if none has any. A method without one stands at the paper's."""
    with_k = has_repeats(task)
    ks = sorted(task.loc[with_k, "repeats"].unique())
    main = main_repeats(task["env"].iloc[0], ks) if ks else 0
    for k in ks or [main]:
        yield k, task[task["repeats"].where(with_k, main) == k]


def configured(
    model: type[Options], stored: Mapping[str, Any], table: pd.DataFrame, /, **given: Any
) -> Options:
    """The options of a study's config, beneath those given. It may name a baseline that has no runs."""
    methods = [name for name in stored.get("methods", ()) if name in set(table["method"])]
    for key in stored.keys() & {"colors", "labels"}:
        given[key] = {
            name: value for name, value in stored[key].items() if name in set(table["method"])
        } | given.get(key, {})
    try:
        return model.model_validate({**stored, "methods": methods or None, **given})
    except ValidationError as error:
        raise UserError(explain(error.errors()[0])[1]) from None


def select(table: pd.DataFrame, shown: Shown, by_method: bool = False) -> pd.DataFrame:
    """The rows that are to be shown, task by task or method by method, in the order of their names."""
    places = {}
    for column, kind, names in ("env", "task", shown.envs), ("method", "method", shown.methods):
        present = list(table[column].unique())
        picked = dict.fromkeys(pick(kind, name, present) for name in names or present)
        places[column] = table[column].map({name: place for place, name in enumerate(picked)})
    order = pd.DataFrame(places).reset_index(drop=True).dropna()
    if order.empty:
        raise UserError("the study has none of those methods on those tasks.")
    return table.iloc[order.sort_values("method" if by_method else ["env", "method"], kind="stable").index]
