"""SMTP against its rivals at equal cost."""

from collections.abc import Sequence

import pandas as pd

from smtp_report.findings.averaging import Averaging, mean_ratio
from smtp_report.findings.cells import EPISODES, PAPER_EPISODES, TRIAL_EPISODES
from smtp_report.findings.lead import Lead
from smtp_report.findings.verdicts import CONTRADICTED, INCONCLUSIVE, SUPPORTED
from smtp_report.paper_table import SWIMMER, task_name
from smtp_report.words.phrases import NONE, interval, median_return, number, reached
from threepoint.analysis.labels import label
from threepoint.analysis.statistics import standing

_ALLOWANCES = {0.5: " at 2×", 1: "", 2: " at ½×"}
_UNITS = {EPISODES: "all", TRIAL_EPISODES: "trial", PAPER_EPISODES: "Sener"}
_OUTCOMES = {SUPPORTED: "ahead", INCONCLUSIVE: "n.s.", CONTRADICTED: "behind"}


def _outcome(lead: Lead) -> str:
    """To lose to a rival with twice the budget is not to be behind it."""
    return "not 2× faster" if lead.allowance < 1 and lead.verdict == CONTRADICTED else _OUTCOMES[lead.verdict]


def leads_table(leads: Sequence[Lead]) -> pd.DataFrame:
    """A factor beside the rival is its cost over SMTP's."""
    return pd.DataFrame(
        {
            "Task": task_name(lead.where),
            "Rival": label(lead.rival) + _ALLOWANCES[lead.allowance],
            "Unit": _UNITS[lead.unit],
            "SMTP's cost": number(lead.ours.cost),
            "Reached, SMTP": str(lead.ours.reached),
            "Reached, rival": str(lead.theirs.reached),
            "Return, SMTP": median_return(lead.ours),
            "Return, rival": median_return(lead.theirs),
            "P": interval(lead.probability, 2),
            "SMTP is": _outcome(lead),
        }
        for lead in leads
    )


def lead_facts(leads: Sequence[Lead]) -> dict[str, dict[str, dict[str, str]]]:
    """By task and rival, where `ars` is the form that is faster in the paper."""
    facts: dict[str, dict[str, dict[str, str]]] = {}
    for lead in leads:
        rival = lead.rival if "ars" not in lead.rival else "ars" if lead.allowance == 1 else "ars-at-half"
        facts.setdefault(task_name(lead.where), {})[rival] = {
            "verdict": lead.verdict,
            "in-episodes": interval(lead.in_episodes, 2),
            "standing-in-episodes": standing(lead.in_episodes),
        }
    return facts


def averaging_table(pairs: Sequence[Averaging]) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "Task": task_name(pair.env),
            "K": str(pair.repeats),
            "Cost": number(pair.smtp.cost),
            "Reached, STP": reached(pair.stp),
            "Reached, SMTP": reached(pair.smtp),
            "Return, STP": median_return(pair.stp),
            "Return, SMTP": median_return(pair.smtp),
            "Mean ratio of costs": ratio_text(pair.ratios),
        }
        for pair in pairs
    )


def ratio_text(ratios: Sequence[float]) -> str:
    return interval(ratio, 2) if (ratio := mean_ratio(ratios)) else NONE


def averaging_facts(pairs: Sequence[Averaging]) -> dict[str, str]:
    ratios = [each for pair in pairs for each in pair.ratios]
    return {
        "both": str(len(ratios)),
        "stp": str(sum(pair.stp.reached - len(pair.ratios) for pair in pairs)),
        "smtp": str(sum(pair.smtp.reached - len(pair.ratios) for pair in pairs)),
        "ratio": ratio_text(ratios),
        "on-swimmer": str(sum(len(pair.ratios) for pair in pairs if pair.env == SWIMMER)),
        "at-k1": str(sum(len(pair.ratios) for pair in pairs if pair.repeats == 1)),
        "twice": str(sum(each >= 2 for each in ratios)),
        "greatest": number(max(ratios), 1) if ratios else NONE,
    }
