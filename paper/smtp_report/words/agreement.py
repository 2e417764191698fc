"""What the engine and the version of a task change."""

from collections.abc import Sequence

import pandas as pd

from smtp_report.findings.agreement import Replayed, Twice, share_better
from smtp_report.paper_table import task_name
from smtp_report.words.phrases import NONE, best_return, interval, median, number, reached
from threepoint.analysis.labels import label
from threepoint.analysis.statistics import standing


def twice_table(cells: Sequence[Twice], first: str, second: str) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "Task": cell.task,
            "Method": label(cell.method),
            f"Reached, {first}": reached(cell.first),
            f"Reached, {second}": reached(cell.second),
            f"Median, {first}": median(cell.first),
            f"Median, {second}": median(cell.second),
            f"Best return, {first}": best_return(cell.first),
            f"Best return, {second}": best_return(cell.second),
            "Probability of improvement": interval(cell.probability, 2),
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
        "cells": str(len(cells)),
        "significant": str(sum(standing(cell.probability) != "undecided" for cell in cells)),
    }


def replay_table(tasks: Sequence[Replayed]) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "Task": task_name(task.env),
            "Reached on ours": number(task.solved),
            "Rolled out in MuJoCo": number(task.replayed),
            "At the threshold there": number(task.passing),
            "Median difference": _signed(task.median_gap),
            "Range": " to ".join(map(_signed, task.gap_range)),
        }
        for task in tasks
    )


def _signed(share: float) -> str:
    return f"{100 * share:+z.1f} %".replace("-", "−")
