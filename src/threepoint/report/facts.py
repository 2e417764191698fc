"""Every number and verdict that the report prints. Its Typst source holds no result."""

import json
from collections import Counter
from typing import Any

import pandas as pd

from threepoint.report import block, claims, evidence, experiments, grids, tables
from threepoint.report.published import (
    BTP_ABLATION,
    BTP_CONTROL,
    BTP_WALKER,
    CONTROL,
    IMPORTANCE,
    MAIN,
    MOMENTUM,
    REPEATS,
    STEPS,
    Published,
)
from threepoint.runs.record import read_record

FORMAT = 1


def facts_json(published: Published) -> str:
    runs, stated = published.runs, claims.all_claims(published)
    checks, counts = published.theory(), grids.counts_by_setting(published.studies[STEPS], runs[STEPS])
    facts = {
        "format": FORMAT,
        "progress": published.progress()._asdict(),
        "processors": _made_with(published, "{processor}"),
        "simulators": _made_with(published, "Gymnasium {versions[gymnasium]} and MuJoCo {versions[mujoco]}"),
        "summary": claims.tally(stated),
        "claims": [
            {
                "text": claim.text,
                "source": claim.source,
                "verdict": claim.verdict,
                "evidence": claim.evidence(),
            }
            for claim in stated
        ],
        "counts": _table(tables.counts_table(runs[MAIN])),
        "counts_by_verdict": evidence.counts_by_verdict(runs[MAIN]),
        "control": _table(tables.counts_table(runs[CONTROL])),
        "winners": _table(tables.winners_table(published.trials())),
        "repeats": _table(experiments.repeats_table(runs[REPEATS])),
        "momentum": _table(experiments.variants_table(runs[MOMENTUM])),
        "average": experiments.average_answers(runs[MOMENTUM]),
        "importance": _table(experiments.variants_table(runs[IMPORTANCE])),
        "sampling": experiments.sampling_answers(runs[IMPORTANCE]),
        "grids": {"stp": len(grids.STP_GRID), "smtp": len(grids.SMTP_GRID), "tunings": f"{grids.TUNINGS:,}"},
        "gaps": _table(grids.gaps_table(counts)),
        "unequal_tuning": grids.gap_answers(counts),
        "checks": {
            form: {"all": len(rows), "held": int((rows["verdict"] == "holds").sum())}
            for form, rows in checks.groupby("form")
        },
        "corrections": _table(_corrections(published.theory("theory-findings"))),
        "btp": _btp(published),
    }
    return json.dumps(facts, indent=1, ensure_ascii=False) + "\n"


def _btp(published: Published) -> dict[str, Any]:
    runs = published.runs
    return {
        "progress": published.progress("btp-")._asdict(),
        "search": block.search_effort(published.btp_design()),
        "targets": _table(block.targets_table(runs[MAIN])),
        "targets_met": block.targets_answers(runs[MAIN]),
        "control": _table(block.control_table(runs[BTP_CONTROL])),
        "against_ars": block.control_answers(runs[BTP_CONTROL]),
        "ablation": _table(block.ablation_table(runs[BTP_ABLATION])),
        "ingredients": block.ablation_answers(runs[BTP_ABLATION]),
        "walker": _table(block.rewards_table(runs[BTP_WALKER])),
    }


def _table(table: pd.DataFrame) -> dict[str, Any]:
    return {"columns": list(table.columns), "rows": table.to_numpy().tolist()}


def _corrections(findings: pd.DataFrame) -> pd.DataFrame:
    return findings.assign(measured=findings["measured"].map("{:.3g}".format)).rename(columns=str.capitalize)


def _made_with(published: Published, template: str) -> list[str]:
    """What the records say, the commonest first."""
    records = (read_record(folder) for study in published.studies.values() for folder in study.runs())
    names = Counter(template.format(**record) for record in records if record)
    return [name for name, _ in names.most_common()]
