"""The paper's claims, in our words, each with the findings that decide it. No evidence is counted twice."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import pandas as pd

from smtp_report.findings import theory
from smtp_report.findings.lead import Lead, claimed
from smtp_report.findings.pace import Pace
from smtp_report.findings.table import Entry
from smtp_report.findings.verdicts import FAILS, HOLDS, UNDECIDED, Finding, Verdict, overall
from smtp_report.paper_table import TASKS
from threepoint.analysis.labels import label
from threepoint.theory import findings as corrections

_LEADS = {
    "momentum-helps": ("SMTP needs far fewer episodes than STP, which we read as at most half", "Figure 1"),
    "momentum-helps-importance-sampling": ("SMTP-IS needs fewer episodes than STP-IS", "Section 5"),
    "importance-sampling-helps": ("SMTP-IS improves on SMTP on some tasks", "Section 5"),
    "beats-ars": ("SMTP or SMTP-IS needs fewer episodes than ARS", "Section 5"),
    "beats-ng-lin": ("SMTP or SMTP-IS needs fewer episodes than NG-lin", "Sections 5, 6"),
    "beats-trpo-nn": ("SMTP or SMTP-IS needs fewer episodes than TRPO-nn", "Sections 5, 6"),
    "comparable-on-humanoid": (
        "SMTP is comparable to ARS, which we read as within a factor of two",
        "Section 5",
    ),
}
_OF_A_COUNT = {Pace.SLOWER: FAILS, Pace.UNDECIDED: UNDECIDED, Pace.ALIKE: HOLDS, Pace.FASTER: HOLDS}


@dataclass(frozen=True)
class Count(Finding):
    entry: Entry


@dataclass(frozen=True)
class NotRun(Finding):
    pass


AnyFinding = Lead | Count | theory.OfTheory | NotRun


@dataclass(frozen=True)
class Claim:
    name: str  # by which prose refers to it
    text: str
    source: str  # in the paper
    findings: Sequence[AnyFinding]
    needs_all: bool = True  # or else one finding is enough

    @property
    def verdict(self) -> Verdict:
        return overall((finding.verdict for finding in self.findings), self.needs_all)


def experimental_claims(table: Sequence[Entry], leads: Sequence[Lead]) -> Iterator[Claim]:
    for method in ("smtp", "smtp-is"):
        counts: dict[str, AnyFinding] = {
            entry.env: Count(entry.env, _OF_A_COUNT[entry.beside.pace], entry)
            for entry in table
            if entry.method == method and entry.beside
        }
        text = f"{label(method)} needs no more episodes than the paper's table says"
        yield Claim(f"counts-of-{method}", text, "Table 2", _on_each(TASKS, counts))
    for name, (text, source) in _LEADS.items():
        tasks = [env for env in TASKS if name in (claim.name for claim in claimed(env))]
        findings = _on_each(tasks, {lead.where: lead for lead in leads if lead.claim == name})
        yield Claim(name, text, source, findings, needs_all=name != "importance-sampling-helps")


def _on_each(tasks: Sequence[str], found: dict[str, AnyFinding]) -> list[AnyFinding]:
    return [found.get(env, NotRun(env, UNDECIDED)) for env in tasks]


def theoretical_claims(
    checks: pd.DataFrame, complexity: pd.DataFrame, measured: dict[str, float]
) -> Iterator[Claim]:
    anchored, printed = (checks[checks["form"] == form] for form in ("anchored", "printed"))
    yield Claim(
        "anchored-theory",
        "The two key lemmas and the ten theorems hold for the algorithms that their proofs analyse",
        "Sections 3, 4, E",
        [theory.checked("Four dimensions", anchored)],
    )
    yield Claim(
        "printed-theory",
        "They hold for the algorithms as printed, also where the step varies",
        "Algorithms 1, 2",
        [
            theory.checked("Four dimensions", printed),
            theory.counterexample("One dimension", "Theorem 3.4", measured[corrections.BREAKS_THEOREM_3_4]),
            theory.violations("A decreasing step", "Lemma 3.1", measured[corrections.BREAKS_LEMMA_3_1]),
        ],
    )
    yield Claim(
        "importance-sampling-gains",
        "Importance sampling is faster where the coordinates' constants differ",
        "Section 4",
        [theory.gain("A quadratic", complexity)],
    )
