"""Every number, verdict and table that the PDF prints, ready for Typst. Its source holds no result."""

from dataclasses import asdict
from typing import Any

import pandas as pd

from threepoint.report.findings.stored import Findings
from threepoint.report.findings.theory import Checks
from threepoint.report.findings.unequal_tuning import IN_PAPER, SMTP_GRID, STP_GRID, TUNINGS
from threepoint.report.paper_table import task_name
from threepoint.report.published import CONTROL, MAIN
from threepoint.report.words import btp, claims, counts, experiments, theory

FORMAT = 2


def facts(found: Findings) -> dict[str, Any]:
    return {
        "format": FORMAT,
        "progress": asdict(found.progress),
        "processors": found.processors,
        "simulators": [f"Gymnasium {gymnasium} and MuJoCo {mujoco}" for gymnasium, mujoco in found.versions],
        "summary": claims.tally(found.claims),
        "claims": [
            {
                "text": claim.text,
                "source": claim.source,
                "verdict": claim.verdict,
                "evidence": claims.all_evidence(claim),
            }
            for claim in found.claims
        ],
        "counts": _table(counts.counts_table(found.thresholds[MAIN], found.means[MAIN])),
        "counts_by_verdict": claims.counts_by_verdict(found.counts),
        "control": _table(counts.counts_table(found.thresholds[CONTROL], found.means[CONTROL])),
        "winners": _table(counts.winners_table(found.winners)),
        "repeats": _table(experiments.variants_table(found.repeats)),
        "momentum": _table(experiments.variants_table(found.momentum)),
        "average": experiments.averaging_answers(found.averaging),
        "importance": _table(experiments.variants_table(found.importance)),
        "sampling": experiments.sampling_answers(found.uniform_sampling),
        "grids": {"stp": len(STP_GRID), "smtp": len(SMTP_GRID), "tunings": f"{TUNINGS:,}"},
        "gaps": _table(experiments.gaps_table(found.unequal_tuning)),
        "unequal_tuning": experiments.tuning_answers(found.unequal_tuning),
        "checks": {
            form.where: {"all": form.total, "held": form.total - len(form.failed)} for form in found.checks
        },
        "corrections": _table(theory.corrections_table(found.corrections)),
        "btp": _btp(found),
        "premises": _premises(found),
    }


def _btp(found: Findings) -> dict[str, Any]:
    return {
        "progress": asdict(found.btp_progress),
        "search": btp.design_effort(found.btp_design),
        "targets": _table(btp.targets_table(found.btp_targets, found.thresholds[MAIN])),
        "targets_met": btp.outcome(found),
        "same_policy": _table(btp.same_policy_table(found.btp_same_policy)),
        "against_ars": btp.same_policy_answers(found.btp_over_ars),
        "ablation": _table(btp.ablation_table(found.btp_ablation)),
        "ingredients": btp.ablation_answers(found.btp_ablation),
        "walker": _table(btp.returns_table(found.btp_walker)),
    }


def _premises(found: Findings) -> dict[str, Any]:
    """The findings that the PDF's prose restates. Its source names the value that it was written for."""
    premises: dict[str, Any] = {claim.name: claim.verdict for claim in found.claims}
    premises["corrected-lemmas"] = [
        lemma
        for claim in found.claims
        for each in claim.findings
        if isinstance(each, Checks)
        for lemma in each.corrected_lemmas
    ]
    premises["btp-further-seeds"] = {task_name(task.env): task.verdict for task in found.btp_further_seeds}
    if tuning := found.unequal_tuning:
        premises["tuning-may-explain-the-ratio"] = tuning.may_explain_the_ratio
        for method in IN_PAPER:
            premises[f"tunings-that-give-{method}"] = tuning.draws_that_give_the_count(method)
    return premises


def _table(table: pd.DataFrame) -> dict[str, Any]:
    return {"columns": list(table.columns), "rows": table.to_numpy().tolist()}
