"""The tables of the published studies, which are the studies that this repository holds."""

from functools import cached_property
from pathlib import Path

import pandas as pd

from threepoint.analysis.runs import CELL, RUN, read_table
from threepoint.errors import UserError
from threepoint.study.plan import Cell, Study

MAIN, CONTROL = "replication", "control"
REPEATS, MOMENTUM, IMPORTANCE, STEPS = (f"{MAIN}-{name}" for name in ("k", "momentum", "importance", "steps"))
BTP_SAME_POLICY, BTP_ABLATION, BTP_WALKER = "btp-control", "btp-ablation", "btp-walker"
FURTHER_SEEDS = "btp-seeds"
TABLE_2018, AUTHORS, LADDER = "table-2018", "authors-2018", "ladder-2018"


class Published:
    def __init__(self, folder: str | Path) -> None:
        self.folder = Path(folder)

    @cached_property
    def runs(self) -> dict[str, pd.DataFrame]:
        """By study. Each row has a `curve` too, from episodes to the evaluated return."""
        studies = sorted(path.parents[1].name for path in self.folder.glob("*/tables/runs.csv"))
        return {
            study: _with_curves(self.table(study, "runs"), self.table(study, "curves")) for study in studies
        }

    @cached_property
    def main_runs(self) -> pd.DataFrame:
        """Those of the main study, with the further seeds that some of its cells were given."""
        return with_further_seeds(self.runs[MAIN], self.runs[FURTHER_SEEDS])

    def main_curves(self) -> pd.DataFrame:
        return pd.concat([self.table(study, "curves") for study in (MAIN, FURTHER_SEEDS)], ignore_index=True)

    def table(self, study: str, name: str) -> pd.DataFrame:
        return read_table(self.folder / study, name)

    def cells(self, study: str) -> list[Cell]:
        return Study.load(self.folder / study).cells

    def setting(self, study: str, name: str) -> pd.Series:
        """Its value in each of the study's runs."""
        values = {(cell.env, cell.name, cell.repeats): cell.settings[name] for cell in self.cells(study)}
        return self.runs[study][CELL].apply(lambda cell: values[tuple(cell)], axis="columns")

    def btp_design(self) -> pd.DataFrame:
        return pd.read_csv(self.folder / "btp-design" / "runs.csv")


def with_further_seeds(runs: pd.DataFrame, further: pd.DataFrame) -> pd.DataFrame:
    """A cell gets the smaller of its two budgets, within which all of its runs must have ended."""
    pooled = pd.concat([runs, further], ignore_index=True)
    pooled["budget"] = pooled.groupby(CELL)["budget"].transform("min")
    if pooled.duplicated(RUN).any() or (pooled["episodes"] > pooled["budget"]).any():
        raise UserError("further seeds must be new ones, with a budget within which the first ones ended.")
    return pooled


def _with_curves(runs: pd.DataFrame, curves: pd.DataFrame) -> pd.DataFrame:
    by_run = {
        run: dict(zip(rows["episodes"], rows["eval_return"], strict=True))
        for run, rows in curves.groupby(RUN)
    }
    return runs.assign(curve=[by_run.get(run, {}) for run in runs[RUN].itertuples(index=False, name=None)])
