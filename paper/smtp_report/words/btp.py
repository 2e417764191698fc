"""What the report says of block three-point search."""

import math
from collections.abc import Sequence

import pandas as pd

from smtp_report.findings.btp import Returns, Target
from smtp_report.findings.verdicts import CONTRADICTED, INCONCLUSIVE, SUPPORTED
from smtp_report.paper_table import task_name
from smtp_report.words.phrases import NONE, interval, number, summary
from threepoint.analysis.labels import label

_TARGET = {SUPPORTED: "met", INCONCLUSIVE: "undecided", CONTRADICTED: "missed"}


def targets_table(targets: Sequence[Target]) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "Task": task_name(target.env),
            "Seeds": "{} to {}".format(*target.seeds),
            "Target": number(target.episodes),
            **summary(target.outcome),
            "Thousand steps": NONE if math.isnan(target.steps) else number(target.steps / 1000),
            "Under the target": f"{target.seeds_under}/{target.outcome.seeds}",
            "Verdict": _TARGET[target.verdict],
        }
        for target in targets
    )


def returns_table(methods: Sequence[Returns]) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "Method": label(each.method),
            "Median last return": interval(each.median),
            "Lowest": number(each.last[0]),
            "Highest": number(each.last[-1]),
            "Million steps": number(each.mean_steps / 1e6, 2),
        }
        for each in methods
    )
