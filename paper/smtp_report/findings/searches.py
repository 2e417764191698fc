"""What the searches chose: the quasi-random one for every method, and the grid for STP and SMTP."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from smtp_report.findings.averaging import as_stp
from smtp_report.findings.cells import PAPER_EPISODES
from smtp_report.paper_table import TASKS, paper_count
from threepoint.analysis.runs import CELL
from threepoint.analysis.trials import SEARCH, winners
from threepoint.study import defaults
from threepoint.study.manifest import Cell

_VARIED = "step", "half_life", "sqrt_decay", "shift", "common_seeds"


@dataclass(frozen=True)
class Search:
    env: str
    method: str
    configurations: int
    seeds: int  # of the winner
    winner: dict[str, Any]


def searches(trials: pd.DataFrame) -> Iterator[Search]:
    """Of the paper's tasks."""
    by_search = trials.groupby(SEARCH)
    for won in winners(trials[trials["env"].isin(TASKS)]).itertuples():
        rows = by_search.get_group((won.env, won.method))
        seeds = {seed for each in rows.loc[rows["trial"] == won.trial, "seeds"] for seed in json.loads(each)}
        yield Search(won.env, won.method, rows["trial"].nunique(), len(seeds), json.loads(won.settings))


@dataclass(frozen=True)
class Grid(Search):
    repeats: int
    cost: float  # in paper_episodes, at which it is ranked
    score: float  # the mean over seeds of the winner's best return by then, capped at the threshold
    highest_return: float  # of any run by then
    steps: tuple[float, float]  # the shortest and the longest that were tried


def grids(runs: pd.DataFrame, curves: pd.DataFrame, cells: Sequence[Cell]) -> Iterator[Grid]:
    """Each run is one of SMTP, and also stands for STP at the paper's K, if it goes on to STP's count."""
    finished = runs["status"].ne("missing").groupby([runs[key] for key in CELL]).all()
    curves_of = curves.groupby(CELL)
    for env, repeats in dict.fromkeys((cell.env, cell.repeats) for cell in cells):
        ran = [c for c in cells if (c.env, c.repeats) == (env, repeats) and finished[env, c.name, repeats]]
        for method in ("stp", "smtp") if repeats == defaults.repeats(env, "smtp") else ("smtp",):
            cost = paper_count(env, method)
            if not (own := [cell for cell in ran if (cell.max_paper_episodes or 0) >= cost]):
                continue
            rows = pd.concat(curves_of.get_group((env, cell.name, repeats)) for cell in own)
            best = (
                rows[rows[PAPER_EPISODES] <= cost]
                .groupby(["method", "seed"], sort=False)["eval_return"]
                .max()
            )
            means = best.clip(upper=own[0].settings["threshold"]).groupby("method", sort=False).mean()
            won = next(cell for cell in own if cell.name == means.idxmax())  # the first of equals
            settings = {cell.name: as_stp(cell) if method == "stp" else cell.settings for cell in own}
            winner = {name: settings[won.name][name] for name in _VARIED}
            steps = sorted(each["step"] for each in settings.values())
            tried = env, method, len(own), len(won.seeds), winner
            scores = float(means.max()), float(best.max())
            yield Grid(*tried, repeats, cost, *scores, (steps[0], steps[-1]))
