"""The tables of the published studies, which are the studies that this repository holds."""

from functools import cached_property
from pathlib import Path

import pandas as pd

from threepoint.analysis.runs import read_table
from threepoint.study.manifest import MAIN as MAIN
from threepoint.study.manifest import Cell, Study

LONGER_CONTROL, AUTHORS, LADDER = "control-2018", "authors-2018", "ladder-2018"
REPEATS, MOMENTUM, IMPORTANCE, BONUS = "k-2018", "momentum-2018", "importance-2018", "bonus-2018"
FINALISTS, SMALL_STEP = "finalists-2018", "small-step-2018"
ENGINES, ON_V5 = "engines-v5", "table-v5"
BTP_TARGETS, FURTHER_SEEDS = "btp-2018", "btp-seeds"
BTP_SAME_POLICY, BTP_ABLATION, BTP_WALKER = "btp-control-2018", "btp-ablation-2018", "btp-unseen"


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

    def cells(self, study: str) -> list[Cell]:
        return Study.load(self.folder / study).cells

    def made_by_mujoco(self) -> pd.DataFrame:
        """A row for each run of `replication-v5`, whose records are not kept."""
        return self.table(ENGINES, "mujoco")

    def btp_design(self) -> pd.DataFrame:
        return pd.read_csv(self.folder / "btp-design" / "runs.csv.gz")
