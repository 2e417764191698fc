"""What SMTP gains by evaluating the average x, in place of the best point z of the very same search."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from smtp_report.findings.cells import finished_cell
from smtp_report.findings.lead import Lead
from smtp_report.findings.verdicts import ONE_SEARCH
from threepoint.analysis import statistics
from threepoint.analysis.statistics import Estimate

MOMENTA = 0.5, 0.9


@dataclass(frozen=True)
class Averaging:
    """Seed by seed, within the smaller of the two budgets."""

    env: str
    method: str
    momentum: float
    solved_by_z_alone: int
    solved_by_x_alone: int
    #: For each seed that both solve, the episodes that z needs over those that x needs.
    gains: list[float]

    @classmethod
    def of(cls, method: str, momentum: float, on_z: pd.DataFrame, on_x: pd.DataFrame) -> "Averaging":
        budget = min(on_z["budget"].min(), on_x["budget"].min())
        z, x = (statistics.censored(cell["episodes_to_threshold"]) for cell in (on_z, on_x))
        by_z, by_x = z <= budget, x <= budget
        alone = int((by_z & ~by_x).sum()), int((by_x & ~by_z).sum())
        gains = z[by_z & by_x] / x[by_z & by_x]
        return cls(on_x["env"].iloc[0], method, momentum, *alone, gains.tolist())


def median_gain(pairs: Sequence[Averaging]) -> Estimate | None:
    gains = np.array([gain for pair in pairs for gain in pair.gains])
    return Estimate(statistics.median(gains), *statistics.median_interval(gains)) if len(gains) else None


def in_the_table(runs: pd.DataFrame, leads: Sequence[Lead]) -> Iterator[Averaging]:
    """A method without momentum evaluates z, so each pair of cells with one search is such a comparison."""
    for lead in (lead for lead in leads if lead.verdict == ONE_SEARCH):
        cells = (finished_cell(runs, lead.where, method) for method in (lead.rival, lead.method))
        yield Averaging.of(lead.method, MOMENTA[0], *cells)


def by_momentum(runs: pd.DataFrame) -> Iterator[Averaging]:
    for env in runs["env"].unique():
        for momentum in MOMENTA:
            on_z, on_x = (finished_cell(runs, env, f"beta-{momentum}-{point}") for point in "zx")
            if on_z is not None and on_x is not None:
                yield Averaging.of("smtp", momentum, on_z, on_x)
