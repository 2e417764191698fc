"""How much of each study has been run, and how long that takes."""

from collections.abc import Mapping

import pandas as pd

from smtp_report.findings.stored import Progress
from smtp_report.words.phrases import number
from threepoint.study.published import NODE_CORES, hours_on


def progress_table(studies: Mapping[str, Progress]) -> pd.DataFrame:
    rows = {
        f"`{name}`": [
            each.finished,
            each.planned,
            each.hours,
            hours_on(NODE_CORES, each.hours, each.longest_hours),
        ]
        for name, each in studies.items()
    }
    rows["All"] = [sum(column) for column in zip(*rows.values(), strict=True)]
    return pd.DataFrame(
        {
            "Study": name,
            "Runs": number(finished) + (f" of {number(planned)}" if finished < planned else ""),
            "Core-hours": number(hours, 1),
            f"Hours on {NODE_CORES} cores": number(on_a_node, 1),
        }
        for name, (finished, planned, hours, on_a_node) in rows.items()
    )
