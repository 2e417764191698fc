"""What the report says of block three-point search."""

from collections import defaultdict

import pandas as pd

from threepoint.analysis.labels import label
from threepoint.analysis.statistics import Estimate
from threepoint.analysis.typeset import budget_text, median_text
from threepoint.report.findings.btp import BTP, Ablated, DesignEffort, FurtherSeeds, Returns, Target
from threepoint.report.findings.cells import SpeedUp
from threepoint.report.findings.experiments import Variant
from threepoint.report.findings.stored import Findings
from threepoint.report.findings.verdicts import FAILS, HOLDS, UNDECIDED
from threepoint.report.paper_table import TASKS, task_name
from threepoint.report.published import FURTHER_SEEDS
from threepoint.report.words.experiments import variants_table
from threepoint.report.words.phrases import NONE, NOT_RUN, listed, ratio, which_is_faster


def targets_table(targets: list[Target], cells: pd.DataFrame) -> pd.DataFrame:
    by_task, rows = {cell.env: cell for cell in cells[cells["method"] == BTP].itertuples()}, []
    for target in targets:
        cell, ours = by_task[target.env], [NOT_RUN, "", ""]
        if target.seeds_under is not None:
            reached = f"{cell.reached}/{cell.seeds} in {budget_text(cell)}"
            ours = [reached, median_text(cell) or NONE, f"{target.seeds_under}/{cell.seeds}"]
        other = _count_of(*target.best_other) if target.best_other else NONE
        rows.append([task_name(target.env), _count_of(target.held_by, target.episodes), *ours, other])
    columns = ["Task", "Paper's best", "Reached", "Median", "Under the paper's", "Best other median"]
    return pd.DataFrame(rows, columns=columns)


def _count_of(method: str, episodes: float) -> str:
    return f"{episodes:,.0f} ({label(method)})"


def targets_answers(targets: list[Target]) -> list[str]:
    sentences = {
        FAILS: "BTP's median is not under the paper's best count on {}.",
        UNDECIDED: "On {} BTP's median is under the paper's best count, but its interval reaches past it.",
        HOLDS: "On {} BTP's median over all seeds is under the paper's best count, and so is its interval.",
    }
    return [
        sentence.format(listed(tasks))
        for verdict, sentence in sentences.items()
        if (tasks := [task_name(target.env) for target in targets if target.verdict == verdict])
    ]


def further_seeds_answers(tasks: list[FurtherSeeds], cells: pd.DataFrame) -> list[str]:
    medians = {cell.env: median_text(cell) or "beyond their budget" for cell in cells.itertuples()}
    return [
        "Fresh seeds {} a win on {}: {} of the first {} were under that count, and {} of {} further ones, "
        "whose own median is {}.".format(
            "confirm" if task.verdict == HOLDS else "do not confirm",
            task_name(task.env),
            *task.first,
            *task.further,
            medians[task.env],
        )
        for task in tasks
    ]


def outcome(found: Findings) -> list[str]:
    """No target is reported without what the further seeds say of it."""
    further = further_seeds_answers(found.btp_further_seeds, found.thresholds[FURTHER_SEEDS])
    return [*targets_answers(found.btp_targets), *further]


def same_policy_table(variants: list[Variant]) -> pd.DataFrame:
    table = variants_table(variants).drop(columns="Mean best reward").rename(columns={"Variant": "Method"})
    return table.assign(Method=table["Method"].map(label))


def same_policy_answers(over_ars: dict[str, SpeedUp]) -> list[str]:
    """Does BTP need fewer episodes than ARS does with the same policy and shift?"""
    return [
        f"On {task_name(env)} {which_is_faster(speed_up, 'BTP', 'that ARS', 'neither')}: "
        f"BTP's speed-up is {ratio(speed_up)}."
        for env, speed_up in over_ars.items()
    ]


def ablation_table(ablation: list[Ablated]) -> pd.DataFrame:
    envs = [env for env in TASKS if any(env in row.by_task for row in ablation)]
    rows = [
        [
            row.variant,
            *(_ratio(row.by_task[e]) if e in row.by_task else NONE for e in envs),
            _ratio(row.together),
        ]
        for row in ablation
    ]
    return pd.DataFrame(rows, columns=["Variant", *map(task_name, envs), "Together"])


def _ratio(estimate: Estimate | None) -> str:
    return f"{estimate:.2f}" if estimate else NOT_RUN


def ablation_answers(ablation: list[Ablated]) -> list[str]:
    relations, variants = (
        {True: "slower than", False: "faster than", None: "within chance of"},
        defaultdict(list),
    )
    for row in ablation:
        if row.together:
            variants[relations[row.ingredient_helps]].append(row.variant)
    return [
        f"Over the tasks together, {listed(names)} {'is' if len(names) == 1 else 'are'} {relation} BTP."
        for relation, names in variants.items()
    ]


def returns_table(by_method: dict[str, Returns | None]) -> pd.DataFrame:
    rows = [[label(method), *_returns(returns)] for method, returns in by_method.items()]
    columns = ["Method", "Mean last reward", "Worst to best seed", "Mean best reward", "Million steps"]
    return pd.DataFrame(rows, columns=columns)


def _returns(returns: Returns | None) -> list[str]:
    if returns is None:
        return [NOT_RUN, "", "", ""]
    span = "{:,.0f} to {:,.0f}".format(*returns.last_range)
    return [f"{returns.last:,.0f}", span, f"{returns.best:,.0f}", f"{returns.mean_steps / 1e6:.2f}"]


def design_effort(effort: DesignEffort) -> dict[str, str]:
    return {"runs": f"{effort.runs:,}", "settings": f"{effort.settings:,}", "hours": f"{effort.hours:.1f}"}
