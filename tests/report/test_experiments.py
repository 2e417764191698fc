"""The experiments that explain the table, on made-up runs whose answers are plain."""

from itertools import pairwise

import pandas as pd
import pytest
from made_up_cells import SWIMMER, cell
from scipy.stats import binomtest
from smtp_report.figures.experiments import repeats_figure
from smtp_report.figures.table import reward_figure, solved_figure
from smtp_report.findings import agreement, averaging, experiments
from smtp_report.findings.lead import leads
from smtp_report.findings.pace import Pace
from smtp_report.findings.stored import total_hours
from smtp_report.paper_table import TASKS
from smtp_report.words.agreement import replay_table, twice_facts
from smtp_report.words.experiments import averaging_facts, best_step, variants_table
from support import study_of


def test_a_variant_waits_for_its_reference():
    runs = [cell("uniform", range(10, 20)), cell("smtp-is", range(20, 30))]
    runs += [
        cell("uniform", [1], env="Hopper2018-v0"),
        cell("smtp-is", [1], env="Hopper2018-v0", status="missing"),
    ]
    table = variants_table(list(experiments.variants(pd.concat(runs), "smtp-is")))
    assert table[["Task", "Variant", "Chance to win"]].to_numpy().tolist() == [
        ["Swimmer", "Uniform sampling in the same basis", "1.00 [0.72 to 1.00]"],
        ["Swimmer", "SMTP-IS", "reference"],
    ]


def test_each_k_is_set_against_the_papers_k_and_its_count():
    runs = pd.concat(cell("smtp", range(first, first + 10), repeats=k) for k, first in [(1, 75), (2, 400)])
    one, two = experiments.repeats(runs)
    assert (one.chance.value, one.beside.pace) == (1, Pace.ALIKE)
    assert (two.chance, two.beside.pace) == (None, Pace.SLOWER)


def test_the_steps_are_effective_ones_of_our_own_runs():
    counts = {"our-smtp-0.08": 300, "our-smtp-0.32": 200, "smtp-0.32-beta-0.5": 10, "our-stp-0.16": 100}
    cells = study_of(f"study: ladder-2018\nmethods: {', '.join(counts)}").cells
    steps = list(experiments.steps(pd.concat(cell(name, [n] * 10) for name, n in counts.items()), cells))
    assert [(step.method, step.effective_step) for step in steps] == [
        ("smtp", 0.16),
        ("smtp", 0.64),
        ("stp", 0.16),
    ]
    assert best_step(steps, "smtp") == {
        "step": "0.64",
        "median": "200",
        "solved": "10/10",
        "verdict": "slower",
    }


@pytest.mark.parametrize(("step", "pairs"), [(0.1, 1), (0.3, 0)])
def test_the_average_is_judged_seed_by_seed_on_one_search_within_the_smaller_budget(step, pairs):
    runs = pd.concat(
        [
            cell("stp", [100, 200, 900, 500, None, 1500], budget=2000),
            cell("smtp", [100, 400, 300, None, 50, None]),
        ]
    )
    steps = f"settings: {{stp: {{step: 0.2}}, smtp: {{step: {step}}}}}"
    study = study_of(f"study: a\nenvs: {SWIMMER}\nmethods: stp, smtp\n{steps}")
    found = list(averaging.in_the_table(runs, list(leads(runs, study.cells))))
    expected = {"both": "3", "z": "1", "x": "1", "gain": "1.00", "largest": "3.00"}
    assert [averaging_facts([pair]) for pair in found] == [expected] * pairs


@pytest.mark.parametrize(("seeds", "text"), [(0, "–"), (1, "1.00"), (4, "2.50"), (5, "3.00 [1.00 to 5.00]")])
def test_a_gain_has_an_interval_only_from_five_seeds_on(seeds, text):
    pair = averaging.Averaging(SWIMMER, "smtp", 0.5, 0, 0, list(range(1, seeds + 1)))
    assert averaging_facts([pair])["gain"] == text


