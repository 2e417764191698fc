"""Every number, verdict and table that the PDF prints, ready for Typst. Its source holds no result."""

from typing import Any

from smtp_report.findings.agreement import share_better
from smtp_report.findings.stored import Findings
from smtp_report.paper_table import paper_count, task_name
from smtp_report.published import MAIN
from smtp_report.words import agreement, leads, procedure, searches, table, theory
from smtp_report.words.blocks import tables
from smtp_report.words.phrases import interval, number, reached
from threepoint.analysis.statistics import standing

FORMAT = 4
_ONLY_IN_THE_MANUAL = "cells", "progress", "task-versions", "engines", "winners"


def facts(found: Findings) -> dict[str, Any]:
    # ARS V2-t has its authors' settings, so it shows how far from a published count our tasks may put us.
    control = {
        entry.env: entry for entry in (*found.table, *found.longer_control) if entry.method == "ars-v2t"
    }
    slower = [entry.outcome.median.value / paper_count(env, "ars-v2t") for env, entry in control.items()]
    engines = share_better(found.engines)
    return {
        "format": FORMAT,
        "runs": {"finished": found.progress[MAIN].finished, "planned": found.progress[MAIN].planned},
        "hours": number(found.hours),
        "processors": found.processors,
        "simulators": [f"Gymnasium {gymnasium} and MuJoCo {mujoco}" for gymnasium, mujoco in found.versions],
        "tables": {
            name: {"columns": list(each.columns), "rows": each.to_numpy().tolist()}
            for name, each in tables(found).items()
            if not name.startswith("btp") and name not in _ONLY_IN_THE_MANUAL
        },
        "cells": table.cell_facts(found.table),
        "smallest-k": table.cell_facts(found.smallest_k),
        "longer-control": table.cell_facts(found.longer_control),
        "control": {"least": number(min(slower), 1), "most": number(max(slower), 1)},
        "leads": leads.lead_facts(found.leads),
        "leads-at-smallest-k": leads.lead_facts(found.leads_at_smallest_k),
        "averaging": leads.averaging_facts(found.averaging),
        "ratio-over-steps": leads.ratio_text(found.ratios_over_steps),
        "grids": searches.grid_facts(found.grids),
        "procedure": procedure.best_facts(found.best_settings),
        "ladder": procedure.ladder_facts(found.ladder),
        "repeats": {
            f"{task_name(each.env)} {each.name}": {
                "best-return": number(each.outcome.best_return),
                "standing": each.probability and standing(each.probability),
            }
            for each in found.repeats
        },
        "running-mean": {
            f"{each.method} {each.repeats}": {
                "reached": reached(each.running),
                "probability": interval(each.probability, 2),
                "standing": standing(each.probability),
            }
            for each in found.running_means
        },
        "transfers": {
            task_name(each.env): {"policies": str(each.policies), "falling": str(each.falling)}
            for each in found.transfers
        },
        "replays": {
            "policies": number(sum(task.replayed for task in found.replays)),
            "passing": number(sum(task.passing for task in found.replays)),
        },
        "engines": agreement.twice_facts(found.engines)
        | {"agree": engines and standing(engines) == "undecided"},
        "task-versions": agreement.twice_facts(found.task_versions),
        "theory": {
            claim.name: {"verdict": claim.verdict, "evidence": theory.evidence(claim.findings[0])}
            for claim in found.theoretical_claims
        },
        "corrected-lemmas": found.corrected_lemmas,
    }
