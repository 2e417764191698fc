"""What the report says of block three-point search."""

from collections.abc import Sequence

import pandas as pd

from smtp_report.findings.btp import Cost, Returns, Target
from smtp_report.findings.verdicts import CONTRADICTED, INCONCLUSIVE, SUPPORTED
from smtp_report.paper_table import task_name
from smtp_report.words.phrases import interval, number, summary
from threepoint.analysis.labels import label

_TARGET = {SUPPORTED: "met", INCONCLUSIVE: "undecided", CONTRADICTED: "missed"}


def targets_table(targets: Sequence[Target]) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "Task": task_name(target.env),
            "Paper's best": number(target.best_in_paper),
            "Target": number(target.episodes),
            **summary(target.outcome),
            "Under the target": f"{target.seeds_under}/{target.outcome.seeds}",
            "Verdict": _TARGET[target.verdict],
            "Pass in MuJoCo": f"{target.passing_in_mujoco}/{target.outcome.reached}",
        }
        for target in targets
    )


def costs_table(costs: Sequence[Cost]) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "Task": task_name(cost.env),
            "Method": label(cost.method),
            **summary(cost.outcome),
            "Million steps": number(cost.steps / 1e6, 2),
            "Core-minutes": number(cost.seconds / 60, 3 if cost.seconds < 6 else 2),
        }
        for cost in costs
    )


def returns_table(methods: Sequence[Returns]) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "Task": task_name(each.env),
            "Method": label(each.method),
            "Median last return": interval(each.median, _digits(each)),
            "Lowest": number(each.last[0], _digits(each)),
            "Highest": number(each.last[-1], _digits(each)),
            "Core-minutes": number(each.median_seconds / 60, 2),
        }
        for each in methods
    )


def _digits(returns: Returns) -> int:
    return int(abs(returns.median.value) < 100)
