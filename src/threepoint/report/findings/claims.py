"""The paper's claims, in our words, each with the findings that decide it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import pandas as pd

from threepoint.analysis.labels import label
from threepoint.report.findings import theory
from threepoint.report.findings.verdicts import (
    FAILS,
    HOLDS,
    UNDECIDED,
    Finding,
    OfRuns,
    Verdict,
    advantage,
    advantage_of_either,
    count,
)
from threepoint.report.paper_table import ANT, CHEETAH, HUMANOID, TASKS, fastest_in_paper, paper_count
from threepoint.theory import findings as corrections


@dataclass(frozen=True)
class BeatenInPaper(Finding):
    """The paper's own counts, the winner's first."""

    counts: dict[str, float]


AnyFinding = OfRuns | theory.OfTheory | BeatenInPaper


@dataclass(frozen=True)
class Claim:
    name: str  # by which prose refers to it
    text: str
    source: str  # in the paper
    findings: Sequence[AnyFinding]
    needs_all: bool = True  # or else one finding is enough

    @property
    def verdict(self) -> Verdict:
        decisive, otherwise = (FAILS, HOLDS) if self.needs_all else (HOLDS, FAILS)
        verdicts = {finding.verdict for finding in self.findings}
        return decisive if decisive in verdicts else UNDECIDED if UNDECIDED in verdicts else otherwise


def experimental_claims(runs: pd.DataFrame) -> Iterator[Claim]:
    # The paper's table chooses the form of ARS, so that our results cannot.
    best_ars = {env: fastest_in_paper(env, "ars-v1t", "ars-v2t") for env in TASKS if env != HUMANOID}
    yield Claim(
        "momentum-helps",
        "SMTP needs far fewer episodes than STP on all five tasks, which we read as at most half",
        "Figure 1",
        [advantage(runs, env, "smtp", "stp", factor=2) for env in TASKS],
    )
    yield Claim(
        "momentum-helps-on-large-tasks",
        "On Ant and Humanoid, SMTP needs at most half of STP's episodes",
        "Section 5",
        [advantage(runs, env, "smtp", "stp", factor=2) for env in (ANT, HUMANOID)],
    )
    yield Claim(
        "momentum-helps-importance-sampling",
        "SMTP-IS needs fewer episodes than STP-IS",
        "Section 5",
        [advantage(runs, env, "smtp-is", "stp-is") for env in TASKS],
    )
    yield Claim(
        "importance-sampling-helps",
        "SMTP-IS improves on SMTP on some tasks",
        "Section 5",
        [advantage(runs, env, "smtp-is", "smtp") for env in (CHEETAH, ANT)],
        needs_all=False,
    )
    for method in ("smtp", "smtp-is"):
        yield Claim(
            f"counts-of-{method}",
            f"{label(method)} reaches the thresholds in the paper's number of episodes, with its K",
            "Table 2",
            [count(runs, env, method) for env in TASKS],
        )
    yield Claim(
        "beats-ars",
        "SMTP or SMTP-IS beats ARS on all tasks but Humanoid",
        "Section 5",
        [advantage_of_either(runs, env, ars) for env, ars in best_ars.items()],
    )
    for rival in ("ng-lin", "trpo-nn"):
        yield Claim(
            f"beats-{rival}",
            f"SMTP or SMTP-IS beats {label(rival)} on all tasks but Humanoid",
            "Sections 5, 6",
            [advantage_of_either(runs, env, rival) for env in best_ars],
        )
    yield Claim(
        "comparable-on-humanoid",
        "On Humanoid SMTP is comparable to ARS, which we read as within a factor of two",
        "Section 5",
        [advantage(runs, HUMANOID, "smtp", "ars-v2t", factor=0.5)],
    )
    yield Claim(
        "beats-all",
        "SMTP and SMTP-IS outperform all the baselines, on every task",
        "Abstract, Section 1",
        list(_by_its_own_table()),
    )


def _by_its_own_table() -> Iterator[BeatenInPaper]:
    for env in TASKS:
        method = fastest_in_paper(env, "smtp", "smtp-is")
        rival = fastest_in_paper(env, "ars-v1t", "ars-v2t", "ng-lin", "trpo-nn")
        if paper_count(env, rival) < paper_count(env, method):
            yield BeatenInPaper(env, FAILS, {name: paper_count(env, name) for name in (rival, method)})


def theoretical_claims(
    checks: pd.DataFrame, complexity: pd.DataFrame, measurements: pd.DataFrame
) -> Iterator[Claim]:
    measured = measurements.set_index("finding")["measured"].to_dict()
    anchored = theory.checked("Anchored form", checks[checks["form"] == "anchored"])
    printed = checks[checks["form"] == "printed"]
    yield Claim(
        "anchored-theory",
        "The two key lemmas and the ten theorems hold for the algorithms that their proofs analyse",
        "Sections 3, 4, E",
        [replace(anchored, corrected_lemmas=theory.corrected_lemmas(measured))],
    )
    yield Claim(
        "printed-smtp",
        "SMTP as printed converges at the stated rates",
        "Theorems 3.1–3.5",
        [
            theory.checked("Four dimensions", printed[printed["statement"].str.startswith("Theorem 3")]),
            theory.counterexample("One dimension", "Theorem 3.4", measured[corrections.BREAKS_THEOREM_3_4]),
        ],
    )
    yield Claim(
        "printed-smtp-is",
        "SMTP-IS as printed converges at the stated rates",
        "Theorems E.1–E.5",
        [theory.checked("Four dimensions", printed[printed["statement"].str.startswith("Theorem E")])],
    )
    yield Claim(
        "printed-key-lemmas",
        "The key lemmas hold for the printed algorithms",
        "Lemmas 3.1, 4.1",
        [
            theory.violations("SMTP with a decreasing step", measured[corrections.BREAKS_LEMMA_3_1]),
            theory.violations("SMTP-IS", measured[corrections.BREAKS_LEMMA_4_1]),
        ],
    )
    yield Claim(
        "importance-sampling-gains",
        "Importance sampling is faster where the coordinates' constants differ",
        "Section 4",
        [theory.gain("Quadratic", complexity)],
    )
    yield Claim(
        "better-bound",
        "SMTP-IS has the better bound in all cases, up to a constant",
        "Section E.4",
        [theory.worse_bound("Round bowl", measured[corrections.WORSE_BOUND])],
    )
