"""Every finding, computed once from the published tables and stored as findings.json."""

import json
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Any

import pandas as pd
from pydantic import BaseModel, ConfigDict, PlainSerializer, PlainValidator

from smtp_report import published as studies
from smtp_report.findings import (
    agreement,
    averaging,
    btp,
    departures,
    experiments,
    lead,
    procedure,
    searches,
    theory,
)
from smtp_report.findings.table import Entry, entries
from smtp_report.paper_table import SWIMMER, task_name
from smtp_report.published import Published
from threepoint.errors import UserError
from threepoint.storage import check_format, write_whole

FORMAT = 4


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
    leads: list[lead.Lead]
    longer_control: list[Entry]
    smallest_k: list[Entry]
    leads_at_smallest_k: list[lead.Lead]  # over the table's baselines
    winners: list[searches.Search]
    grids: list[searches.Grid]

    theoretical_claims: list[theory.Claim]
    margins: list[theory.Margins]
    corrections: Table
    corrected_lemmas: list[str]

    best_settings: list[procedure.Best]
    ladder: list[procedure.Rung]  # on Swimmer
    steps: list[experiments.Step]  # there too
    ratios_over_steps: list[float]
    averaging: list[averaging.Averaging]
    repeats: list[experiments.Variant]

    transfers: list[departures.Transfer]
    running_means: list[departures.RunningMean]
    engines: list[agreement.Twice]  # MuJoCo, and then the lanes
    task_versions: list[agreement.Twice]  # 2018, and then -v5
    replays: list[agreement.Replayed]  # of the table and of K = 1

    btp_targets: list[btp.Target]
    btp_costs: list[btp.Cost]
    btp_ablation: list[experiments.Variant]
    btp_unseen: list[btp.Returns]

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
    reported = {name: published.with_curves(name) for name in (studies.SMALLEST_K, studies.MAIN)}
    smallest_k, (main, curves) = reported.values()
    all_runs, all_curves = map(pd.concat, zip(*reported.values(), strict=True))
    pairs = {name: list(averaging.pairs(*each, published.cells(name))) for name, each in reported.items()}
    # Cells that share their trial points are no independent samples, and are compared seed by seed instead.
    paired = main["env"].isin([pair.env for pair in pairs[studies.MAIN]]) & (main["method"] == "stp")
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
        table=list(entries(main, curves)),
        leads=list(lead.leads(main, main[~paired], curves)),
        longer_control=list(entries(*published.with_curves(studies.LONGER_CONTROL))),
        smallest_k=list(entries(*smallest_k)),
        leads_at_smallest_k=list(lead.leads(smallest_k[0], main[main["method"] != "stp"], all_curves)),
        winners=list(searches.searches(published.table("tuning", "trials"))),
        grids=list(searches.grids(*published.with_curves(studies.SEARCH), published.cells(studies.SEARCH))),
        theoretical_claims=list(theory.claims(checks, complexity, measured)),
        margins=list(theory.margins(checks, published.table("theory", "theory-controls"))),
        corrections=corrections,
        corrected_lemmas=theory.corrected_lemmas(measured),
        best_settings=[best for env, grid in judged.items() for best in procedure.best_settings(env, grid)],
        ladder=list(procedure.ladder(theirs[SWIMMER], stated[SWIMMER])),
        steps=list(experiments.steps(runs[studies.LADDER], published.cells(studies.LADDER))),
        ratios_over_steps=experiments.ratios_over_steps(
            runs[studies.LADDER], published.cells(studies.LADDER)
        ),
        averaging=[pair for each in pairs.values() for pair in each],
        repeats=list(experiments.repeats(runs[studies.REPEATS])),
        transfers=list(departures.transfers(published.table(studies.MAIN, "ars-policies"))),
        running_means=list(
            departures.running_means(all_runs, all_curves, published.table(studies.MAIN, "running-mean"))
        ),
        engines=list(
            agreement.twice(published.made_by_mujoco(), runs[studies.ENGINES].query("method != 'btp'"))
        ),
        task_versions=list(agreement.twice(main, _with_the_tables_settings(published))),
        replays=list(
            agreement.replays(all_runs, pd.concat(published.table(name, "replayed") for name in reported))
        ),
        btp_targets=list(
            btp.targets(runs[studies.BTP_RESULTS], published.table(studies.BTP_RESULTS, "replayed"))
        ),
        btp_costs=list(btp.costs(btp.beside_rivals(runs[studies.BTP_RESULTS], main))),
        btp_ablation=list(experiments.variants(runs[studies.BTP_ABLATION], btp.BTP)),
        btp_unseen=list(btp.returns(*published.with_curves(studies.BTP_RESULTS))),
    )


def _with_the_tables_settings(published: Published) -> pd.DataFrame:
    """The runs on -v5 that differ from the table's in nothing but the version of the task."""
    table = [replace(cell, env=task_name(cell.env)) for cell in published.cells(studies.MAIN)]
    cells = published.cells(studies.ON_V5)
    alike = [(cell.env, cell.name) for cell in cells if replace(cell, env=task_name(cell.env)) in table]
    return published.runs[studies.ON_V5].merge(pd.DataFrame(alike, columns=["env", "method"]))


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
