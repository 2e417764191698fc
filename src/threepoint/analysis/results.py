"""A study's results for its user: tables, policies, comparisons and figures."""

from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from os import PathLike
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from threepoint.analysis.comparison import comparison_table, solved_table
from threepoint.analysis.labels import configured, labels
from threepoint.analysis.latex import latex
from threepoint.analysis.runs import gather, in_unit, unfinished_curves
from threepoint.analysis.thresholds import threshold_table
from threepoint.analysis.typeset import markdown
from threepoint.errors import UserError, unknown
from threepoint.runs.policy_file import load_policy
from threepoint.study import published
from threepoint.study.limits import outcome_of
from threepoint.study.manifest import Study
from threepoint.study.presentation import PlotOptions, TableOptions, pick

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_KINDS = ("reward", "solved", "repeats")


def open_studies(*studies: str | PathLike[str]) -> "Results":
    return Results(*(Study.load(published.locate(study).absolute()) for study in studies))


class Results:
    """`runs` has a row for each run, `curves` for each evaluation, and `thresholds` for each cell.

    Of several studies, the first gives `folder` and the defaults of the figures.
    """

    def __init__(self, *studies: Study) -> None:
        self.folder, self._study = studies[0].folder, studies[0]
        self._cells: list[published.TableCell] = []
        tables = []
        for study, name in zip(studies, _distinct_names(studies), strict=True):
            cells, (runs, curves) = published.with_baselines(study), _tables(study)
            # A method that an earlier study has on the same task is told apart by its study's name.
            taken = {(each.env, each.name) for each in self._cells}
            renamed = {each.name: f"{each.name}@{name}" for each in cells if (each.env, each.name) in taken}
            if renamed:
                marked = {
                    method: f"{text} ({name})" for method, text in labels(runs).items() if method in renamed
                }
                runs["label"] = runs["method"].map(marked).fillna(runs.get("label", np.nan))
                runs, curves = (table.replace({"method": renamed}) for table in (runs, curves))
            self._cells += [each._replace(name=renamed.get(each.name, each.name)) for each in cells]
            tables.append((runs.assign(study=name) if len(studies) > 1 else runs, curves))
        self.runs, self.curves = (pd.concat(each, ignore_index=True) for each in zip(*tables, strict=True))

    def __repr__(self) -> str:
        return f"<Results of {self.folder}: {len(self.runs):,} runs>"

    def _repr_markdown_(self) -> str:
        return markdown(self.thresholds)

    @cached_property
    def thresholds(self) -> pd.DataFrame:
        return threshold_table(self.runs)

    @cached_property
    def solved(self) -> pd.DataFrame:
        """The share of each cell's seeds that have reached the threshold, against episodes."""
        return solved_table(self.runs)

    def compare(self, method: str | None = None, against: str | None = None) -> pd.DataFrame:
        """`method` against another or all others, or every pair. A ratio below 1 favours `method`."""
        ours, theirs = (name and self._pick("method", name) for name in (method, against))
        if ours is None and theirs is not None:
            raise UserError(f"name the method to compare against {theirs}.")
        return comparison_table(self.runs, ours, theirs)

    def policy(
        self, env: str, method: str, seed: int = 0, repeats: int | None = None
    ) -> Callable[[Any], Any]:
        """A run's policy, as a function from an observation to an action. `repeats` picks among several K."""
        from threepoint.simulation.actor import Actor

        env, method = self._pick("env", env), self._pick("method", method)
        cells = {each.cell.repeats: each for each in self._cells if (each.env, each.name) == (env, method)}
        if not cells:
            raise UserError(f"the study has no run of {method} on {env}.")
        if repeats not in cells and (repeats is not None or len(cells) > 1):
            raise UserError(f"{method} on {env} has K = {_listed(cells)}. Choose one with repeats.")
        _, _, cell, source = cells[repeats or next(iter(cells))]
        for folder, job in cell.runs(source):
            if job.seed == seed:
                if (outcome := outcome_of(folder, job)) is None:
                    raise UserError(f"{folder} has not finished.")
                return Actor(load_policy(outcome.folder))
        raise UserError(f"{method} on {env} has no seed {seed!r}, only {_listed(cell.seeds)}.")

    def plot(
        self, kind: str = "reward", *, ax: Any = None, against: str = "episodes", **options: Any
    ) -> "Figure":
        """Draw "reward", "solved" or "repeats", into `ax` if it is given.

        `against` is the unit of cost. The options are envs, methods, log, band, colors, labels, width and
        legend. The study's config gives their defaults.
        """
        from threepoint.analysis.panels import UNITS
        from threepoint.analysis.repeats import repeats_figure
        from threepoint.analysis.rewards import reward_figure
        from threepoint.analysis.solved import solved_figure

        chosen = configured(PlotOptions, self._study.plot, self.runs, **options)
        if kind not in _KINDS:
            raise UserError(unknown("figure", kind, _KINDS))
        if against not in UNITS:
            raise UserError(unknown("axis", against, UNITS))
        if kind == "reward":
            return reward_figure(self.runs, self.curves, against, chosen, ax)
        draw = solved_figure if kind == "solved" else repeats_figure
        return draw(in_unit(self.runs, self.curves, against), against, chosen, ax)

    def latex(self, **options: Any) -> str:
        """The table of thresholds. The options are envs, methods, transpose and width."""
        return latex(self.thresholds, configured(TableOptions, self._study.table, self.runs, **options))

    def _pick(self, column: str, name: str) -> str:
        return pick("task" if column == "env" else column, name, list(self.runs[column].unique()))


def _tables(study: Study) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The runs with their settings, and the curves with those of unfinished runs."""
    runs, curves = gather(study)
    cells = [each.cell for each in published.with_baselines(study) for _ in each.cell.seeds]
    settings = pd.DataFrame(
        [{"task_id": cell.task.id} | cell.task_arguments | cell.settings for cell in cells]
    )
    clashing = {name: f"{name}_setting" for name in (*runs, "study", "label")}
    parts = curves.assign(finished=True), unfinished_curves(study, runs).assign(finished=False)
    curves = pd.concat([part for part in parts if len(part)] or parts, ignore_index=True)
    return runs.join(settings.drop(columns="threshold").rename(columns=clashing)), curves


def _distinct_names(studies: Sequence[Study]) -> list[str]:
    """Their folders' names, or their whole paths where two are alike."""
    if len({study.folder.resolve() for study in studies}) < len(studies):
        raise UserError("a study is named twice.")
    names = [
        ("published/" * (study.folder.parent == published.FOLDER)) + study.folder.name for study in studies
    ]
    return [
        name if names.count(name) == 1 else str(study.folder)
        for name, study in zip(names, studies, strict=True)
    ]


def _listed(numbers: Iterable[int]) -> str:
    shown = list(map(str, numbers))
    return ", ".join(shown if len(shown) <= 10 else [*shown[:3], "…", shown[-1]])
