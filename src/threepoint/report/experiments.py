"""Variants of one method, each beside a reference on the same seeds."""

from collections.abc import Iterator

import pandas as pd

from threepoint.analysis import statistics
from threepoint.config import defaults
from threepoint.report.evidence import (
    FAILS,
    HOLDS,
    NOT_RUN,
    comparable,
    exceeds,
    has_miss,
    published_count,
    reached,
    speed_up_in_words,
    spent,
    which_is_faster,
)
from threepoint.report.published import finished_cell, task_name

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
        gap = published_count(env, "stp") / published_count(env, "smtp")
        if not comparable(average, plain):
            answers.append(f"On {task_name(env)} we cannot tell, because neither reaches the threshold.")
        else:
            helps, too_little = exceeds(average, plain, 1) == HOLDS, exceeds(average, plain, gap) == FAILS
            can = "it cannot" if too_little else "it may" if helps else "we cannot tell"
            answers.append(
                f"On {task_name(env)} {can}: the speed-up from evaluating x is "
                f"{speed_up_in_words(average, plain)}, and the paper's is {gap:.2f}."
            )
    return answers


def sampling_answers(runs: pd.DataFrame) -> list[str]:
    """Does importance sampling need fewer episodes than uniform sampling in the same basis?"""
    answers = []
    for env in runs["env"].unique():
        weighted, uniform = finished_cell(runs, env, "smtp-is"), finished_cell(runs, env, "uniform")
        if weighted is None or uniform is None:
            continue
        if not comparable(weighted, uniform):
            answers.append(f"On {task_name(env)} neither kind of sampling reaches the threshold.")
            continue
        names = "our importance sampling", "uniform sampling"
        faster = which_is_faster(weighted, uniform, names, "neither kind of sampling")
        answers.append(
            f"On {task_name(env)} {faster}: the speed-up from sampling uniformly is "
            f"{speed_up_in_words(uniform, weighted)}."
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
        ratio = speed_up_in_words(cell, base) if comparable(cell, base) else "–"
        episodes, reward = (
            f"{statistics.mean_estimate(values.to_numpy(float)):,.0f}"
            for values in (spent(cell), cell["best_return"])
        )
        if has_miss(cell):
            episodes = f"≥ {spent(cell).mean():,.0f}"
        yield [
            task_name(env),
            name,
            reached(cell),
            episodes,
            "reference" if name == reference else ratio,
            reward,
        ]
