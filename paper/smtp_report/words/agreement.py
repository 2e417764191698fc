"""What the engine and the version of a task change."""

from collections.abc import Sequence

import pandas as pd

from smtp_report.findings.agreement import Replayed, Twice, share_better
from smtp_report.paper_table import task_name
from smtp_report.words.phrases import NONE, best_return, interval, median, number, solved
from threepoint.analysis.labels import label


def twice_table(cells: Sequence[Twice], first: str, second: str) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "Task": cell.task,
            "Method": label(cell.method),
            f"Solved, {first}": solved(cell.first),
            f"Solved, {second}": solved(cell.second),
            f"Median, {first}": median(cell.first),
            f"Median, {second}": median(cell.second),
            f"Best return, {first}": best_return(cell.first),
            f"Best return, {second}": best_return(cell.second),
        }
        for cell in cells
    )


def twice_facts(cells: Sequence[Twice]) -> dict[str, str]:
    seeds, share = sum(cell.first.seeds for cell in cells), share_better(cells)
    better, worse = sum(cell.better for cell in cells), sum(cell.worse for cell in cells)
    return {
        "runs": number(seeds),
        "same": number(seeds - better - worse),
        "better": number(better),
        "worse": number(worse),
        "share": interval(share, 2) if share else NONE,
    }


def replay_table(tasks: Sequence[Replayed]) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "Task": task_name(task.env),
            "Solved on the lanes": number(task.solved),
            "Played in MuJoCo": number(task.replayed),
            "At the threshold there": number(task.passing),
            "Median difference": _signed(task.median_gap),
            "Range": " to ".join(map(_signed, task.gap_range)),
        }
        for task in tasks
    )


def _signed(share: float) -> str:
    return f"{100 * share:+z.1f} %".replace("-", "−")
