"""The experiments that explain the result."""

from collections.abc import Sequence

import pandas as pd

from smtp_report.findings.averaging import Averaging, median_gain
from smtp_report.findings.experiments import Step, Variant
from smtp_report.paper_table import task_name
from smtp_report.words.phrases import NONE, best_return, interval, median, number, solved, summary
from smtp_report.words.table import IN_A_WORD
from threepoint.analysis.labels import label
from threepoint.analysis.statistics import FEWEST_SEEDS

_VARIANTS = {
    "uniform": "Uniform sampling in the same basis",
    "as-printed": "The algorithm as printed",
    "bonus": "With the bonus",
    "bonus-long-step": "With the bonus and a longer step",
    "bonus-decaying-step": "With the bonus and a decaying step",
    "small-step": "The grid's step, with K = 4",
    "small-step-k2": "The grid's step, with K = 2",
    "no-stints": "With whole episodes",
    "no-slowness": "With one step for all inputs",
    "no-screening": "Without screening",
    "one-pair": "With one pair of trials",
    "one-kept": "Moving to the best point",
    "no-bias": "Without a bias",
    "no-pull": "Moving to the best quarter",
    "narrow-step": "With the small tasks' step",
    "clipped": "With clipped actions",
    "settling": "With a shrinking step",
}


def variants_table(variants: Sequence[Variant], heading: str = "Variant") -> pd.DataFrame:
    return pd.DataFrame(
        {
            "Task": task_name(variant.env),
            heading: _VARIANTS.get(variant.name) or label(variant.name),
            **summary(variant.outcome),
            "Median best return": best_return(variant.outcome),
            "Chance to win": interval(variant.chance, 2) if variant.chance else "reference",
            **({"Verdict": IN_A_WORD[variant.beside.pace]} if variant.beside else {}),
        }
        for variant in variants
    )


def best_returns(variants: Sequence[Variant]) -> dict[str, dict[str, str]]:
    """By task and variant."""
    by_task: dict[str, dict[str, str]] = {}
    for each in variants:
        by_task.setdefault(task_name(each.env), {})[each.name] = best_return(each.outcome)
    return by_task


def averaging_table(pairs: Sequence[Averaging]) -> pd.DataFrame:
    return pd.DataFrame(
        {"Task": task_name(pair.env), "Method": label(pair.method), "Momentum": f"{pair.momentum:g}"}
        | {_AVERAGING[key]: text for key, text in averaging_facts([pair]).items()}
        for pair in pairs
    )


_AVERAGING = {
    "both": "Solved by both",
    "z": "By z alone",
    "x": "By x alone",
    "gain": "Median gain",
    "largest": "Largest gain",
}


def averaging_facts(pairs: Sequence[Averaging]) -> dict[str, str]:
    gains, gain = [gain for pair in pairs for gain in pair.gains], median_gain(pairs)
    typical = NONE
    if gain:
        typical = interval(gain, 2) if len(gains) >= FEWEST_SEEDS else number(gain.value, 2)
    return {
        "both": str(len(gains)),
        "z": str(sum(pair.solved_by_z_alone for pair in pairs)),
        "x": str(sum(pair.solved_by_x_alone for pair in pairs)),
        "gain": typical,
        "largest": number(max(gains), 2) if gains else NONE,
    }


def best_step(steps: Sequence[Step], method: str) -> dict[str, str]:
    """The one with the lowest median, which flatters it, since the same seeds chose it."""
    best = min(
        (step for step in steps if step.method == method), key=lambda step: step.outcome.median_at_least
    )
    return {
        "step": f"{best.effective_step:g}",
        "median": median(best.outcome),
        "solved": solved(best.outcome),
        "verdict": IN_A_WORD[best.beside.pace] if best.beside else NONE,
    }
