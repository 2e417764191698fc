"""Verdicts on the paper's theory, from the tables that the theory's notebook writes."""

from dataclasses import dataclass

import pandas as pd

from threepoint.report.findings.verdicts import FAILS, HOLDS, Finding, Verdict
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
    share_of_iterations: float


@dataclass(frozen=True)
class Gain(Finding):
    """SMTP's iterations over those of SMTP-IS."""

    measured: float
    predicted: float


@dataclass(frozen=True)
class WorseBound(Finding):
    over_smtps: float


OfTheory = Checks | Counterexample | Violations | Gain | WorseBound


def checked(where: str, checks: pd.DataFrame) -> Checks:
    failed = [
        FailedCheck(row.statement, row.worst_ratio, row.standard_error)
        for row in checks[checks["verdict"] != "holds"].itertuples()
    ]
    return Checks(where, _verdict(not failed), len(checks), failed)


def counterexample(where: str, statement: str, error_over_bound: float) -> Counterexample:
    return Counterexample(where, _verdict(error_over_bound <= 1), statement, error_over_bound)


def violations(where: str, share_of_iterations: float) -> Violations:
    return Violations(where, _verdict(not share_of_iterations), share_of_iterations)


def gain(where: str, complexity: pd.DataFrame) -> Gain:
    """Where the largest one is predicted."""
    point = complexity[complexity["sweep"] == GAIN].sort_values("predicted").iloc[-1]
    return Gain(where, _verdict(point.measured > 1), float(point.measured), float(point.predicted))


def worse_bound(where: str, over_smtps: float) -> WorseBound:
    return WorseBound(where, _verdict(over_smtps <= 1), over_smtps)


def _verdict(holds: bool) -> Verdict:
    return HOLDS if holds else FAILS
