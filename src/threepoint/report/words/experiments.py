"""The experiments that explain the result."""

import pandas as pd

from threepoint.analysis.labels import label
from threepoint.report.findings.cells import SpeedUp
from threepoint.report.findings.experiments import Averaging, Variant
from threepoint.report.findings.unequal_tuning import IN_PAPER, K_IN_PAPER, RATIO_IN_PAPER, UnequalTuning
from threepoint.report.paper_table import task_name
from threepoint.report.words.phrases import NONE, NOT_RUN, ratio, reached, which_is_faster

_CAN_IT = {True: "it may", False: "it cannot", None: "we cannot tell"}
_DRAWS = {
    "one range": "From one range",
    "grids": "The two grids",
    "grids at K": f"The grids at K = {K_IN_PAPER}",
}


def variants_table(variants: list[Variant]) -> pd.DataFrame:
    columns = ["Task", "Variant", "Reached", "Mean episodes", "Speed-up", "Mean best reward"]
    return pd.DataFrame([[task_name(v.env), v.name, *_results(v)] for v in variants], columns=columns)


def _results(variant: Variant) -> list[str]:
    if (means := variant.means) is None:
        return [NOT_RUN, "", "", ""]
    episodes = f"≥ {means.episodes.value:,.0f}" if means.has_miss else f"{means.episodes:,.0f}"
    speed_up = "reference" if variant.is_reference else ratio(variant.speed_up) if variant.speed_up else NONE
    return [reached(means), episodes, speed_up, f"{means.best_return:,.0f}"]


def averaging_answers(averaging: list[Averaging]) -> list[str]:
    """Can evaluating x, at the paper's momentum, give the paper's gap between STP and SMTP?"""
    return [
        f"On {task_name(task.env)} {_CAN_IT[task.may_explain_the_gap]}: the speed-up from evaluating x is "
        f"{ratio(task.speed_up)}, and the paper's is {task.gap_in_paper:.2f}."
        if task.speed_up
        else f"On {task_name(task.env)} we cannot tell, because neither reaches the threshold."
        for task in averaging
    ]


def sampling_answers(uniform_sampling: dict[str, SpeedUp | None]) -> list[str]:
    """Does importance sampling need fewer episodes than uniform sampling in the same basis?"""
    names = "uniform sampling", "our importance sampling", "neither kind of sampling"
    return [
        f"On {task_name(env)} {which_is_faster(speed_up, *names)}: "
        f"the speed-up from sampling uniformly is {ratio(speed_up)}."
        if speed_up
        else f"On {task_name(env)} neither kind of sampling reaches the threshold."
        for env, speed_up in uniform_sampling.items()
    ]


def tuning_answers(tuning: UnequalTuning | None) -> list[str]:
    """Can unequal tuning give the paper's ratio, and can it give each of the paper's two counts?"""
    if tuning is None:
        return []
    can = "may" if tuning.may_explain_the_ratio else "cannot"
    return [
        f"In our runs, unequal tuning {can} explain the paper's ratio.",
        *(
            f"Its count for {label(method)}, {IN_PAPER[method]:.0f}, lies within the brackets "
            f"in {tuning.draws_that_give_the_count(method) or 'none'} of the {len(tuning.gaps)} rows."
            for method in ("smtp", "stp")
        ),
    ]


def gaps_table(tuning: UnequalTuning | None) -> pd.DataFrame:
    ours = [
        [
            _DRAWS[draw],
            *(f"{gap.best[method]:.0f}" for method in IN_PAPER),
            f"{gap.ratio:.2f}",
            f"{gap.as_large_as_in_paper:.1%}",
        ]
        for draw, gap in (tuning.gaps if tuning else {}).items()
    ]
    theirs = ["The paper", *(f"{count:.0f}" for count in IN_PAPER.values()), f"{RATIO_IN_PAPER:.2f}", ""]
    return pd.DataFrame(
        [*(ours or [["Our runs", NOT_RUN, "", "", ""]]), theirs],
        columns=["Settings", "Best for STP", "Best for SMTP", "Ratio", "As large as the paper's"],
    )
