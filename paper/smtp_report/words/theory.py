"""The theory's checks and corrections."""

import math

import pandas as pd

from smtp_report.findings.theory import Margins
from smtp_report.words.phrases import NONE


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
