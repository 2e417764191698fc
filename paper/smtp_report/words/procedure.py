"""What the authors' procedure gives, and the ladder from it to ours."""

import pandas as pd

from smtp_report.findings.procedure import METHODS, STATED_K, THEIRS, Best, Rung
from smtp_report.paper_table import SWIMMER, paper_count, task_name
from smtp_report.words.phrases import interval, number
from threepoint.analysis.labels import label

CHANGES = {
    THEIRS: "Their procedure",
    STATED_K: "1. The paper's K and momentum",
    "further seeds": "The same, on 30 further seeds",
    "no probe": "2. No separate probe for STP",
    "equal steps": "3. The same effective steps for both",
    "fresh seeds": "4. Judged on fresh seeds",
    "own counts": "5. The median of the seeds' own counts",
    "every episode": "6. Every episode counted",
    "our runs": "7. Our statistics and evaluation",
}


def best_table(found: list[Best]) -> pd.DataFrame:
    columns = [
        "Task",
        "Method",
        "Paper",
        "Count",
        "Best setting",
        "Highest mean return",
        "Mean of own counts",
    ]
    rows = [
        [
            task_name(best.env),
            label(best.method),
            number(paper_count(best.env, best.method)),
            number(best.count),
            ", ".join(f"{name.removesuffix('_step')} {value:g}" for name, value in best.settings.items()),
            number(best.highest_mean),
            number(best.mean_of_own_counts),
        ]
        for best in found
    ]
    return pd.DataFrame(rows, columns=columns)


def ladder_table(rungs: list[Rung]) -> pd.DataFrame:
    stp, smtp = (paper_count(SWIMMER, method) for method in METHODS)
    rows = [
        [CHANGES[rung.change], interval(rung.stp), interval(rung.smtp), interval(rung.ratio, 2)]
        for rung in rungs
    ]
    return pd.DataFrame(
        [["The paper", number(stp), number(smtp), f"{stp / smtp:.2f}"], *rows],
        columns=["Procedure", *map(label, METHODS), "STP's count over SMTP's"],
    )
