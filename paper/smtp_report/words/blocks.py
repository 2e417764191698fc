"""The Markdown that a page of the README or the docs can ask for, by name."""

import pandas as pd

from smtp_report.findings.stored import Findings
from smtp_report.words import agreement, btp, claims, experiments, procedure, progress, table, theory
from smtp_report.words.phrases import NOT_RUN
from threepoint.analysis.typeset import markdown_rows

_METHODS = {
    "three-point": ("stp", "smtp"),
    "importance-sampling": ("stp-is", "smtp-is"),
    "ars": ("ars-v1t", "ars-v2t"),
    **{method: (method,) for method in ("ng-lin", "trpo-nn", "cma-es")},
}


def tables(found: Findings) -> dict[str, pd.DataFrame]:
    """Those that the pages and the PDF have alike."""
    return {
        "cells": table.cells_table(found.table),
        "leads": table.lead_table(found.leads),
        "winners": table.winners_table(found.searches),
        "claims": claims.by_task_table(found.experimental_claims),
        "theory-claims": claims.theory_table(found.theoretical_claims),
        "theory-corrections": theory.corrections_table(found.corrections),
        "best-settings": procedure.best_table(found.best_settings),
        "ladder": procedure.ladder_table(found.ladder),
        "averaging": experiments.averaging_table(found.averaging_by_momentum),
        "repeats": experiments.variants_table(found.repeats, "K"),
        "importance": experiments.variants_table(found.importance),
        "bonus": experiments.variants_table(found.bonus),
        "small-step": experiments.variants_table(found.small_step),
        "engines": agreement.twice_table(found.engines, "MuJoCo", "lanes"),
        "task-versions": agreement.twice_table(found.task_versions, "2018", "v5"),
        "replays": agreement.replay_table(found.replays),
        "btp-targets": btp.targets_table(found.btp_targets),
        "btp-same-policy": experiments.variants_table(found.btp_same_policy, "Method"),
        "btp-ablation": experiments.variants_table(found.btp_ablation),
        "btp-walker": btp.returns_table(found.btp_walker),
    }


def blocks(found: Findings) -> dict[str, str]:
    for_the_pages = {
        "overview": table.overview_table(found.table),
        "progress": progress.progress_table(found.progress),
        "longer-control": table.results_table(found.longer_control, ["ars-v2t"]),
        "theory-checks": theory.margins_table(found.margins),
        **{f"results-{name}": table.results_table(found.table, each) for name, each in _METHODS.items()},
    }
    return {name: _markdown(each) for name, each in (tables(found) | for_the_pages).items()}


def _markdown(texts: pd.DataFrame) -> str:
    if texts.empty:
        return f"This is {NOT_RUN}."
    rows = [[text.replace("|", r"\|") for text in row] for row in texts.to_numpy()]
    return markdown_rows([list(texts.columns), *rows], aligned=False)
