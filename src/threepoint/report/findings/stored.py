"""Every finding, computed once from the published tables and stored as findings.json."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import pandas as pd
from pydantic import BaseModel, ConfigDict, PlainSerializer, PlainValidator

from threepoint.analysis.thresholds import threshold_table
from threepoint.analysis.trials import SEARCH, winners
from threepoint.errors import UserError
from threepoint.report import published as studies
from threepoint.report.findings import (
    btp,
    claims,
    experiments,
    lead,
    pace,
    procedure,
    theory,
    unequal_tuning,
    verdicts,
)
from threepoint.report.findings.cells import Means, SpeedUp, finished_cell, means
from threepoint.report.paper_table import TASKS
from threepoint.report.published import Published
from threepoint.storage import check_format, write_whole

FORMAT = 1
_SWIMMER = "Swimmer2018-v0"


def _from_json(table: Any) -> pd.DataFrame:
    return table if isinstance(table, pd.DataFrame) else pd.DataFrame(table["columns"]).astype(table["types"])


def _to_json(table: pd.DataFrame) -> dict[str, Any]:
    """pandas' own JSON rounds numbers, and loses infinity."""
    return {"types": table.dtypes.map(str).to_dict(), "columns": table.to_dict("list")}


Table = Annotated[pd.DataFrame, PlainValidator(_from_json), PlainSerializer(_to_json)]


@dataclass(frozen=True)
class Progress:
    finished: int
    planned: int
    hours: float


@dataclass(frozen=True)
class Winner:
    env: str
    method: str
    trials: int
    settings: dict[str, Any]


class Findings(BaseModel):
    model_config = ConfigDict(frozen=True, ser_json_inf_nan="constants")

    format: int = FORMAT
    progress: Progress  # of the replication and its experiments
    #: What made those runs, the commonest first: processors, and the versions of Gymnasium and MuJoCo.
    processors: list[str]
    versions: list[tuple[str, str]]

    #: By study: its threshold table; and the means of its finished cells, by task and method.
    thresholds: dict[str, Table]
    means: dict[str, dict[str, dict[str, Means]]]
    winners: list[Winner]

    claims: list[claims.Claim]
    counts: list[verdicts.Count]
    paces: list[pace.PaceOfCell]
    leads: list[lead.Lead]
    checks: list[theory.Checks]  # for each form of the algorithms
    margins: list[theory.Margins]
    corrections: Table

    best_settings: list[procedure.Best]
    ladder: list[procedure.Rung]  # on Swimmer
    repeats: list[experiments.Variant]
    momentum: list[experiments.Variant]
    averaging: list[experiments.Averaging]
    importance: list[experiments.Variant]
    uniform_sampling: dict[str, SpeedUp | None]
    unequal_tuning: unequal_tuning.UnequalTuning | None

    btp_progress: Progress
    btp_design: btp.DesignEffort
    btp_targets: list[btp.Target]
    btp_further_seeds: list[btp.FurtherSeeds]
    btp_same_policy: list[experiments.Variant]
    btp_over_ars: dict[str, SpeedUp]
    btp_ablation: list[btp.Ablated]
    btp_walker: dict[str, btp.Returns | None]

    def save(self, path: Path) -> None:
        write_whole({path: self.model_dump_json(indent=1).encode()})

    @classmethod
    def load(cls, path: str | Path) -> "Findings":
        try:
            content = dict(json.loads(Path(path).read_bytes()))
            check_format(content.get("format"), FORMAT, Path(path))
            return cls.model_validate(content)
        except (OSError, KeyError, TypeError, ValueError):
            raise UserError(f"{path} is missing or damaged. Delete it, and run ./run paper.") from None


