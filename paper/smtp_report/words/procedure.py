"""What the authors' procedure gives, and the ladder from it to ours."""

import math
from typing import Any

import pandas as pd

from smtp_report.findings.procedure import STATED_K, THEIRS, Best, Rung
from smtp_report.paper_table import paper_count, task_name
from smtp_report.words.phrases import interval, number, percent
from threepoint.analysis.labels import label

CHANGES = {
    THEIRS: "Sener's grids",
    STATED_K: "1. K and β as the paper states",
    "further seeds": "The same, on further seeds",
    "no probe": "2. No separate probe step for STP",
    "equal steps": "3. The same effective steps for both",
    "fresh seeds": "4. The winner rerun on fresh seeds",
    "median": "5. The median instead of the mean",
    "every episode": "6. All episodes counted",
    "our runs": "7. Our normalisation and evaluation",
}


def _bounded(count: float, at_least: float) -> str:
    return number(count) if math.isfinite(count) else f">{number(at_least)}"


def _mean(best: Best) -> str:
    return _bounded(best.count, best.at_least)


def best_table(found: list[Best]) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "Task": task_name(best.env),
            "Method": label(best.method),
            "Configuration": ", ".join(
                f"{name.removesuffix('_step').replace('momentum', 'β')} {value:g}"
                for name, value in best.settings.items()
            ),
            "Paper": number(paper_count(best.env, best.method)),
            "Mean": _mean(best),
            "The five seeds": "; ".join(
                _bounded(*seed) for seed in sorted(zip(best.own_counts, best.given, strict=True))
            ),
        }
        for best in found
    )


def best_facts(found: list[Best]) -> dict[str, dict[str, dict[str, Any]]]:
    """By task and method."""
    facts: dict[str, dict[str, dict[str, Any]]] = {}
    for best in found:
        facts.setdefault(task_name(best.env), {})[best.method] = {
            "mean": _mean(best),
            "excluded": best.at_least > paper_count(best.env, best.method),
            "mean-curve": number(best.of_the_mean_curve),
            "k": str(int(best.settings["K"])),
            "configurations": str(best.configurations),
            "in-time": str(sum(count <= paper_count(best.env, best.method) for count in best.own_counts)),
        }
    return facts


def ladder_table(rungs: list[Rung]) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "Procedure": CHANGES[rung.change],
            "STP": interval(rung.stp),
            "SMTP": interval(rung.smtp),
            "Both finite": percent(rung.finite),
            "Their ratio": interval(rung.ratio, 2),
        }
        for rung in rungs
    )


def ladder_facts(rungs: list[Rung]) -> dict[str, Any]:
    medians = {
        rung.change: {"stp": number(rung.stp.value), "smtp": number(rung.smtp.value)} for rung in rungs
    }
    ratios = [rung.ratio.value for rung in rungs]
    extremes = {"least-ratio": min(ratios), "greatest-ratio": max(ratios)}
    return medians | {name: number(value, 2) for name, value in extremes.items()}
