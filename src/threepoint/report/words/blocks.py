"""The Markdown that a page of the README or the docs can ask for, by name."""

import pandas as pd

from threepoint.analysis.typeset import markdown_grid, markdown_rows
from threepoint.report.findings.stored import Findings
from threepoint.report.published import MAIN, TABLE_2018
from threepoint.report.words import btp, claims, counts, procedure, theory


def blocks(found: Findings) -> dict[str, str]:
    """A study's name gives its threshold table."""
    return {study: markdown_grid(table) for study, table in found.thresholds.items()} | {
        "verdict": _verdict(found),
        "overview": _markdown(counts.overview_table(found.thresholds[MAIN])),
        "paces": _markdown(counts.pace_table(found.thresholds[TABLE_2018], found.paces)),
        "leads": _markdown(counts.lead_table(found.leads)),
        "best-settings": _markdown(procedure.best_table(found.best_settings)),
        "ladder": _markdown(procedure.ladder_table(found.ladder)),
        "btp-verdict": "\n".join(btp.outcome(found)),
        "btp-targets": _markdown(btp.targets_table(found.btp_targets, found.thresholds[MAIN])),
        "theory-checks": _markdown(theory.margins_table(found.margins)),
        "theory-corrections": _markdown(theory.corrections_table(found.corrections).map(_as_text)),
    }


def _verdict(found: Findings) -> str:
    headline, progress = f"**{claims.tally(found.claims)}**", found.progress
    if progress.finished < progress.planned:
        headline += (
            f" The study is not complete: {progress.finished} of its {progress.planned} runs are published,"
            " and a claim that needs the others counts as undecided."
        )
    return f"{headline}\n\n{_markdown(claims.brief_table(found.claims))}"


def _as_text(formula: str) -> str:
    return formula.replace("|", r"\|")


def _markdown(table: pd.DataFrame) -> str:
    return markdown_rows([list(table.columns), *table.to_numpy().tolist()], aligned=False)
