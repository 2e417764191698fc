"""The two figures of the theory notebook."""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter, NullLocator

from threepoint import style
from threepoint.theory.bounds import Check
from threepoint.theory.complexity import GAIN, exponents
from threepoint.theory.setting import Importance


def bounds(checks: list[Check]) -> Figure:
    """One panel for each lemma and theorem: the mean of the seeds beside the bound."""
    shown = [check for check in checks if check.is_representative and not check.outcome.pathwise]
    names = list(dict.fromkeys(check.name for check in shown))
    figure, axes = plt.subplots(4, 3, figsize=(7.5, 8.2))
    panels = dict(zip(names, axes.flat, strict=True))
    for check in shown:
        _draw_check(panels[check.name], check)
    entries = {line.get_label(): line for ax in axes.flat for line in ax.get_lines()}
    labels = sorted(map(str, entries))
    figure.legend(
        [entries[label] for label in labels], labels, loc="outside upper center", ncols=len(entries)
    )
    for ax in axes[-1]:
        ax.set_xlabel("iteration k")
    return figure


def _draw_check(ax: Axes, check: Check) -> None:
    k, mean = np.arange(1, len(check.outcome.measured) + 1), check.outcome.measured.mean(axis=1)
    if check.setting.literal:
        ax.plot(k, mean, color="0.35", linewidth=1, label="as printed")
        return
    method = "smtp-is" if isinstance(check.setting, Importance) else "smtp"
    label = f"{method.upper().replace('-', '_')}, anchored"
    ax.plot(k, check.outcome.bound, "k--", linewidth=1, label="bound", zorder=3)
    ax.plot(k, mean, color=style.COLOURS[method], linewidth=2.4, label=label)
    ax.set_title(f"{check.name}\n{check.statement.case}")
    if check.name.startswith("Lemma"):
        ax.set_ylabel("summed remainder")
    else:
        error = "mean ‖∇f‖ so far" if check.statement.case == "non-convex" else "f(z) − f*"
        ax.set(yscale="log", ylabel=error)


def complexity(table: pd.DataFrame) -> Figure:
    """One panel for each sweep: measured beside predicted, on log–log axes."""
    figure, axes = plt.subplots(2, 3, figsize=(7.5, 5))
    slopes = exponents(table).set_index(["sweep", "variable"])
    for ax, (key, points) in zip(axes.flat, table.groupby(["sweep", "variable"], sort=False), strict=True):
        (sweep, variable), values = key, points["value"]
        measured, predicted = slopes.loc[key, ["measured_exponent", "predicted_exponent"]]
        colour = style.COLOURS["smtp-is" if sweep == GAIN else "smtp"]
        ax.loglog(values, points["predicted"], "k--", label=f"predicted, slope {predicted:.2f}")
        ax.loglog(values, points["measured"], "o-", color=colour, label=f"measured, slope {measured:.2f}")
        ax.set(
            title=sweep,
            xlabel=variable,
            ylabel="gain in iterations" if sweep == GAIN else "iterations",
        )
        ax.set_xticks(values, [f"{value:.2g}" for value in values])
        ax.xaxis.set_minor_locator(NullLocator())
        ax.yaxis.set_minor_formatter(NullFormatter())
        ax.set_ylim(points["measured"].min() / 1.5, 5 * points["predicted"].max())  # room for the legend
        ax.legend(loc="upper left", fontsize="small")
    return figure
