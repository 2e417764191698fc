"""Plays each policy that reached its threshold on the lanes in MuJoCo itself, and tabulates both returns."""

from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from typing import Any

import pandas as pd

from threepoint.analysis.runs import RUN, read_table
from threepoint.runs.lock import lock
from threepoint.runs.policy_file import load_policy
from threepoint.simulation import LANES, MUJOCO
from threepoint.simulation.actor import task_of_policy
from threepoint.storage import write_whole
from threepoint.study.limits import Outcome, outcome_of
from threepoint.study.manifest import Study
from threepoint.training.agreement import returns_on, standard_error
from threepoint.training.evaluation import CONFIRMATION_EPISODES
from threepoint.training.seeds import evaluation_seeds, streams
from threepoint.user_code.process import isolated

TABLE = "replayed"
_KEY = [*RUN, "threshold", "lanes_return"]  # a run that was made again has another return
_COLUMNS = [*_KEY, "mujoco_return", "mujoco_error"]
_DIGITS = 2


def replay(study: Study, threads: int = 1) -> pd.DataFrame:
    """Only the runs that the stored table lacks are played. It is saved even if this is interrupted."""
    path = study.folder / "tables" / f"{TABLE}.csv"
    wanted = dict(successes(study))
    with lock(study.folder):
        rows = {tuple(row[: len(_KEY)]): row for row in _stored(study.folder)} if path.exists() else {}
        try:
            for key, outcome in wanted.items():
                if key not in rows:
                    rows[key] = [*key, *_in_mujoco(outcome, threads)]
        finally:
            table = pd.DataFrame([rows[key] for key in wanted if key in rows], columns=_COLUMNS)
            write_whole({path: table.to_csv(index=False).encode()})
    return table


def successes(study: Study) -> Iterator[tuple[tuple[Any, ...], Outcome]]:
    for cell in study.cells:
        for folder, job in cell.runs(study.folder):
            outcome = outcome_of(folder, job)
            if outcome and outcome.record["status"] == "reached" and outcome.record["engine"] == LANES:
                returns = job.settings["threshold"], round(outcome.record["confirmed_return"], _DIGITS)
                yield (cell.env, cell.name, cell.repeats, job.seed, *returns), outcome


def _stored(folder: Path) -> list[list[Any]]:
    try:
        return list(read_table(folder, TABLE)[_COLUMNS].dropna().to_numpy().tolist())
    except (KeyError, ValueError):  # every row can be played again
        return []


def _in_mujoco(outcome: Outcome, threads: int) -> tuple[float, float]:
    """The mean and its standard error, from the very starts on which the lanes confirmed the policy."""
    record, policy = outcome.record, load_policy(outcome.folder)
    stream = streams(record["seed"]).evaluation
    seeds = evaluation_seeds(stream, CONFIRMATION_EPISODES, record["episodes_to_threshold"])

    def in_mujoco() -> Any:
        with closing(task_of_policy(policy)) as task:
            return returns_on(MUJOCO, task, policy, seeds, threads)

    returns = isolated(in_mujoco)
    return round(float(returns.mean()), _DIGITS), round(standard_error(returns), _DIGITS)


def summary(table: pd.DataFrame, folder: Path) -> str:
    if table.empty:
        return f"No run of {folder} has reached its threshold on the lanes."
    gaps = table["mujoco_return"] / table["lanes_return"] - 1
    passing = int((table["mujoco_return"] >= table["threshold"]).sum())
    return (
        f"{passing:,} of {len(table):,} policies reach their threshold in MuJoCo too. Their returns there "
        f"differ from the lanes' by {gaps.min():+.1%} to {gaps.max():+.1%}, with a median of "
        f"{gaps.median():+.2%}.\nWrote {folder / 'tables' / TABLE}.csv"
    )
