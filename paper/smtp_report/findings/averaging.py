"""What SMTP gains by evaluating the average x, where STP evaluates the best point z of the same search."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.stats import sem, t

from smtp_report.findings.cells import PAPER_EPISODES, Snapshot, counts, finished_cell, observed_until
from threepoint.analysis.statistics import Estimate
from threepoint.study.manifest import Cell


@dataclass(frozen=True)
class Averaging:
    """Seed by seed, up to the cost in Sener's unit to which every run of both was observed."""

    env: str
    repeats: int
    stp: Snapshot
    smtp: Snapshot
    #: For each seed that reaches the threshold with both, STP's cost over SMTP's.
    ratios: list[float]


def mean_ratio(ratios: Sequence[float]) -> Estimate | None:
    """The geometric mean, with Student's interval. A median would be 1 by ties on the grid of evaluations."""
    logs = np.log(ratios)
    if len(logs) < 2:
        return None
    reach = t.ppf(0.975, len(logs) - 1) * sem(logs)
    return Estimate(*np.exp(logs.mean() + np.array([0, -reach, reach])).tolist())


def pairs(runs: pd.DataFrame, curves: pd.DataFrame, cells: Sequence[Cell]) -> Iterator[Averaging]:
    """On each task where the two methods have the same trial points."""
    searches = {(cell.env, cell.name): as_stp(cell) for cell in cells if cell.method in ("stp", "smtp")}
    for env in runs["env"].unique():
        stp, smtp = (finished_cell(runs, env, method) for method in ("stp", "smtp"))
        if stp is None or smtp is None or searches[env, "stp"] != searches[env, "smtp"]:
            continue
        cost = min(observed_until(cell, PAPER_EPISODES) for cell in (stp, smtp))
        on_z, on_x = (counts(cell, PAPER_EPISODES).most for cell in (stp, smtp))
        both = np.maximum(on_z, on_x) <= cost
        snapshots = (Snapshot.of(cell, curves, PAPER_EPISODES, cost) for cell in (stp, smtp))
        ratios = on_z[both] / on_x[both]
        yield Averaging(env, int(stp["repeats"].iloc[0]), next(snapshots), next(snapshots), ratios.tolist())


def as_stp(cell: Cell) -> dict[str, Any]:
    """K and the settings with which STP tries the cell's very points."""
    settings = {name: value for name, value in cell.settings.items() if name != "evaluate"}
    if cell.method == "smtp" and not settings.pop("literal"):
        settings["step"] /= 1 - settings.pop("momentum")
    return settings | {"repeats": cell.repeats}
