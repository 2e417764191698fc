"""Every number, verdict and table that the PDF prints, ready for Typst. Its source holds no result."""

from typing import Any

from smtp_report.findings.premises import premises
from smtp_report.findings.stored import Findings
from smtp_report.paper_table import task_name
from smtp_report.published import MAIN
from smtp_report.words import agreement, btp, claims, experiments, table
from smtp_report.words.blocks import tables
from smtp_report.words.phrases import interval, number, summary
from threepoint.analysis.labels import label

FORMAT = 3


def facts(found: Findings) -> dict[str, Any]:
    (longer_control,) = found.longer_control
    return {
        "format": FORMAT,
        "unfinished": [name for name, each in found.progress.items() if each.finished < each.planned],
        "runs": {"finished": found.progress[MAIN].finished, "planned": found.progress[MAIN].planned},
        "hours": number(found.hours),
        "processors": found.processors,
        "simulators": [f"Gymnasium {gymnasium} and MuJoCo {mujoco}" for gymnasium, mujoco in found.versions],
        "methods": [label(method) for method in table.COLUMNS],
        "table": table.in_the_papers_shape(found.table),
        "tables": {
            name: {"columns": list(each.columns), "rows": each.to_numpy().tolist()}
            for name, each in tables(found).items()
        },
        "longer-control": summary(longer_control.outcome) | {"Budget": number(longer_control.outcome.budget)},
        "theory": {claim.name: claims.evidence(claim.findings[0]) for claim in found.theoretical_claims},
        "procedure": {
            f"{each.method} on {task_name(each.env)}": number(each.count) for each in found.best_settings
        },
        "ladder": {
            rung.change: {"stp": number(rung.stp.value), "smtp": number(rung.smtp.value)}
            | {"ratio": interval(rung.ratio, 2)}
            for rung in found.ladder
        },
        "best-step": {method: experiments.best_step(found.steps, method) for method in ("stp", "smtp")},
        "small-step": {each.name: summary(each.outcome) for each in found.small_step},
        "repeats": experiments.best_returns(found.repeats),
        "searches": {
            f"{each.method} on {task_name(each.env)}": {"runs": each.runs, "as-fast": each.runs_as_fast}
            for each in found.searches
        },
        "averaging": experiments.averaging_facts(found.averaging_in_the_table),
        "engines": agreement.twice_facts(found.engines),
        "task-versions": agreement.twice_facts(found.task_versions),
        "btp-design": btp.design_effort(found.btp_design),
        "premises": premises(found),
    }
