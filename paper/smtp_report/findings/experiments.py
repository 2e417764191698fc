"""Variants of one method, each beside a reference on the same seeds and budget."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import pandas as pd

from smtp_report.findings.averaging import as_stp
from smtp_report.findings.cells import Outcome, finished_cell, finished_cells, improvement
from threepoint.analysis.statistics import Estimate
from threepoint.study import defaults
from threepoint.study.manifest import Cell


@dataclass(frozen=True)
class Variant:
    env: str
    name: str
    outcome: Outcome
    probability: Estimate | None  # of improvement on the reference, which has None


def variants(runs: pd.DataFrame, reference: str) -> Iterator[Variant]:
    """Of the finished cells, on the tasks where the reference is finished too."""
    for env, name, cell in finished_cells(runs):
        if (base := finished_cell(runs, env, reference)) is not None:
            yield Variant(env, name, Outcome.of(cell), None if name == reference else improvement(cell, base))


def repeats(runs: pd.DataFrame) -> Iterator[Variant]:
    """Each K of SMTP against the paper's K."""
    for env, task in runs.assign(method=runs["repeats"].astype(str)).groupby("env", sort=False):
        yield from variants(task, str(defaults.repeats(env, "smtp")))


@dataclass(frozen=True)
class Step:
    """A method at one constant step."""

    method: str
    effective_step: float
    outcome: Outcome


def _by_step(runs: pd.DataFrame, cells: Sequence[Cell]) -> Iterator[tuple[str, float, pd.DataFrame]]:
    """The cells of the ladder that are run and counted as the table's are."""
    ours = {cell.name: cell for cell in cells if not cell.settings.get("one_worker")}
    for _, name, seeds in finished_cells(runs[runs["method"].isin(ours)]):
        yield ours[name].method, as_stp(ours[name])["step"], seeds


def steps(runs: pd.DataFrame, cells: Sequence[Cell]) -> Iterator[Step]:
    return (Step(method, step, Outcome.of(seeds)) for method, step, seeds in _by_step(runs, cells))


def ratios_over_steps(runs: pd.DataFrame, cells: Sequence[Cell]) -> list[float]:
    """For each seed, STP's cost over SMTP's: a geometric mean over the steps at which both succeed."""
    costs = {
        (method, step): seeds.set_index("seed")["episodes_to_threshold"].astype(float)
        for method, step, seeds in _by_step(runs, cells)
    }
    logs = pd.DataFrame(costs).map(math.log)
    return list((logs["stp"] - logs["smtp"]).mean(axis=1).dropna().map(math.exp))
