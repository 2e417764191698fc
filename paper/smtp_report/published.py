"""The tables of the published studies, which are the studies that this repository holds."""

from functools import cached_property
from pathlib import Path

import pandas as pd

from threepoint.analysis.runs import read_table
from threepoint.study.manifest import MAIN as MAIN
from threepoint.study.manifest import Cell, Study

LONGER_CONTROL, AUTHORS, LADDER = "control-2018", "authors-2018", "ladder-2018"
FINALISTS, SEARCH, REPEATS, SMALLEST_K = "finalists-2018", "search-2018", "k-2018", "k1-2018"
ENGINES, ON_V5 = "engines-v5", "table-v5"
BTP_RESULTS, BTP_ABLATION = "btp-results", "btp-ablations"


class Published:
    def __init__(self, folder: str | Path) -> None:
        self.folder = Path(folder)

    @cached_property
    def runs(self) -> dict[str, pd.DataFrame]:
        """By study."""
        studies = sorted(path.parents[1].name for path in self.folder.glob("*/tables/runs.csv"))
        return {study: self.table(study, "runs") for study in studies}

    def table(self, study: str, name: str) -> pd.DataFrame:
        return read_table(self.folder / study, name)

    def with_curves(self, study: str) -> tuple[pd.DataFrame, pd.DataFrame]:
        return self.runs[study], self.table(study, "curves")

    def cells(self, study: str) -> list[Cell]:
        return Study.load(self.folder / study).cells

    def made_by_mujoco(self) -> pd.DataFrame:
        """A row for each run of `replication-v5`, whose records are not kept."""
        return self.table(ENGINES, "mujoco")
