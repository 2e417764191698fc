"""The findings that prose restates. The PDF's source names the value that each sentence was written for."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from smtp_report.findings.agreement import share_better
from smtp_report.findings.experiments import Variant
from smtp_report.findings.pace import Pace
from smtp_report.findings.stored import Findings
from smtp_report.paper_table import task_name
from threepoint.analysis.statistics import standing


def premises(found: Findings) -> dict[str, Any]:
    by_task: dict[str, dict[str, Any]] = defaultdict(dict)
    for entry in found.table:
        by_task[entry.method][task_name(entry.env)] = entry.beside and entry.beside.pace
    for lead in found.leads:
        by_task[lead.claim][task_name(lead.where)] = lead.verdict
    for each in found.repeats:
        agreeing = by_task["k-that-agree"].setdefault(task_name(each.env), [])
        if each.beside and each.beside.pace == Pace.ALIKE:
            agreeing.append(int(each.name))
    share = share_better(found.engines)
    return {
        **by_task,
        **{claim.name: claim.verdict for claim in found.theoretical_claims},
        "corrected-lemmas": found.corrected_lemmas,
        "engines-agree": bool(share and share.low < 0.5 < share.high),
        "versions-that-differ": [
            f"{cell.method} on {cell.task}"
            for cell in found.task_versions
            if standing(cell.chance) != "undecided"
        ],
        "k-that-differ": _differing(found.repeats),
        "sampling-that-differs": _differing(found.importance),
        "small-steps-that-differ": _differing(found.small_step),
        "small-steps": [each.beside and each.beside.pace for each in found.small_step],
        "btp-targets": [target.verdict for target in found.btp_targets],
        "btp-rivals-that-differ": _differing(found.btp_same_policy),
        "btp-variants-that-differ": _differing(found.btp_ablation),
    }


def _differing(variants: Sequence[Variant]) -> dict[str, list[str]]:
    """On each task, those that are better or worse than their reference beyond chance."""
    found: dict[str, list[str]] = {task_name(each.env): [] for each in variants}
    for each in variants:
        if each.chance and (side := standing(each.chance)) != "undecided":
            found[task_name(each.env)].append(f"{each.name} is {side}")
    return found
