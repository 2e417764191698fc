"""The paper's own table of episodes to the threshold."""

import math

from threepoint.analysis.thresholds import paper_rows, paper_table

SWIMMER, HOPPER, CHEETAH, ANT, HUMANOID = TASKS = tuple(paper_table()["task"] + "2018-v0")
METHODS_IN_PAPER = tuple(paper_table().columns.drop(["task", "threshold"]))
#: The paper leaves their details to another, so ours pass no verdict on its own.
OUR_OWN_DESIGNS = "stp-is", "smtp-is"


def paper_entry(env: str, method: str) -> str | None:
    """A count, or the words that stand for one. None for a method that the paper did not run."""
    return paper_rows()[env][method] if method in METHODS_IN_PAPER else None


def paper_count(env: str, method: str) -> float:
    """Infinite where the paper gives none."""
    entry = paper_entry(env, method) or ""
    return float(entry) if entry.isdigit() else math.inf


def threshold(env: str) -> float:
    return float(paper_rows()[env]["threshold"])


def fastest_in_paper(env: str, *methods: str) -> str:
    return min(methods, key=lambda method: paper_count(env, method))


def task_name(env: str) -> str:
    return env.removesuffix("-v5").removesuffix("2018-v0")
