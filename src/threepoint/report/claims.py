"""The paper's claims, in our words, each with the findings that decide it."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import pandas as pd

from threepoint.analysis.labels import label
from threepoint.analysis.thresholds import published_table
from threepoint.report.evidence import (
    FAILS,
    HOLDS,
    NOT_RUN,
    UNDECIDED,
    Finding,
    advantage,
    advantage_of_either,
    count,
    published_count,
)
from threepoint.report.published import MAIN, Published, task_name
from threepoint.theory.complexity import GAIN

SWIMMER, HOPPER, CHEETAH, ANT, HUMANOID = TASKS = tuple(published_table().index)


class Claim(NamedTuple):
    text: str
    source: str  # in the paper
    findings: list[Finding]
    needs_all: bool = True  # or else one finding is enough

    @property
    def verdict(self) -> str:
        decisive, otherwise = (FAILS, HOLDS) if self.needs_all else (HOLDS, FAILS)
        verdicts = {finding.verdict for finding in self.findings}
        return decisive if decisive in verdicts else UNDECIDED if UNDECIDED in verdicts else otherwise

    def evidence(self) -> list[dict[str, str]]:
        """The findings, with those that say the same in one."""
        places = defaultdict(list)
        for finding in self.findings:
            places[finding.verdict, finding.evidence].append(finding.where)
        return [
            Finding(", ".join(where), verdict, text)._asdict() for (verdict, text), where in places.items()
        ]

    def in_brief(self) -> str:
        """The first finding that decides it, or else where it stands."""
        if self.verdict != UNDECIDED:
            first = next(finding for finding in self.findings if finding.verdict == self.verdict)
            return f"{first.where}: {first.evidence}"
        places = defaultdict(list)
        for finding in self.findings:
            places[NOT_RUN if finding.evidence == NOT_RUN else finding.verdict].append(finding.where)
        return "; ".join(f"{', '.join(where)}: {state}" for state, where in places.items())


def all_claims(published: Published) -> list[Claim]:
    return [*experimental_claims(published.runs[MAIN]), *theoretical_claims(published)]


def tally(claims: list[Claim]) -> str:
    verdicts = Counter(claim.verdict for claim in claims)
    return (
        f"Of the paper's {len(claims)} claims we confirm {verdicts[HOLDS]}, contradict {verdicts[FAILS]}, "
        f"and leave {verdicts[UNDECIDED]} undecided at this budget."
    )


def claims_table(claims: list[Claim]) -> pd.DataFrame:
    """One row for each finding."""
    return pd.DataFrame(
        [
            (claim.text, claim.source, claim.verdict, *finding)
            for claim in claims
            for finding in claim.findings
        ],
        columns=["claim", "source", "verdict", "where", "finding", "evidence"],
    )


def experimental_claims(runs: pd.DataFrame) -> Iterator[Claim]:
    # The paper's table chooses the form of ARS, so that our results cannot.
    best_ars = {env: _fastest_published(env, "ars-v1t", "ars-v2t") for env in TASKS if env != HUMANOID}
    yield Claim(
        "SMTP needs far fewer episodes than STP on all five tasks, which we read as at most half",
        "Figure 1",
        [advantage(runs, env, "smtp", "stp", factor=2) for env in TASKS],
    )
    yield Claim(
        "On Ant and Humanoid, SMTP needs at most half of STP's episodes",
        "Section 5",
        [advantage(runs, env, "smtp", "stp", factor=2) for env in (ANT, HUMANOID)],
    )
    yield Claim(
        "SMTP-IS needs fewer episodes than STP-IS",
        "Section 5",
        [advantage(runs, env, "smtp-is", "stp-is") for env in TASKS],
    )
    yield Claim(
        "SMTP-IS improves on SMTP on some tasks",
        "Section 5",
        [advantage(runs, env, "smtp-is", "smtp") for env in (CHEETAH, ANT)],
        needs_all=False,
    )
    for method in ("smtp", "smtp-is"):
        yield Claim(
            f"{label(method)} reaches the thresholds in the published number of episodes, with the paper's K",
            "Table 2",
            [count(runs, env, method) for env in TASKS],
        )
    yield Claim(
        "SMTP or SMTP-IS beats ARS on all tasks but Humanoid",
        "Section 5",
        [advantage_of_either(runs, env, ars) for env, ars in best_ars.items()],
    )
    for rival in ("ng-lin", "trpo-nn"):
        yield Claim(
            f"SMTP or SMTP-IS beats {label(rival)} on all tasks but Humanoid",
            "Sections 5, 6",
            [advantage_of_either(runs, env, rival) for env in best_ars],
        )
    yield Claim(
        "On Humanoid SMTP is comparable to ARS, which we read as within a factor of two",
        "Section 5",
        [advantage(runs, HUMANOID, "smtp", "ars-v2t", factor=0.5)],
    )
    yield Claim(
        "SMTP and SMTP-IS outperform all the baselines, on every task",
        "Abstract, Section 1",
        list(_by_its_own_table()),
    )


def _by_its_own_table() -> Iterator[Finding]:
    for env in TASKS:
        method = _fastest_published(env, "smtp", "smtp-is")
        rival = _fastest_published(env, "ars-v1t", "ars-v2t", "ng-lin", "trpo-nn")
        if published_count(env, rival) < published_count(env, method):
            counts = (f"{published_count(env, name):,.0f} for {label(name)}" for name in (rival, method))
            yield Finding(task_name(env), FAILS, f"the paper's own table has {' and '.join(counts)}")


def _fastest_published(env: str, *methods: str) -> str:
    return min(methods, key=lambda method: published_count(env, method))


def theoretical_claims(published: Published) -> Iterator[Claim]:
    checks, findings = published.theory(), published.theory("theory-findings")
    measured = findings.set_index("finding")["measured"]
    printed = checks[checks["form"] == "printed"]

    yield Claim(
        "The lemmas and theorems hold for the algorithms that their proofs analyse",
        "Sections 3, 4, E",
        [_checked("Anchored form", checks[checks["form"] == "anchored"])],
    )
    excess = measured["SMTP as printed breaks Theorem 3.4"]
    yield Claim(
        "SMTP as printed converges at the stated rates",
        "Theorems 3.1–3.5",
        [
            _checked("Four dimensions", printed[printed["statement"].str.startswith("Theorem 3")]),
            Finding(
                "One dimension",
                _verdict(excess <= 1),
                f"the error is {excess:.2f} times the bound of Theorem 3.4",
            ),
        ],
    )
    yield Claim(
        "SMTP-IS as printed converges at the stated rates",
        "Theorems E.1–E.5",
        [_checked("Four dimensions", printed[printed["statement"].str.startswith("Theorem E")])],
    )
    broken = {
        "SMTP with a decreasing step": measured["With a varying step, SMTP as printed breaks Lemma 3.1"],
        "SMTP-IS": measured["SMTP_IS as printed breaks Lemma 4.1"],
    }
    yield Claim(
        "The key lemmas hold for the printed algorithms",
        "Lemmas 3.1, 4.1",
        [
            Finding(name, _verdict(not share), f"broken in {share:.0%} of iterations")
            for name, share in broken.items()
        ],
    )
    sweeps = published.theory("theory-complexity")
    gain = sweeps[sweeps["sweep"] == GAIN].sort_values("predicted").iloc[-1]
    evidence = (
        f"SMTP needs {gain.measured:.1f} times the iterations, where the bounds predict {gain.predicted:.1f}"
    )
    yield Claim(
        "Importance sampling is faster where the coordinates' constants differ",
        "Section 4",
        [Finding("Quadratic", _verdict(gain.measured > 1), evidence)],
    )
    ratio = measured["SMTP_IS does not always have the better bound"]
    evidence = (
        f"its convex bound is {ratio:.0f} times SMTP's, growing with the dimension; "
        "the assumption meant to exclude this has ≥ for ≤"
    )
    yield Claim(
        "SMTP-IS has the better bound in all cases, up to a constant",
        "Section E.4",
        [Finding("Round bowl", _verdict(ratio <= 1), evidence)],
    )


def _checked(where: str, checks: pd.DataFrame) -> Finding:
    failed = checks[checks["verdict"] != "holds"]
    excesses = [
        f"the error is {row.worst_ratio:.0f} ± {row.standard_error:.0f} times the bound of {row.statement}"
        for row in failed.itertuples()
    ]
    evidence = "; ".join([f"{len(checks) - len(failed)} of {len(checks)} checks pass", *excesses])
    return Finding(where, _verdict(failed.empty), evidence)


def _verdict(holds: bool) -> str:
    return HOLDS if holds else FAILS
