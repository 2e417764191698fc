"""Variants of one method, each beside a reference on the same seeds."""

from collections.abc import Iterator

import pandas as pd

from threepoint.analysis import statistics
from threepoint.report.evidence import NOT_RUN, published_count, reached, speed_up, spent
from threepoint.report.published import finished_cell, task_name
from threepoint.study import defaults

COLUMNS = ["Task", "Variant", "Reached", "Mean episodes", "Speed-up", "Mean best reward"]


def variants_table(runs: pd.DataFrame) -> pd.DataFrame:
    """Against the study's first method."""
    return pd.DataFrame(
        [row for env in runs["env"].unique() for row in _rows(runs, env, runs["method"].iloc[0])],
        columns=COLUMNS,
    )


def repeats_table(runs: pd.DataFrame) -> pd.DataFrame:
    """Against the paper's K."""
    named = runs.assign(method="K = " + runs["repeats"].astype(str))
    rows = (_rows(named, env, f"K = {defaults.repeats(env, 'smtp')}") for env in runs["env"].unique())
    return pd.DataFrame([row for task in rows for row in task], columns=COLUMNS)


def average_answers(runs: pd.DataFrame) -> list[str]:
    """Can evaluating x, at the paper's momentum, give the paper's gap between STP and SMTP?"""
    answers = []
    for env in runs["env"].unique():
        average, plain = finished_cell(runs, env, "beta-0.5-x"), finished_cell(runs, env, "beta-0")
        if average is None or plain is None:
            continue
        ratio, gap = speed_up(average, plain), published_count(env, "stp") / published_count(env, "smtp")
        if "reached" not in {*average["status"], *plain["status"]}:
            answers.append(f"On {task_name(env)} we cannot tell, because neither reaches the threshold.")
        else:
            can = "it cannot" if ratio.high < gap else "it may" if ratio.low > 1 else "we cannot tell"
            answers.append(
                f"On {task_name(env)} {can}: the speed-up from evaluating x is {ratio:.2f}, "
                f"and the paper's is {gap:.2f}."
            )
    return answers


def _rows(runs: pd.DataFrame, env: str, reference: str) -> Iterator[list[str]]:
    cells = {name: finished_cell(runs, env, name) for name in runs.loc[runs["env"] == env, "method"].unique()}
    base = cells[reference]
    if base is None:
        yield [task_name(env), "all", NOT_RUN, "", "", ""]
        return
    for name, cell in cells.items():
        if cell is None:
            yield [task_name(env), name, NOT_RUN, "", "", ""]
            continue
        ratio = "reference" if name == reference else f"{speed_up(cell, base):.2f}"
        episodes, reward = (
            f"{statistics.mean_estimate(values.to_numpy(float)):,.0f}"
            for values in (spent(cell), cell["best_return"])
        )
        yield [task_name(env), name, reached(cell), episodes, ratio, reward]
