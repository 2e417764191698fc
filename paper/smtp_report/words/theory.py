"""The theory's checks and corrections."""

import math
from collections.abc import Sequence
from typing import assert_never

import pandas as pd

from smtp_report.findings import theory
from smtp_report.findings.theory import Claim, Margins
from smtp_report.words.phrases import NONE, listed


def margins_table(margins: list[Margins]) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "Statement": f"{row.statement}, {row.case}",
            "Anchored, at its worst iteration": _ratio(row.anchored),
            "Anchored, after K iterations": NONE if row.at_the_end is None else _ratio(row.at_the_end),
            "Printed, at its worst iteration": _ratio(row.printed, row.standard_error),
            "Fails if a constant is wrong by": f"{row.noticed} ×" if row.noticed else NONE,
        }
        for row in margins
    )


def _ratio(ratio: float, standard_error: float = math.nan) -> str:
    """One that passes gets the digits that keep it under 1."""
    if ratio > 1:
        spec = ".0f" if ratio > 10 else ".1f"
        return (
            f"**{ratio:{spec}}{'' if math.isnan(standard_error) else f' ± {standard_error:{spec}}'}, fails**"
        )
    if ratio < 0.01:
        return "under 0.01"
    return f"{ratio:.{next((digits for digits in range(2, 7) if round(ratio, digits) < 1), 0)}f}"


def corrections_table(measurements: pd.DataFrame) -> pd.DataFrame:
    return measurements.assign(measured=measurements["measured"].map("{:.3g}".format)).rename(
        columns=str.capitalize
    )


def claims_table(claims: Sequence[Claim]) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "Claim": f"{claim.text} (its {claim.source})",
            "Verdict": claim.verdict,
            "Evidence": " ".join(f"{each.where}: {evidence(each)}." for each in claim.findings),
        }
        for claim in claims
    )


def evidence(finding: theory.OfTheory) -> str:
    match finding:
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
