"""Variants of a method, and our departures from the authors' runs."""

from collections.abc import Sequence

import pandas as pd

from smtp_report.findings.departures import RunningMean, Transfer
from smtp_report.findings.experiments import Variant
from smtp_report.paper_table import task_name, threshold
from smtp_report.words.phrases import best_return, interval, number, reached, summary
from threepoint.analysis.labels import label

_VARIANTS = {
    "no-stints": "With whole episodes",
    "no-slowness": "With one step for all inputs",
    "no-screening": "Without screening",
    "one-pair": "With one pair of trials",
    "one-kept": "Moving to the best point",
    "no-probes": "Without probes",
    "no-bias": "Without a bias",
    "early-bias": "With the bias searched like a weight",
    "no-settling": "With a constant step",
    "no-components": "Without components",
    "no-prediction": "With the components of the inputs themselves",
    "no-bonus": "Without the alive bonus",
}


def variants_table(variants: Sequence[Variant], heading: str = "Variant") -> pd.DataFrame:
    return pd.DataFrame(
        {
            "Task": task_name(variant.env),
            heading: _VARIANTS.get(variant.name) or label(variant.name),
            **summary(variant.outcome),
            "Median best return": best_return(variant.outcome),
            "Probability of improvement": interval(variant.probability, 2)
            if variant.probability
            else "reference",
        }
        for variant in variants
    )


def transfer_table(transfers: Sequence[Transfer]) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "Task": task_name(each.env),
            "Policies": str(each.policies),
            "Threshold": number(threshold(each.env)),
            "Return on our rebuild": number(each.on_the_rebuild),
            "Return on -v5": number(each.on_v5),
            "Under half the threshold": str(each.falling),
        }
        for each in transfers
    )


def running_mean_table(methods: Sequence[RunningMean]) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "Method": label(each.method) + f", K = {each.repeats}" * (each.method == "smtp"),
            "Reached, frozen": reached(each.frozen),
            "Reached, running": reached(each.running),
            "Return, frozen": number(each.frozen.median_return),
            "Return, running": number(each.running.median_return),
            "Probability of improvement": interval(each.probability, 2),
        }
        for each in methods
    )
