"""How methods are named in print, and which K stands for a task."""

from collections.abc import Collection

import pandas as pd

from threepoint.config import defaults
from threepoint.methods import METHODS

_CONTROL_LABELS = {"ars-v2t-clipped": "ARS V2-t, clipped", "ars-v2t-alike": "ARS V2-t, BTP's policy"}


def label(method: str) -> str:
    """Any other variant is printed as its study names it."""
    return METHODS[method].label if method in METHODS else _CONTROL_LABELS.get(method, method)


def has_repeats(table: pd.DataFrame) -> pd.Series:
    """Which rows belong to a method that has a K."""
    return table["base_method"].isin([name for name, kind in METHODS.items() if kind.has_repeats])


def main_repeats(env: str, available: Collection[int]) -> int:
    """The K that is nearest to the paper's."""
    return min(available, key=lambda k: abs(k - defaults.repeats(env, "smtp")))
