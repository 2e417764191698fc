"""Ranks the trials of a search, and tabulates and plots them."""

import json
import math
from collections.abc import Iterable
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import yaml

from threepoint.analysis.labels import label
from threepoint.errors import UserError
from threepoint.runs.curve import best_return
from threepoint.runs.record import finished_record, read_curve
from threepoint.study.manifest import Cell
from threepoint.study.tuning import FINAL, Search
from threepoint.training.evaluation import is_due

if TYPE_CHECKING:
    from matplotlib.figure import Figure

SEARCH = ["env", "method"]
LEVEL = 0.05


def rank_trials(search: Search, rung: int, trials: Iterable[int], folder: Path) -> pd.DataFrame:
    """Best first: by the seeds that reached, then by how soon, then by the best return."""
    rows = [
        {"env": search.env, "method": search.name, "repeats": cell.repeats, "rung": min(rung, FINAL)}
        | {"trial": index, "settings": json.dumps(search.searched(index))}
        | _score(cell, folder)
        | ({"at_edge": json.dumps(list(search.edges(index)))} if rung >= FINAL else {})
        for index, cell in search.at_rung(rung, trials).items()
    ]
    order = {"reached": False, "episodes_mean": True, "best_return_mean": False, "trial": True}
    table = pd.DataFrame(rows).sort_values(list(order), ascending=list(order.values()))
    table.insert(5, "rank", range(1, len(table) + 1))
    return table


def _score(cell: Cell, folder: Path) -> dict[str, Any]:
    counts, bests, every = [], [], cell.settings["curve_every"]
    for run_folder, job in cell.runs(folder):
        record = finished_record(run_folder, job)
        if record is None:
            raise UserError(f"{run_folder} has not finished. Run the same command again.")
        # Only what lies on the grid survives a later rung, and the rank must not change then.
        curve = [row for row in read_curve(run_folder) if row.episodes <= job.limit("episodes")]
        rows = curve[:1] + [
            row for before, row in pairwise(curve) if is_due(row.iteration, row.episodes, before, every)
        ]
        reached = record["episodes_to_threshold"]
        counts.append(reached if reached in [row.episodes for row in rows] else None)
        bests.append(round(best_return(rows), 1))
    return {
        "threshold": cell.settings["threshold"],
        "budget": cell.budget,
        "seeds": json.dumps(cell.seeds),
        "reached": sum(count is not None for count in counts),
        "episodes_mean": round(
            np.mean([cell.budget or 0 if count is None else count for count in counts]), 1
        ),
        "best_return_mean": round(np.mean(bests), 1),
        "episodes_to_threshold": json.dumps(counts),
        "best_returns": json.dumps(bests),
    }


def winners(trials: pd.DataFrame) -> pd.DataFrame:
    """Of the final, or of the last rung where a search has none."""
    last = trials.groupby(SEARCH)["rung"].transform("max").clip(lower=FINAL - 1)
    return trials[(trials["rung"] == last) & (trials["rank"] == 1)]


def lead_p_value(search: pd.DataFrame) -> float | None:
    """Of a search's winner over its runner-up, one-sided. None if it had no rival."""
    from threepoint.analysis.statistics import rank_test

    best_two = search[search["rung"] == search["rung"].max()].nsmallest(2, "rank")
    seeds = best_two[["episodes_to_threshold", "best_returns"]].map(json.loads).to_numpy()
    scores = [list(zip(counts, bests, strict=True)) for counts, bests in seeds]
    return rank_test(scores[0], scores[1], "less") if len(scores) == 2 else None


def winners_config(trials: pd.DataFrame, with_doubts: bool = True) -> str:
    """A config that gives each task and method its winning settings."""
    lines = ["# The winners of the tuning. The workflow writes this file.", "overrides:"]
    searches = trials.groupby(SEARCH)
    for row in winners(trials).itertuples():
        if with_doubts and (p := lead_p_value(searches.get_group((row.env, row.method))) or 0) >= LEVEL:
            lines.append(f"  # The next winner's lead over its runner-up is not significant (p = {p:.2f}).")
        override = {"envs": row.env, "methods": row.method, "settings": json.loads(row.settings)}
        lines.append("  - " + yaml.safe_dump(override, default_flow_style=True, width=math.inf).strip())
    return "\n".join([*lines, ""])


def trials_figure(trials: pd.DataFrame) -> "Figure":
    """For each search, the trials' best reward against the first searched setting, at their last rung."""
    # Matplotlib takes a second to import, and the jobs that only rank draw nothing.
    from matplotlib.ticker import LogLocator, NullFormatter

    from threepoint.analysis.panels import (
        NUMBERS,
        THRESHOLD_LINE,
        add_legend,
        looks,
        mark_thresholds,
        panels,
        scatter,
    )

    searches, methods = trials.groupby(SEARCH, sort=False), looks(trials)
    figure, grid = panels(searches.ngroups, columns=4 if searches.ngroups > 6 else 3)
    for axes, ((env, method), search) in zip(grid, searches, strict=True):
        last = search.sort_values("rung").drop_duplicates("trial", keep="last")
        settings = pd.DataFrame(map(json.loads, last["settings"]), index=last.index)
        name, values = settings.columns[0], settings.iloc[:, 0]
        if values.dtype.kind not in "if" or values.isna().any():
            values = values.map(str)
        elif values.min() > 0 and values.max() > 8 * values.min():
            axes.set_xscale("log")
            axes.xaxis.set_major_locator(LogLocator(subs=(1, 3)))
            axes.xaxis.set_major_formatter(NUMBERS)
            axes.xaxis.set_minor_formatter(NullFormatter())
        for rung, rows in last.groupby("rung"):
            scatter(axes, values[rows.index], rows["best_return_mean"], methods[method] | _rung_look(rung))
        winner = winners(last)
        axes.plot(values[winner.index], winner["best_return_mean"], **_WINNER)
        mark_thresholds(axes, search["threshold"].dropna().unique())
        axes.set(title=f"{env}, {label(method)}", xlabel=name, ylabel="Mean best return")
        axes.margins(0.08)
        axes.yaxis.set_major_formatter(NUMBERS)
    extras = [
        {"label": "Final" if rung == FINAL else f"Rung {rung}", "color": "0.55", "marker": "o"}
        | _rung_look(rung)
        for rung in range(trials["rung"].max() + 1)
    ]
    extras += [{"label": "Winner", **_WINNER}, {"label": "Threshold", **THRESHOLD_LINE}]
    add_legend(figure, extras)
    return figure


_WINNER: dict[str, Any] = {
    "marker": "o",
    "markersize": 12,
    "fillstyle": "none",
    "color": "k",
    "linestyle": "",
}


def _rung_look(rung: int) -> dict[str, Any]:
    fill = ("none", "left", "full", "full")[rung]
    rim = {"markeredgecolor": "k"} if rung == FINAL else {}
    return {"linestyle": "", "markersize": 4 + 1.5 * min(rung, FINAL - 1), "fillstyle": fill, **rim}
