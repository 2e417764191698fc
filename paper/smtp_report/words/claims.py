"""The evidence on the paper's claims."""

from collections.abc import Sequence
from typing import assert_never

import pandas as pd

from smtp_report.findings import theory
from smtp_report.findings.claims import AnyFinding, Claim, Count, NotRun
from smtp_report.findings.lead import Lead
from smtp_report.findings.verdicts import ONE_SEARCH
from smtp_report.paper_table import TASKS, paper_count, task_name
from smtp_report.words.phrases import NOT_RUN, interval, listed, median, number
from threepoint.analysis.labels import label


def findings_table(claims: Sequence[Claim]) -> pd.DataFrame:
    """One row for each finding."""
    return pd.DataFrame(
        [
            (claim.text, claim.source, claim.verdict, task_name(each.where), each.verdict, evidence(each))
            for claim in claims
            for each in claim.findings
        ],
        columns=["claim", "source", "verdict", "where", "finding", "evidence"],
    )


def by_task_table(claims: Sequence[Claim]) -> pd.DataFrame:
    """A row for each claim about the tasks. A cell is empty where the paper does not make it."""
    rows = []
    for claim in claims:
        found = {finding.where: _in_short(finding) for finding in claim.findings}
        rows.append([f"{claim.text} (its {claim.source})", *(found.get(env, "") for env in TASKS)])
    return pd.DataFrame(rows, columns=["Claim", *map(task_name, TASKS)])


def _in_short(finding: AnyFinding) -> str:
    if isinstance(finding, NotRun):
        return NOT_RUN
    return "same search" if finding.verdict == ONE_SEARCH else finding.verdict


def theory_table(claims: Sequence[Claim]) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "Claim": f"{claim.text} (its {claim.source})",
            "Verdict": claim.verdict,
            "Evidence": " ".join(f"{each.where}: {evidence(each)}." for each in claim.findings),
        }
        for claim in claims
    )


def evidence(finding: AnyFinding) -> str:
    match finding:
        case NotRun():
            return NOT_RUN
        case Count(entry=entry):
            ours, theirs = entry.outcome, number(paper_count(entry.env, entry.method))
            return f"{ours.solved} of {ours.seeds} seeds solve it; median {median(ours)}; paper {theirs}"
        case Lead(method=method, rival=rival, chance=chance):
            if finding.verdict == ONE_SEARCH:
                return f"tuning gives {label(method)} and {label(rival)} the same trial points"
            return f"a seed of {label(method)} beats one of {label(rival)} with chance {interval(chance, 2)}"
        case theory.Checks():
            return _checks(finding)
        case theory.Counterexample(statement=statement, error_over_bound=excess):
            return f"the error is {excess:.2f} times the bound of {statement}"
        case theory.Violations(statement=statement, share_of_iterations=share):
            return f"{statement} is broken in {100 * share:.0f} % of the iterations"
        case theory.Gain(measured=measured, predicted=predicted):
            return f"SMTP needs {measured:.1f} times the iterations, where the bounds predict {predicted:.1f}"
    assert_never(finding)


def _checks(checks: theory.Checks) -> str:
    passed = f"{checks.total - len(checks.failed)} of {checks.total} checks pass"
    failed = list(dict.fromkeys(each.statement for each in checks.failed))
    return f"{passed}, and the others are of {listed(failed)}" if failed else passed
