"""Variants of one method, each beside a reference on the same seeds."""

from collections.abc import Iterator
from dataclasses import dataclass

import pandas as pd

from threepoint.config import defaults
from threepoint.report.findings.cells import Means, SpeedUp, finished_cell, means, speed_up, speed_ups
from threepoint.report.paper_table import paper_count


@dataclass(frozen=True)
class Variant:
    env: str
    name: str
    is_reference: bool
    #: None until this variant and the reference are both finished.
    means: Means | None = None
    speed_up: SpeedUp | None = None


def variants(runs: pd.DataFrame) -> list[Variant]:
    """Against the study's first method."""
    return [each for env in runs["env"].unique() for each in _variants(runs, env, runs["method"].iloc[0])]


def repeats(runs: pd.DataFrame) -> list[Variant]:
    """Each K against the paper's."""
    named = runs.assign(method="K = " + runs["repeats"].astype(str))
    references = {env: f"K = {defaults.repeats(env, 'smtp')}" for env in runs["env"].unique()}
    return [each for env, reference in references.items() for each in _variants(named, env, reference)]


def _variants(runs: pd.DataFrame, env: str, reference: str) -> Iterator[Variant]:
    base = finished_cell(runs, env, reference)
    for name in runs.loc[runs["env"] == env, "method"].unique():
        cell = finished_cell(runs, env, name)
        if cell is None or base is None:
            yield Variant(env, name, name == reference)
        else:
            yield Variant(env, name, name == reference, means(cell), speed_up(cell, base))


@dataclass(frozen=True)
class Averaging:
    """Evaluating the average x, at the paper's momentum, beside the paper's gap between STP and SMTP."""

    env: str
    speed_up: SpeedUp | None
    gap_in_paper: float

    @property
    def may_explain_the_gap(self) -> bool | None:
        """None if the runs cannot tell."""
        if self.speed_up and self.speed_up.is_below(self.gap_in_paper):
            return False
        return True if self.speed_up and self.speed_up.is_above(1) else None


def averaging(runs: pd.DataFrame) -> list[Averaging]:
    return [
        Averaging(env, found, paper_count(env, "stp") / paper_count(env, "smtp"))
        for env, found in speed_ups(runs, "beta-0.5-x", "beta-0").items()
    ]


def uniform_sampling(runs: pd.DataFrame) -> dict[str, SpeedUp | None]:
    """Its speed-up over importance sampling in the same basis, on each task."""
    return speed_ups(runs, "uniform", "smtp-is")
