"""The experiments that explain the table, on made-up runs whose answers are plain."""

import numpy as np
import pandas as pd
import pytest
from made_up_cells import SWIMMER, cell, curves_of
from scipy.stats import binomtest, ttest_1samp
from smtp_report.figures.table import baselines_figure, returns_figure
from smtp_report.findings import agreement, averaging, departures, experiments
from smtp_report.findings.stored import total_hours
from smtp_report.words.agreement import replay_table, twice_facts
from smtp_report.words.experiments import variants_table
from smtp_report.words.leads import averaging_facts
from support import study_of


def test_a_variant_waits_for_its_reference():
    runs = [cell("no-bias", range(10, 20)), cell("btp", range(20, 30))]
    runs += [
        cell("no-bias", [1], env="Hopper2018-v0"),
        cell("btp", [1], env="Hopper2018-v0", status="missing"),
    ]
    table = variants_table(list(experiments.variants(pd.concat(runs), "btp")))
    assert table[["Task", "Variant", "Probability of improvement"]].to_numpy().tolist() == [
        ["Swimmer", "Without a bias", "1.00 [0.72, 1.00]"],
        ["Swimmer", "BTP", "reference"],
    ]


def test_each_k_is_set_against_the_papers_k_by_its_return_where_both_are_censored():
    runs = pd.concat(
        cell("smtp", [None] * 10, repeats=k, best_return=best) for k, best in [(1, 200), (2, 100)]
    )
    one, two = experiments.repeats(runs)
    assert (one.probability.value, two.probability) == (1, None)


def test_the_steps_are_effective_ones_of_our_own_runs():
    counts = {"our-smtp-0.08": 300, "our-smtp-0.32": 200, "smtp-0.32-beta-0.5": 10, "our-stp-0.16": 100}
    cells = study_of(f"study: ladder-2018\nmethods: {', '.join(counts)}").cells
    steps = list(experiments.steps(pd.concat(cell(name, [n] * 10) for name, n in counts.items()), cells))
    assert [(step.method, step.effective_step) for step in steps] == [
        ("smtp", 0.16),
        ("smtp", 0.64),
        ("stp", 0.16),
    ]


def test_a_seed_has_one_ratio_over_the_matched_steps_at_which_both_succeed():
    counts = {"our-stp-0.16": [400, 100, None], "our-smtp-0.08": [100, 200, 50]}
    counts |= {"our-stp-0.64": [100, 100, 100], "our-smtp-0.32": [100, None, None]}
    cells = study_of(f"study: ladder-2018\nmethods: {', '.join(counts)}").cells
    runs = pd.concat(cell(name, each) for name, each in counts.items())
    assert experiments.ratios_over_steps(runs, cells) == pytest.approx([2, 0.5])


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
    found = list(averaging.pairs(runs, curves_of(runs), study.cells))
    low, high = np.exp(ttest_1samp(np.log([1, 1 / 2, 3]), 0).confidence_interval())
    ratio = f"{1.5 ** (1 / 3):.2f} [{low:.2f}, {high:.2f}]"
    expected = {"both": "3", "on-swimmer": "3", "stp": "1", "smtp": "1", "ratio": ratio, "twice": "1"}
    expected |= {"at-k1": "0", "greatest": "3.0"}
    assert [averaging_facts([pair]) for pair in found] == [expected] * pairs


def test_the_running_mean_is_set_beside_the_table_at_the_papers_count():
    runs = cell("ars-v1t", [50, 150, None, None, None])
    repeated = curves_of(cell("ars-v1t", [60, 90, 100, None, None], 200))
    repeated["confirmed"] = (repeated["eval_return"] == 100) & (repeated["seed"] < 3)
    (found,) = departures.running_means(runs, curves_of(runs), repeated)
    assert (found.frozen.reached, found.running.reached) == (1, 3)
    assert (found.frozen.median_return, found.running.median_return) == (10, 100)
    assert found.probability.value == pytest.approx((3 * 4 + 2 * 3) / 25)


def test_a_run_does_better_by_its_count_and_else_by_its_return():
    first = cell("smtp", [100, 100, 100, None, None, None, 900], best_return=[1, 1, 1, 5, 5, 5, 1])
    second = cell(
        "smtp", [100, 50, None, None, None, 990, 80], best_return=[9, 1, 9, 5.04, 6, 1, 1], env="Swimmer-v5"
    )
    unpaired = cell("stp", [1], env="Swimmer-v5")
    (both,) = agreement.twice(first, pd.concat([second, unpaired]))
    low, high = binomtest(4, 5).proportion_ci()
    share = f"0.80 [{low:.2f}, {high:.2f}]"
    expected = {"runs": "7", "same": "2", "better": "4", "worse": "1", "share": share}
    assert twice_facts([both]) == expected | {"cells": "1", "significant": "0"}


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


def test_the_figures_draw_only_finished_cells_and_mark_the_papers_counts():
    unfinished = cell("ng-lin", [10, None], status=["reached", "missing"])
    runs = pd.concat([cell("smtp", [10, 20]), unfinished]).assign(threshold=325)
    legend = baselines_figure(runs).axes[-1].get_legend()
    assert [text.get_text() for text in legend.texts] == ["SMTP"]
    swimmer = returns_figure(runs, curves_of(runs)).axes[0]
    assert [line.get_xydata().tolist() for line in swimmer.lines if len(line.get_xdata()) == 1] == [
        [[80, 325]]
    ]
