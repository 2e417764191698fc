"""The report's tables by name. Each is a CSV file, and the Markdown that a page can ask for."""

import pandas as pd

from smtp_report.findings.stored import Findings
from smtp_report.words import agreement, btp, experiments, leads, procedure, progress, searches, table, theory
from smtp_report.words.phrases import NOT_RUN
from threepoint.analysis.typeset import markdown_rows


def tables(found: Findings) -> dict[str, pd.DataFrame]:
    return {
        "three-point": table.three_point_table(found.table),
        "overview": table.overview_table(found.table),
        "baselines": table.baselines_table(found.table),
        "cells": table.cells_table(found.table),
        "smallest-k": table.three_point_table(found.smallest_k),
        "leads": leads.leads_table(found.leads),
        "leads-at-smallest-k": leads.leads_table(found.leads_at_smallest_k),
        "averaging": leads.averaging_table(found.averaging),
        "winners": searches.winners_table(found.winners),
        "grids": searches.grids_table(found.grids),
        "best-settings": procedure.best_table(found.best_settings),
        "ladder": procedure.ladder_table(found.ladder),
        "repeats": experiments.variants_table(found.repeats, "K"),
        "transfers": experiments.transfer_table(found.transfers),
        "running-mean": experiments.running_mean_table(found.running_means),
        "engines": agreement.twice_table(found.engines, "MuJoCo", "lanes"),
        "task-versions": agreement.twice_table(found.task_versions, "2018", "v5"),
        "replays": agreement.replay_table(found.replays),
        "theory-claims": theory.claims_table(found.theoretical_claims),
        "theory-checks": theory.margins_table(found.margins),
        "theory-corrections": theory.corrections_table(found.corrections),
        "btp-targets": btp.targets_table(found.btp_targets),
        "btp-costs": btp.costs_table(found.btp_costs),
        "btp-ablation": experiments.variants_table(found.btp_ablation),
        "btp-unseen": btp.returns_table(found.btp_unseen),
        "progress": progress.progress_table(found.progress),
    }


def blocks(found: Findings) -> dict[str, str]:
    return {name: _markdown(each) for name, each in tables(found).items()}


def _markdown(texts: pd.DataFrame) -> str:
    """Rows that share their first cell name it once."""
    if texts.empty:
        return f"This is {NOT_RUN}."
    rows = [[text.replace("|", r"\|") for text in row] for row in texts.to_numpy()]
    for row, repeated in zip(rows, texts.iloc[:, 0].duplicated(), strict=True):
        row[0] *= not repeated
    return markdown_rows([list(texts.columns), *rows], aligned=False)
