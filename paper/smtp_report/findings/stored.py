"""Every finding, computed once from the published tables and stored as findings.json."""

import json
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import pandas as pd
from pydantic import BaseModel, ConfigDict, PlainSerializer, PlainValidator

from smtp_report import published as studies
from smtp_report.findings import agreement, averaging, btp, claims, experiments, lead, procedure, theory
from smtp_report.findings.searches import Search, searches
from smtp_report.findings.table import Entry, entries
from smtp_report.paper_table import SWIMMER
from smtp_report.published import Published
from threepoint.errors import UserError
from threepoint.storage import check_format, write_whole

FORMAT = 3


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
    longest_hours: float


class Findings(BaseModel):
    model_config = ConfigDict(frozen=True, ser_json_inf_nan="constants")

    format: int = FORMAT
    progress: dict[str, Progress]  # by study
    hours: float  # of them all
    #: What made the main table, the commonest first: processors, and the versions of Gymnasium and MuJoCo.
    processors: list[str]
    versions: list[tuple[str, str]]

    table: list[Entry]
    longer_control: list[Entry]
    searches: list[Search]
    leads: list[lead.Lead]
    experimental_claims: list[claims.Claim]

    theoretical_claims: list[claims.Claim]
    margins: list[theory.Margins]
    corrections: Table
    corrected_lemmas: list[str]

    best_settings: list[procedure.Best]
    ladder: list[procedure.Rung]  # on Swimmer
    steps: list[experiments.Step]  # there too
    averaging_in_the_table: list[averaging.Averaging]
    averaging_by_momentum: list[averaging.Averaging]
    repeats: list[experiments.Variant]
    importance: list[experiments.Variant]
    bonus: list[experiments.Variant]
    small_step: list[experiments.Variant]

    engines: list[agreement.Twice]  # MuJoCo, and then the lanes
    task_versions: list[agreement.Twice]  # 2018, and then -v5
    replays: list[agreement.Replayed]

    btp_design: btp.DesignEffort
    btp_targets: list[btp.Target]
    btp_same_policy: list[experiments.Variant]
    btp_ablation: list[experiments.Variant]
    btp_walker: list[btp.Returns]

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
    main = runs[studies.MAIN]
    table, leads = list(entries(main)), list(lead.leads(main, published.cells(studies.MAIN)))
    checks, complexity, corrections = (
        published.table("theory", name) for name in ("theory", "theory-complexity", "theory-findings")
    )
    measured = corrections.set_index("finding")["measured"].to_dict()
    # Only Swimmer's whole grid has the authors' evaluation.
    theirs, stated = (grids(published, study, SWIMMER) for study in (studies.AUTHORS, studies.LADDER))
    judged = {SWIMMER: theirs[SWIMMER]} | grids(published, studies.FINALISTS)
    return Findings(
        progress={study: _progress(rows) for study, rows in runs.items()},
        hours=total_hours(runs.values()),
        processors=list(main["processor"].value_counts().index),
        versions=list(main[["gymnasium", "mujoco"]].value_counts().index),
        table=table,
        longer_control=list(entries(runs[studies.LONGER_CONTROL])),
        searches=list(searches(published.table("tuning", "trials"))),
        leads=leads,
        experimental_claims=list(claims.experimental_claims(table, leads)),
        theoretical_claims=list(claims.theoretical_claims(checks, complexity, measured)),
        margins=list(theory.margins(checks, published.table("theory", "theory-controls"))),
        corrections=corrections,
        corrected_lemmas=theory.corrected_lemmas(measured),
        best_settings=[best for env, grid in judged.items() for best in procedure.best_settings(env, grid)],
        ladder=list(procedure.ladder(theirs[SWIMMER], stated[SWIMMER])),
        steps=list(experiments.steps(runs[studies.LADDER], published.cells(studies.LADDER))),
        averaging_in_the_table=list(averaging.in_the_table(main, leads)),
        averaging_by_momentum=list(averaging.by_momentum(runs[studies.MOMENTUM])),
        repeats=list(experiments.repeats(runs[studies.REPEATS])),
        importance=list(experiments.variants(runs[studies.IMPORTANCE], "smtp-is")),
        bonus=list(experiments.variants(runs[studies.BONUS], "smtp")),
        small_step=list(experiments.beside_smtps_count(runs[studies.SMALL_STEP], "smtp")),
        engines=list(agreement.twice(published.made_by_mujoco(), runs[studies.ENGINES])),
        task_versions=list(agreement.twice(main, runs[studies.ON_V5])),
        replays=list(agreement.replays(main, published.table(studies.MAIN, "replayed"))),
        btp_design=btp.design_effort(published.btp_design()),
        btp_targets=btp.targets(runs[studies.BTP_TARGETS], runs[studies.FURTHER_SEEDS]),
        btp_same_policy=list(experiments.variants(runs[studies.BTP_SAME_POLICY], btp.BTP)),
        btp_ablation=list(experiments.variants(runs[studies.BTP_ABLATION], btp.BTP)),
        btp_walker=list(btp.returns(runs[studies.BTP_WALKER], published.table(studies.BTP_WALKER, "curves"))),
    )


def grids(published: Published, study: str, env: str | None = None) -> dict[str, list[procedure.Trial]]:
    cells = [cell for cell in published.cells(study) if env in (None, cell.env)]
    return procedure.trials(cells, published.runs[study], published.table(study, "curves"))


def total_hours(studies: Iterable[pd.DataFrame]) -> float:
    """A run that several studies share was made once."""
    made = pd.concat(studies).drop_duplicates(["env", "base_method", "seed", "env_steps", "seconds"])
    return float(made["seconds"].sum()) / 3600


def _progress(rows: pd.DataFrame) -> Progress:
    hours = rows["seconds"].fillna(0) / 3600
    return Progress(
        int((rows["status"] != "missing").sum()), len(rows), float(hours.sum()), float(hours.max())
    )
