"""Variants of one method, each beside a reference on the same seeds."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import pandas as pd

from smtp_report.findings.cells import Outcome, chance_of_fewer, finished_cell, finished_cells
from smtp_report.findings.pace import Beside, beside_the_paper
from threepoint.analysis.statistics import Estimate
from threepoint.study import defaults
from threepoint.study.manifest import Cell


@dataclass(frozen=True)
class Variant:
    env: str
    name: str
    outcome: Outcome
    #: That one of its seeds needs fewer episodes than one of the reference's. None for the reference.
    chance: Estimate | None
    beside: Beside | None = None


def variants(runs: pd.DataFrame, reference: str) -> Iterator[Variant]:
    """Of the finished cells, on the tasks where the reference is finished too."""
    for env, name, cell in finished_cells(runs):
        if (base := finished_cell(runs, env, reference)) is not None:
            yield Variant(
                env, name, Outcome.of(cell), None if name == reference else chance_of_fewer(cell, base)
            )


def beside_smtps_count(runs: pd.DataFrame, reference: str) -> Iterator[Variant]:
    """Variants of SMTP, each with a verdict on the paper's count."""
    for each in variants(runs, reference):
        cell = runs[(runs["env"] == each.env) & (runs["method"] == each.name)]
        yield replace(each, beside=beside_the_paper(cell, each.env, "smtp"))


def repeats(runs: pd.DataFrame) -> Iterator[Variant]:
    """Each K of SMTP against the paper's K, and beside the paper's count. One K alone shows no effect."""
    for env, task in runs.assign(method=runs["repeats"].astype(str)).groupby("env", sort=False):
        finished = list(beside_smtps_count(task, str(defaults.repeats(env, "smtp"))))
        if len(finished) > 1:
            yield from finished


@dataclass(frozen=True)
class Step:
    """A method at one constant step."""

    method: str
    effective_step: float
    outcome: Outcome
    beside: Beside | None


def steps(runs: pd.DataFrame, cells: Sequence[Cell]) -> Iterator[Step]:
    """Those of the ladder that are run and counted as the table's cells are."""
    ours = {cell.name: cell for cell in cells if not cell.settings.get("one_worker")}
    for env, name, seeds in finished_cells(runs[runs["method"].isin(ours)]):
        method, settings = ours[name].method, ours[name].settings
        effective_step = settings["step"] / (1 - settings.get("momentum", 0))
        yield Step(method, effective_step, Outcome.of(seeds), beside_the_paper(seeds, env, method))