def test_a_run_does_better_by_its_count_and_else_by_its_return():
    first = cell("smtp", [100, 100, 100, None, None, None, 900], best_return=[1, 1, 1, 5, 5, 5, 1])
    second = cell(
        "smtp", [100, 50, None, None, None, 990, 80], best_return=[9, 1, 9, 5.04, 6, 1, 1], env="Swimmer-v5"
    )
    unpaired = cell("stp", [1], env="Swimmer-v5")
    (both,) = agreement.twice(first, pd.concat([second, unpaired]))
    low, high = binomtest(4, 5).proportion_ci()
    share = f"0.80 [{low:.2f} to {high:.2f}]"
    assert twice_facts([both]) == {"runs": "7", "same": "2", "better": "4", "worse": "1", "share": share}


def test_the_replays_are_those_of_the_tables_successes():
    replayed = cell("smtp", [1] * 4, repeats=2)[["env", "method", "repeats", "seed"]].assign(
        threshold=100, lanes_return=100, mujoco_return=[98, 100, 104, 7]
    )
    runs = cell("smtp", [5, 5, 5, None, 5], repeats=2)
    table = replay_table(list(agreement.replays(runs, replayed)))
    assert table.to_numpy().tolist() == [["Swimmer", "4", "3", "2", "+0.0 %", "−2.0 % to +4.0 %"]]


def test_a_run_that_two_studies_share_costs_its_hours_once():
    made = cell("btp", [10, 20], base_method="btp", env_steps=[100, 200], seconds=1800.0)
    other = made.assign(method="no-bias", env_steps=[150, 250])
    assert total_hours([made, pd.concat([made[:1].assign(method="renamed"), other])]) == 2


def test_a_legend_names_only_the_methods_that_are_drawn():
    runs = pd.concat([cell("smtp", [10, 20]), cell("stp", [10, None], status=["reached", "missing"])])
    runs = runs.assign(threshold=325, repeats=2)
    (legend,) = solved_figure(runs, [("stp", "smtp")]).legends
    assert [text.get_text() for text in legend.texts] == ["SMTP"]


@pytest.mark.parametrize("longest", [241_845, 795_300])  # the second spans only one power of ten
def test_five_tasks_side_by_side_keep_their_numbers_apart_and_name_what_is_missing(longest):
    budgets = zip(TASKS, (1000, 10_000, 10_000, 29_835, longest), strict=True)
    runs = pd.concat(cell("smtp", [end // 20, None], env=env, budget=end) for env, end in budgets)
    runs = runs.assign(threshold=325, repeats=2)
    curves = runs.assign(episodes=0, eval_return=1.0)
    for figure in solved_figure(runs, [("smtp",), ("smtp-is",)]), reward_figure(runs, curves):
        figure.draw_without_rendering()
        assert [len(axes.texts) for axes in figure.axes] == [0] * 5 + [1] * 5
        for axes in figure.axes[5:]:
            low, high = axes.get_xlim()
            shown = [label for label in axes.get_xticklabels() if low <= label.get_position()[0] <= high]
            boxes = [label.get_window_extent() for label in shown]
            assert len(boxes) > 1 and not any(left.overlaps(right) for left, right in pairwise(boxes))


def test_the_figure_of_k_has_no_panel_that_would_be_flat_or_have_one_curve():
    runs = [cell("smtp", [300, None], repeats=2), cell("smtp", [None, None], repeats=4)]
    runs += [cell("smtp", [300, 400], env="Hopper2018-v0", repeats=4)]
    runs += [cell("smtp", [None, None], env="Ant2018-v0", repeats=k) for k in (20, 40)]
    figure = repeats_figure(pd.concat(runs).assign(threshold=325))
    assert [axes.get_title() for axes in figure.axes] == ["Swimmer"]
    assert [text.get_text() for text in figure.legends[0].texts] == ["K = 2", "K = 4"]