def find(published: Published) -> Findings:
    runs = published.runs
    main, further, replication = published.main_runs, runs[studies.FURTHER_SEEDS], _rows(runs, studies.MAIN)
    thresholds = {study: threshold_table(table) for study, table in (runs | {studies.MAIN: main}).items()}
    checks, complexity, corrections = (
        published.table("theory", name) for name in ("theory", "theory-complexity", "theory-findings")
    )
    steps = runs[studies.STEPS].assign(step=published.setting(studies.STEPS, "step"))
    theirs, stated = (_grids(published, study) for study in (studies.AUTHORS, studies.LADDER))
    return Findings(
        progress=_progress(replication),
        processors=list(replication["processor"].value_counts().index),
        versions=list(replication[["gymnasium", "mujoco"]].value_counts().index),
        thresholds=thresholds,
        means={studies.MAIN: _means(main), studies.CONTROL: _means(runs[studies.CONTROL])},
        winners=[each for each in _winners(published.table("tuning", "trials")) if each.env in TASKS],
        claims=[
            *claims.experimental_claims(main),
            *claims.theoretical_claims(checks, complexity, corrections),
        ],
        counts=verdicts.all_counts(main),
        paces=pace.paces(runs[studies.TABLE_2018]),
        leads=list(lead.leads(runs[studies.TABLE_2018], published.cells(studies.TABLE_2018))),
        checks=[theory.checked(form, rows) for form, rows in checks.groupby("form")],
        margins=list(theory.margins(checks, published.table("theory", "theory-controls"))),
        corrections=corrections,
        best_settings=[best for env, grid in theirs.items() for best in procedure.best_settings(env, grid)],
        ladder=list(procedure.ladder(theirs[_SWIMMER], stated[_SWIMMER])),
        repeats=experiments.repeats(runs[studies.REPEATS]),
        momentum=experiments.variants(runs[studies.MOMENTUM]),
        averaging=experiments.averaging(runs[studies.MOMENTUM]),
        importance=experiments.variants(runs[studies.IMPORTANCE]),
        uniform_sampling=experiments.uniform_sampling(runs[studies.IMPORTANCE]),
        unequal_tuning=unequal_tuning.unequal_tuning(unequal_tuning.counts_by_setting(steps)),
        btp_progress=_progress(_rows(runs, "btp-")),
        btp_design=btp.design_effort(published.btp_design()),
        btp_targets=list(btp.targets(main, thresholds[studies.MAIN])),
        btp_further_seeds=list(
            btp.further_seeds(runs[studies.MAIN], further, thresholds[studies.FURTHER_SEEDS])
        ),
        btp_same_policy=experiments.variants(runs[studies.BTP_SAME_POLICY]),
        btp_over_ars=btp.over_ars_with_its_policy(runs[studies.BTP_SAME_POLICY]),
        btp_ablation=list(btp.ablation(runs[studies.BTP_ABLATION])),
        btp_walker=btp.returns(runs[studies.BTP_WALKER]),
    )


def _grids(published: Published, study: str) -> dict[str, list[procedure.Trial]]:
    return procedure.trials(published.cells(study), published.runs[study], published.table(study, "curves"))


def _rows(runs: dict[str, pd.DataFrame], prefix: str) -> pd.DataFrame:
    return pd.concat(table for study, table in runs.items() if study.startswith(prefix))


def _progress(rows: pd.DataFrame) -> Progress:
    hours = round(float(rows["seconds"].sum()) / 3600, 1)
    return Progress(int((rows["status"] != "missing").sum()), len(rows), hours)


def _means(runs: pd.DataFrame) -> dict[str, dict[str, Means]]:
    found: dict[str, dict[str, Means]] = {}
    for env, method in runs[["env", "method"]].drop_duplicates().to_numpy():
        if (cell := finished_cell(runs, env, method)) is not None:
            found.setdefault(env, {})[method] = means(cell)
    return found


def _winners(trials: pd.DataFrame) -> list[Winner]:
    tried = trials.groupby(SEARCH)["trial"].nunique()
    return [
        Winner(row.env, row.method, int(tried[row.env, row.method]), json.loads(row.settings))
        for row in winners(trials).itertuples()
    ]
