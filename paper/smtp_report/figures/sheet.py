"""What the report's figures share."""

from collections.abc import Mapping

import matplotlib.pyplot as plt
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from smtp_report.findings.cells import observed_until
from threepoint import style
from threepoint.analysis import panels
from threepoint.analysis.comparison import solved_table
from threepoint.analysis.panels import Look
from threepoint.analysis.solved import draw_staircase

_WIDTH = 6.45  # inches: that of the PDF's text
_BROAD: Look = {"linewidth": 2.4, "markersize": 6}


def sheet(rows: int, columns: int, height: float, **shared: str | bool) -> tuple[Figure, list[list[Axes]]]:
    style.use()
    figure = plt.figure(figsize=(_WIDTH, height), layout="constrained")
    return figure, figure.subplots(rows, columns, squeeze=False, **shared).tolist()  # type: ignore[call-overload]


def looks(runs: pd.DataFrame) -> dict[str, Look]:
    """A method and its form with momentum often coincide, so the first is a broad line beneath the second."""
    found = panels.looks(runs)
    return found | {name: found[name] | _BROAD for name in ("stp", "stp-is") if name in found}


def draw_reached(axes: Axes, cells: Mapping[str, pd.DataFrame], looks: Mapping[str, Look]) -> None:
    """The share of seeds that have reached the threshold, against episodes, until the first is censored."""
    runs = pd.concat(cells.values())
    left = pd.concat([runs["episodes_to_threshold"], pd.Series([runs["episodes"].median() / 3])]).min()
    for index, (name, cell) in enumerate(cells.items()):
        steps = solved_table(cell)
        end = min(observed_until(cell), steps["episodes"].max())
        steps = steps[steps["episodes"] <= end]
        steps = pd.concat([steps, steps[-1:].assign(episodes=end)])
        draw_staircase(axes, steps, max(left / 1.3, 10), looks[name], index, band=False)
    axes.set(ylim=(-0.05, 1.05), yticks=[0, 0.5, 1])
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    panels.format_counts(axes, "Episodes", log=True)
