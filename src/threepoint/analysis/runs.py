"""Gathers a study's run records into two tables: one row for each run, and one for each evaluation."""

import math
from pathlib import Path
from typing import Any

import pandas as pd

from threepoint.errors import UserError
from threepoint.methods import METHODS
from threepoint.runs import checkpoint
from threepoint.runs.curve import Row, best_return
from threepoint.storage import write_whole
from threepoint.study.limits import outcome_of
from threepoint.study.manifest import Study
from threepoint.study.published import with_baselines

CELL = ["env", "method", "repeats"]
RUN = [*CELL, "seed"]
_SPENT = ["episodes", "env_steps", "paper_episodes"]
_OUTCOME = ["status", *_SPENT, "episodes_to_threshold", "paper_episodes_to_threshold"]
_DETAILS = ["confirmed_return", "best_return", "stopped_by", "unstable_episodes", "seconds", "processor"]
_VERSIONS = ["gymnasium", "mujoco"]
_TRIALS = ["trial_episodes", "trial_episodes_to_threshold"]
THREE_POINT = [name for name, kind in METHODS.items() if kind.has_repeats]


def gather(study: Study) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A run that has not finished gets the status `missing`. One that went further ends at the limits."""
    runs, curves = [], []
    cells = with_baselines(study)
    for env, name, cell, source in cells:
        sources: dict[str, tuple[str, Path]] = {}
        for folder, job in cell.runs(source):
            key = (env, name, cell.repeats, job.seed)
            planned = {
                "threshold": job.settings["threshold"],
                "budget": job.budget,
                "max_steps": job.max_steps,
                "max_paper_episodes": job.max_paper_episodes,
                "baseline": None if source == study.folder else source.name,
                "label": study.labels.get(name),
            }
            outcome: dict[str, Any] = {"status": "missing"}
            if finished := outcome_of(folder, job):
                _require_same_sources(finished.record["sources"], folder, sources)
                curves += [(*key, *row) for row in finished.rows]
                outcome = _outcome(finished.record, finished.rows)
                if cell.method in THREE_POINT:
                    outcome |= _trial_episodes(finished.record, finished.rows)
            runs.append(
                {**dict(zip(RUN, key, strict=True)), "base_method": cell.method, **planned, **outcome}
            )
    columns = [*RUN, "base_method", "threshold", "budget", "max_steps", *_OUTCOME, *_DETAILS]
    columns += ["baseline", *_VERSIONS, "engine", *_TRIALS, *(["label"] if study.labels else [])]
    counts = dict.fromkeys(
        ["max_steps", "episodes", "env_steps", "episodes_to_threshold", "unstable_episodes", *_TRIALS],
        "Int64",
    )
    if any(each.cell.max_paper_episodes for each in cells):
        columns.append("max_paper_episodes")
        counts |= dict.fromkeys(["budget", "max_paper_episodes"], "Int64")
    return pd.DataFrame(runs, columns=columns).astype(counts), pd.DataFrame(
        curves, columns=[*RUN, *Row._fields]
    )


def _require_same_sources(sources: dict[str, str], folder: Path, seen: dict[str, tuple[str, Path]]) -> None:
    """A file may be edited while a study runs."""
    for name, digest in sources.items():
        if (first := seen.setdefault(name, (digest, folder)))[0] != digest:
            raise UserError(
                f"{first[1]} and {folder} were made with different versions of the {name}, so they cannot "
                "share a cell. Delete the outdated runs."
            )


def unfinished_curves(study: Study, runs: pd.DataFrame) -> pd.DataFrame:
    """What the checkpoints of the `missing` runs hold so far, in the columns of the curves."""
    missing, rows = set(runs.loc[runs["status"] == "missing", RUN].itertuples(index=False, name=None)), []
    for cell in study.cells if missing else ():
        for folder, job in cell.runs(study.folder):
            key = cell.env, cell.name, cell.repeats, job.seed
            if key in missing and (stored := checkpoint.progress(folder)) and not job.differences(stored):
                rows += [(*key, *row) for row in stored["rows"]]
    return pd.DataFrame(rows, columns=[*RUN, *Row._fields])


def in_unit(runs: pd.DataFrame, curves: pd.DataFrame, unit: str) -> pd.DataFrame:
    """The runs, with another column of the curves standing in for their episodes."""
    if unit == "episodes":
        return runs
    keys = pd.MultiIndex.from_frame(
        runs[[*RUN, "episodes_to_threshold"]].astype({"episodes_to_threshold": float})
    )
    at_threshold = curves.astype({"episodes": float}).set_index([*RUN, "episodes"])[unit].reindex(keys)
    return runs.assign(
        episodes=runs[unit].astype(float), budget=math.nan, episodes_to_threshold=at_threshold.to_numpy()
    )


def _outcome(record: dict[str, Any], rows: list[Row]) -> dict[str, Any]:
    outcome = {key: record.get(key) for key in (*_OUTCOME, *_DETAILS)}
    outcome |= {name: record["versions"].get(name) for name in _VERSIONS}
    outcome["engine"] = record["engine"]
    outcome |= {"best_return": best_return(rows), "paper_episodes": rows[-1].paper_episodes}
    reached = (row.paper_episodes for row in rows if row.episodes == record["episodes_to_threshold"])
    return outcome | {"paper_episodes_to_threshold": next(reached, None)}


def _trial_episodes(record: dict[str, Any], rows: list[Row]) -> dict[str, int | None]:
    """2K for each iteration, however many were spent on the current point."""
    spent = {row.episodes: 2 * record["repeats"] * row.iteration for row in rows}
    counts = spent[rows[-1].episodes], spent.get(record["episodes_to_threshold"])
    return dict(zip(_TRIALS, counts, strict=True))


def csv_text(table: pd.DataFrame) -> str:
    """A user's label that a spreadsheet would run as a formula gets an apostrophe, which marks it as text."""
    if "label" in table:
        table = table.assign(
            label=table["label"].astype("string").str.replace(r"^(?=['=+\-@\s])", "'", regex=True)
        )
    return str(table.to_csv(index=False))


def write_tables(study: Study) -> None:
    runs, curves = gather(study)
    tables = {"runs.csv": runs, "curves.csv": curves}
    write_whole({study.folder / "tables" / name: csv_text(table).encode() for name, table in tables.items()})


def read_table(folder: str | Path, name: str) -> pd.DataFrame:
    """`runs`, `curves` or another table of a study. Names stay text, even `nan` or `1e3`."""
    text = dict.fromkeys(["env", "method", "base_method", "label", *_VERSIONS], str)
    table = pd.read_csv(
        Path(folder, "tables", f"{name}.csv"), dtype=text, keep_default_na=False, na_values=[""]
    )
    return table.assign(label=table["label"].str.removeprefix("'")) if "label" in table else table
