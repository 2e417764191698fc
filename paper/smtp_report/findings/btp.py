"""Block three-point search beside the paper's best counts, and on a task that it had not seen."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from smtp_report.findings.cells import Outcome, finished_cells
from smtp_report.findings.verdicts import CONTRADICTED, INCONCLUSIVE, SUPPORTED, Verdict
from smtp_report.paper_table import METHODS_IN_PAPER, fastest_in_paper, paper_count
from threepoint.analysis import statistics
from threepoint.analysis.runs import RUN
from threepoint.analysis.statistics import Estimate
from threepoint.errors import UserError

BTP = "btp"


@dataclass(frozen=True)
class Target:
    """The lowest count in a row of the paper's table, which BTP's median should be under."""

    env: str
    episodes: float
    held_by: str
    seeds: tuple[int, int]  # the first and the last
    outcome: Outcome
    seeds_under: int
    steps: float  # the median, to the threshold

    @property
    def verdict(self) -> Verdict:
        """A median under it may be luck, unless its whole interval is. Without a median it is missed."""
        median = self.outcome.median
        return (
            SUPPORTED
            if median.high < self.episodes
            else INCONCLUSIVE
            if median.value < self.episodes
            else CONTRADICTED
        )


def targets(first: pd.DataFrame, further: pd.DataFrame) -> list[Target]:
    """The further seeds are a check on the first, so they are judged on their own."""
    if len(first[RUN].merge(further[RUN])):
        raise UserError("further seeds must be new ones.")
    found = [*_targets(first), *_targets(further)]
    return sorted(found, key=lambda target: target.episodes)


def _targets(runs: pd.DataFrame) -> Iterator[Target]:
    for env, _, cell in finished_cells(runs[runs["method"] == BTP]):
        held_by = fastest_in_paper(env, *METHODS_IN_PAPER)
        episodes, seeds = paper_count(env, held_by), (int(cell["seed"].min()), int(cell["seed"].max()))
        counts = statistics.censored(cell["episodes_to_threshold"])
        # These runs stop at the threshold.
        steps = statistics.median(np.where(np.isfinite(counts), cell["env_steps"], np.inf))
        yield Target(env, episodes, held_by, seeds, Outcome.of(cell), int((counts < episodes).sum()), steps)


@dataclass(frozen=True)
class Returns:
    method: str
    last: list[float]  # of each seed, from the lowest
    median: Estimate
    mean_steps: float


def returns(runs: pd.DataFrame, curves: pd.DataFrame) -> Iterator[Returns]:
    """For a study of one task that has no threshold."""
    last = curves.sort_values("episodes").groupby(["method", "seed"])["eval_return"].last()
    for _, method, cell in finished_cells(runs):
        ends = np.sort(last[method])
        median = Estimate(statistics.median(ends), *statistics.median_interval(ends))
        yield Returns(method, ends.tolist(), median, float(cell["env_steps"].mean()))
