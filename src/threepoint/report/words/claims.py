"""The evidence on the paper's claims."""

import math
from collections import Counter, defaultdict
from typing import assert_never

import pandas as pd

from threepoint.analysis.labels import label
from threepoint.analysis.statistics import Estimate
from threepoint.report.findings import theory
from threepoint.report.findings.claims import AnyFinding, BeatenInPaper, Claim
from threepoint.report.findings.verdicts import (
    FAILS,
    HOLDS,
    UNDECIDED,
    Advantage,
    Count,
    NoneReached,
    NotRun,
    Verdict,
)
from threepoint.report.paper_table import task_name
from threepoint.report.words.phrases import NOT_RUN, listed, ratio, reached


def tally(claims: list[Claim]) -> str:
    verdicts = Counter(claim.verdict for claim in claims)
    return (
        f"Of the paper's {len(claims)} claims we confirm {verdicts[HOLDS]}, contradict {verdicts[FAILS]}, "
        f"and leave {verdicts[UNDECIDED]} undecided at this budget."
    )


def findings_table(claims: list[Claim]) -> pd.DataFrame:
    """One row for each finding."""
    return pd.DataFrame(
        [
            (claim.text, claim.source, claim.verdict, task_name(each.where), each.verdict, evidence(each))
            for claim in claims
            for each in claim.findings
        ],
        columns=["claim", "source", "verdict", "where", "finding", "evidence"],
    )


def brief_table(claims: list[Claim]) -> pd.DataFrame:
    """One row for each claim, in the order of the verdicts."""
    rows = [(c.text, c.verdict, _in_brief(c)) for verdict in Verdict for c in claims if c.verdict == verdict]
    return pd.DataFrame(rows, columns=["The paper claims", "Verdict", "Evidence"])


def _in_brief(claim: Claim) -> str:
    """The first finding that decides it, or else where it stands."""
    if claim.verdict != UNDECIDED:
        first = next(finding for finding in claim.findings if finding.verdict == claim.verdict)
        return f"{task_name(first.where)}: {evidence(first)}"
    places = defaultdict(list)
    for finding in claim.findings:
        places[NOT_RUN if isinstance(finding, NotRun) else finding.verdict].append(task_name(finding.where))
    return "; ".join(f"{', '.join(where)}: {state}" for state, where in places.items())


def all_evidence(claim: Claim) -> list[dict[str, str]]:
    """Its findings, with those that say the same in one."""
    places = defaultdict(list)
    for finding in claim.findings:
        places[finding.verdict, evidence(finding)].append(task_name(finding.where))
    return [
        {"where": ", ".join(where), "verdict": verdict, "evidence": text}
        for (verdict, text), where in places.items()
    ]


def counts_by_verdict(counts: list[Count]) -> dict[str, dict[str, list[str]]]:
    """For each verdict that a count has, the methods on each task."""
    found: dict[str, dict[str, list[str]]] = {verdict: {} for verdict in Verdict}
    for count in counts:
        found[count.verdict].setdefault(task_name(count.where), []).append(label(count.method))
    return {verdict: tasks for verdict, tasks in found.items() if tasks}


def evidence(finding: AnyFinding) -> str:
    match finding:
        case NotRun():
            return NOT_RUN
        case Count():
            return _count(finding)
        case Advantage():
            return _advantage(finding)
        case NoneReached(episodes=episodes, best_returns=returns):
            return f"no seed reaches it in {episodes:,.0f}; mean best reward {_for_each(returns)}"
        case BeatenInPaper(counts=counts):
            return f"the paper's own table has {_for_each(counts)}"
        case theory.Checks():
            return _checks(finding)
        case theory.Counterexample(statement=statement, error_over_bound=excess):
            return f"the error is {excess:.2f} times the bound of {statement}"
        case theory.Violations(share_of_iterations=share):
            return f"broken in {share:.0%} of iterations"
        case theory.Gain(measured=measured, predicted=predicted):
            return f"SMTP needs {measured:.1f} times the iterations, where the bounds predict {predicted:.1f}"
        case theory.WorseBound(over_smtps=times):
            return (
                f"its convex bound is {times:.0f} times SMTP's, growing with the dimension; "
                "the assumption meant to exclude this has ≥ for ≤"
            )
    assert_never(finding)


def _count(count: Count) -> str:
    ours, mean = count.ours, "mean at least" if count.ours.has_miss else "mean"
    numbers = _episodes(ours.episodes)
    if count.judged_in_paper_episodes:
        numbers = f"{ours.episodes.value:,.0f}, or {_episodes(ours.paper_episodes)} in the co-author's unit"
    return f"{reached(ours)} reach it; {mean} {numbers}; paper {count.in_paper:,.0f}"


def _episodes(mean: Estimate) -> str:
    """Seeds that all spent one budget leave no interval to show."""
    return f"{mean.value:,.0f}" if mean.low == mean.high else f"{mean:,.0f}"


def _advantage(found: Advantage) -> str:
    text = f"{label(found.rival)} needs {ratio(found.speed_up)} times the episodes of {label(found.method)}"
    if found.without_the_current_point:
        text += f", or {ratio(found.without_the_current_point)} without the current point's"
    has_count = math.isfinite(found.in_paper)
    text += f"; paper {found.in_paper:.2f}" if has_count else "; in the paper it never reaches it"
    return f"{text}; the other method was {NOT_RUN}" if found.other_method_not_run else text


def _checks(checks: theory.Checks) -> str:
    excesses = (
        f"the error is {each.error_over_bound:.0f} ± {each.standard_error:.0f} "
        f"times the bound of {each.statement}"
        for each in checks.failed
    )
    text = "; ".join([f"{checks.total - len(checks.failed)} of {checks.total} checks pass", *excesses])
    if checks.corrected_lemmas:
        lemmas = listed([f"Lemma {number}" for number in checks.corrected_lemmas])
        text += f"; we correct {lemmas}, which the paper quotes from other work"
    return text


def _for_each(numbers: dict[str, float]) -> str:
    return listed([f"{number:,.0f} for {label(method)}" for method, number in numbers.items()])
