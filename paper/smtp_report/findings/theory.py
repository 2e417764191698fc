"""Verdicts on the paper's theory, from the tables that the theory's notebook writes."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import pandas as pd

from smtp_report.findings.verdicts import CONTRADICTED, SUPPORTED, Finding, Verdict, worst
from threepoint.theory import findings as corrections
from threepoint.theory.complexity import GAIN


@dataclass(frozen=True)
class FailedCheck:
    statement: str
    error_over_bound: float
    standard_error: float


@dataclass(frozen=True)
class Checks(Finding):
    total: int
    failed: list[FailedCheck]


@dataclass(frozen=True)
class Counterexample(Finding):
    statement: str
    error_over_bound: float


@dataclass(frozen=True)
class Violations(Finding):
    statement: str
    share_of_iterations: float


@dataclass(frozen=True)
class Gain(Finding):
    """SMTP's iterations over those of SMTP-IS."""

    measured: float
    predicted: float


OfTheory = Checks | Counterexample | Violations | Gain


@dataclass(frozen=True)
class Claim:
    name: str  # by which prose refers to it
    text: str
    source: str  # in the paper
    findings: list[OfTheory]

    @property
    def verdict(self) -> Verdict:
        return worst(finding.verdict for finding in self.findings)


def claims(checks: pd.DataFrame, complexity: pd.DataFrame, measured: dict[str, float]) -> Iterator[Claim]:
    anchored, printed = (checks[checks["form"] == form] for form in ("anchored", "printed"))
    yield Claim(
        "anchored-theory",
        "The two key lemmas and the ten theorems hold for the algorithms that their proofs analyse",
        "Sections 3, 4, E",
        [checked("Four dimensions", anchored)],
    )
    yield Claim(
        "printed-theory",
        "They hold for the algorithms as printed, also where the step varies",
        "Algorithms 1, 2",
        [
            checked("Four dimensions", printed),
            counterexample("One dimension", "Theorem 3.4", measured[corrections.BREAKS_THEOREM_3_4]),
            violations("A decreasing step", "Lemma 3.1", measured[corrections.BREAKS_LEMMA_3_1]),
        ],
    )
    yield Claim(
        "importance-sampling-gains",
        "Importance sampling is faster where the coordinates' constants differ",
        "Section 4",
        [gain("A quadratic", complexity)],
    )


def checked(where: str, checks: pd.DataFrame) -> Checks:
    failed = [
        FailedCheck(row.statement, row.worst_ratio, row.standard_error)
        for row in checks[checks["verdict"] != "holds"].itertuples()
    ]
    return Checks(where, _verdict(not failed), len(checks), failed)


def corrected_lemmas(measured: Mapping[str, float]) -> list[str]:
    """Those that are wrong as quoted. The two measurements of F.1 are sampled, and are 1 if it is right."""
    of_f1 = measured[corrections.SPHERE_CONSTANT], measured[corrections.BASIS_NORM]
    is_wrong = {
        "C.1": measured[corrections.BREAKS_LEMMA_C_1] > 1,
        "F.1": not all(math.isclose(value, 1, rel_tol=0.05) for value in of_f1),
    }
    return [lemma for lemma, wrong in is_wrong.items() if wrong]


def counterexample(where: str, statement: str, error_over_bound: float) -> Counterexample:
    return Counterexample(where, _verdict(error_over_bound <= 1), statement, error_over_bound)


def violations(where: str, statement: str, share_of_iterations: float) -> Violations:
    return Violations(where, _verdict(not share_of_iterations), statement, share_of_iterations)


def gain(where: str, complexity: pd.DataFrame) -> Gain:
    """Where the largest one is predicted."""
    point = complexity[complexity["sweep"] == GAIN].sort_values("predicted").iloc[-1]
    return Gain(where, _verdict(point.measured > 1), float(point.measured), float(point.predicted))


@dataclass(frozen=True)
class Margins:
    """The largest error over the bound, among a statement's checks."""

    statement: str
    case: str
    anchored: float
    at_the_end: float | None  # a lemma promises no number of iterations
    printed: float
    standard_error: float  # of `printed`
    noticed: int | None  # the smallest factor in a constant that makes its check fail


def margins(checks: pd.DataFrame, wrong_constants: pd.DataFrame) -> Iterator[Margins]:
    key = ["statement", "case"]
    noticed = wrong_constants[wrong_constants["verdict"] == "fails"].set_index(key)["factor"].to_dict()
    for (statement, case), rows in checks.groupby(key, sort=False):
        anchored = rows[rows["form"] == "anchored"]
        printed = rows[rows["form"] == "printed"].nlargest(1, "worst_ratio").iloc[0]
        yield Margins(
            statement,
            case,
            float(anchored["worst_ratio"].max()),
            float(anchored["final_ratio"].max()) if statement.startswith("Theorem") else None,
            float(printed["worst_ratio"]),
            float(printed["standard_error"]),
            noticed.get((statement, case)),
        )


def _verdict(holds: bool) -> Verdict:
    return SUPPORTED if holds else CONTRADICTED
