"""The settings that the searches chose."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from smtp_report.findings.searches import Grid, Search
from smtp_report.paper_table import task_name
from smtp_report.words.phrases import number
from threepoint.analysis.labels import label


def _settings(settings: Mapping[str, Any]) -> str:
    """One that is switched off is left out."""
    on = {name: value for name, value in settings.items() if value is not None and value is not False}
    return ", ".join(name if value is True else f"{name} {value:g}" for name, value in on.items())


def winners_table(searches: Sequence[Search]) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "Task": task_name(search.env),
            "Method": label(search.method),
            "Winner": _settings(search.winner),
            "Configurations": str(search.configurations),
            "Seeds": str(search.seeds),
        }
        for search in searches
    )


def grids_table(grids: Sequence[Grid]) -> pd.DataFrame:
    """An asterisk marks a winner with the shortest step that was tried."""
    return pd.DataFrame(
        {
            "Task": task_name(grid.env),
            "Method": label(grid.method),
            "K": str(grid.repeats),
            "Winner": _settings(grid.winner) + " *" * (grid.winner["step"] == grid.steps[0]),
            "Steps tried": "{:g} to {:g}".format(*grid.steps),
            "Grid size": str(grid.configurations),
            "Seeds": str(grid.seeds),
            "Score": number(grid.score),
        }
        for grid in grids
    )


def grid_facts(grids: Sequence[Grid]) -> dict[str, dict[str, str]]:
    """By task and over all K. Those of STP are among SMTP's configurations, and go further."""
    by_task: dict[str, list[Grid]] = {}
    for grid in grids:
        by_task.setdefault(task_name(grid.env), []).append(grid)
    return {
        task: {
            "configurations": str(sum(grid.configurations for grid in own if grid.method == "smtp")),
            "seeds": str(own[0].seeds),
            **{
                f"highest-{method}": number(max(grid.highest_return for grid in own if grid.method == method))
                for method in {grid.method: None for grid in own}
            },
            "best-k": str(max(own, key=lambda grid: (grid.method == "smtp", grid.score)).repeats),
        }
        for task, own in by_task.items()
    }
