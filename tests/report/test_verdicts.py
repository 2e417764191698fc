"""The rules of docs/protocol.md, on made-up runs whose answers are plain."""

import re

import numpy as np
import pandas as pd
import pytest
from made_up_cells import SWIMMER, cell
from scipy.stats import bootstrap

from threepoint.analysis import statistics
from threepoint.report.findings import experiments
from threepoint.report.findings.cells import speed_up
from threepoint.report.findings.claims import Claim
from threepoint.report.findings.verdicts import (
    FAILS,
    HOLDS,
    UNDECIDED,
    Finding,
    NotRun,
    advantage,
    advantage_of_either,
    all_counts,
    count,
)
from threepoint.report.words.claims import counts_by_verdict, evidence
from threepoint.report.words.experiments import averaging_answers, sampling_answers, variants_table


@pytest.mark.parametrize(
    ("counts", "their_share", "verdict"),
    [
        ([60, 80, 100], 1, HOLDS),
        ([20, 30, 40], 1, HOLDS),
        ([90, 100, 110], 1, FAILS),
        ([90, 100, 110], 0.5, HOLDS),
        ([20, 30, None], 1, UNDECIDED),
        ([None] * 3, 1, FAILS),
        ([None] * 3, 0.05, UNDECIDED),
    ],
)
def test_a_published_count_is_judged_in_the_unit_that_favours_it(counts, their_share, verdict):
    assert count(cell("smtp", counts, their_share=their_share), SWIMMER, "smtp").verdict == verdict


def test_a_mean_shows_an_interval_only_if_the_seeds_differ():
    equal = count(cell("ars-v1t", [None] * 2), SWIMMER, "ars-v1t")
    assert evidence(equal) == "0/2 reach it; mean at least 1,000; paper 100"
    different = count(cell("smtp", [100, 300], their_share=0.5), SWIMMER, "smtp")
    assert (
        evidence(different) == "2/2 reach it; mean 200, or 100 [50 to 150] in the co-author's unit; paper 80"
    )


def test_only_finished_cells_with_a_published_number_are_judged():
    cells = [cell(method, [300, 310]) for method in ("stp", "smtp", "smtp-is", "trpo-nn", "cma-es")]
    runs = pd.concat([*cells, cell("stp-is", [100, None], status=["reached", "missing"])])
    assert counts_by_verdict(all_counts(runs)) == {
        HOLDS: {"Swimmer": ["STP"]},
        FAILS: {"Swimmer": ["SMTP", "SMTP-IS"]},
    }


@pytest.mark.parametrize(
    ("smtp", "stp", "factor", "verdict"),
    [
        ([100, 200, 300], [150, 300, 450], 1, HOLDS),
        ([100, 200, 300], [150, 300, 450], 2, FAILS),
        ([100, 200, 300], [100, 200, 300], 1, UNDECIDED),
        ([100, 200, 300], [90, 180, 270], 1, FAILS),
        ([100, 200, 300], [100, 200, 300], 0.5, HOLDS),
        ([100, 100, 100], [50, 100, 900], 1, UNDECIDED),
        ([100, 200, 300], [None] * 3, 2, HOLDS),
        ([None] * 3, [100, 200, 300], 2, FAILS),
        ([None] * 3, [None] * 3, 1, UNDECIDED),
        # The cut at the budget hides how large these gaps are.
        ([800, 900, 900], [None] * 3, 2, UNDECIDED),
        ([None] * 3, [800, 900, 900], 0.5, UNDECIDED),
    ],
)
def test_an_advantage_needs_its_whole_interval(smtp, stp, factor, verdict):
    runs = pd.concat([cell("smtp", smtp), cell("stp", stp)])
    assert advantage(runs, SWIMMER, "smtp", "stp", factor).verdict == verdict


@pytest.mark.parametrize(("ars", "verdict"), [(310, HOLDS), (250, UNDECIDED), (190, FAILS)])
def test_the_current_points_episodes_cannot_refute_an_advantage(ars, verdict):
    runs = pd.concat([cell("smtp", [300] * 3), cell("ars-v1t", [ars] * 3)])
    assert advantage(runs, SWIMMER, "smtp", "ars-v1t").verdict == verdict


@pytest.mark.parametrize(("smtp_is", "verdict"), [([50], HOLDS), ([900], FAILS), ([], UNDECIDED)])
def test_a_claim_about_either_method_fails_only_if_both_do(smtp_is, verdict):
    runs = pd.concat([cell("smtp", [900]), cell("smtp-is", smtp_is), cell("ars-v1t", [100])])
    assert advantage_of_either(runs, SWIMMER, "ars-v1t").verdict == verdict


def test_a_baselines_count_is_judged_in_episodes():
    assert count(cell("ars-v1t", [150, 160], their_share=0.5), SWIMMER, "ars-v1t").verdict == FAILS


def test_a_larger_budget_counts_only_while_no_seed_has_missed():
    slow = cell("ng-lin", [2000, 2000], budget=3000)
    assert speed_up(cell("smtp", [500, 500]), slow).ratio.value == 4
    assert speed_up(cell("smtp", [500, None]), slow).ratio.value == 1000 / 750
    out_of_steps = cell("trpo-nn", [None, None], budget=3000, stopped_by="steps", episodes=[800, 900])
    assert speed_up(cell("smtp", [400, 400]), out_of_steps).ratio.value == 2


def test_rewards_are_compared_at_the_smaller_budget():
    smtp = cell("smtp", [None] * 2, curve=[{0: 1.0, 500: 30.0, 1000: 20.0}, {0: np.nan, 1000: 50.0}])
    stp = cell("stp", [None] * 2, budget=3000, curve=[{0: 1.0, 990: 10.0, 1020: 200.0, 3000: 300.0}] * 2)
    found = advantage(pd.concat([smtp, stp]), SWIMMER, "smtp", "stp")
    assert evidence(found) == "no seed reaches it in 1,000; mean best reward 40 for SMTP and 10 for STP"


def test_seeds_that_arrive_after_the_cut_cannot_refute_an_advantage():
    runs = pd.concat([cell("smtp", [800, 800, None]), cell("stp", [2900] * 3, budget=3000)])
    assert advantage(runs, SWIMMER, "smtp", "stp", 2).verdict == UNDECIDED
    runs = pd.concat([cell("smtp", [2900] * 3, budget=3000), cell("stp", [800, 800, None])])
    assert advantage(runs, SWIMMER, "smtp", "stp", 0.5).verdict == UNDECIDED


@pytest.mark.parametrize(
    ("smtp", "stp", "words"),
    [
        ([200, 200], [400, 400], "needs 2.00 "),
        ([None, None], [400, 400], "needs at most 0.40 "),
        ([200, 200], [None, None], "needs at least 5.00 "),
        ([200, None], [200, None], "needs 1.00 "),
    ],
)
def test_a_ratio_with_misses_on_one_side_is_called_a_bound(smtp, stp, words):
    runs = pd.concat([cell("smtp", smtp), cell("stp", stp)])
    assert words in evidence(advantage(runs, SWIMMER, "smtp", "stp"))


def test_part_of_a_cell_decides_nothing():
    runs = pd.concat(
        [cell("smtp", [10, 10, None], status=["reached", "reached", "missing"]), cell("stp", [900] * 3)]
    )
    unknown = NotRun(SWIMMER, UNDECIDED, ["smtp"])
    assert count(runs, SWIMMER, "smtp") == advantage(runs, SWIMMER, "smtp", "stp") == unknown


@pytest.mark.parametrize(
    ("verdicts", "of_all", "of_some"),
    [
        ([HOLDS, HOLDS], HOLDS, HOLDS),
        ([HOLDS, UNDECIDED], UNDECIDED, HOLDS),
        ([HOLDS, FAILS], FAILS, HOLDS),
        ([FAILS, UNDECIDED], FAILS, UNDECIDED),
        ([FAILS, FAILS], FAILS, FAILS),
    ],
)
def test_a_claim_about_all_tasks_and_one_about_some(verdicts, of_all, of_some):
    findings = [Finding("task", verdict) for verdict in verdicts]
    assert [Claim("", "", "", findings, needs_all).verdict for needs_all in (True, False)] == [
        of_all,
        of_some,
    ]


@pytest.mark.parametrize(
    ("with_x", "answer"),
    [([90, 180, 290], "it cannot"), ([20, 40, 60], "it may"), ([10, 10, 900], "we cannot tell")],
)
def test_whether_the_average_explains_the_gap(with_x, answer):
    runs = pd.concat([cell("beta-0", [100, 200, 300]), cell("beta-0.5-x", with_x)])
    assert averaging_answers(experiments.averaging(runs))[0].startswith(f"On Swimmer {answer}:")


@pytest.mark.parametrize(
    ("weighted", "uniform", "answer"),
    [
        ([50, 100, 150], [100, 200, 300], "our importance sampling is faster: the speed-up .* is 0.50"),
        ([200, 400, None], [100, 200, 500], "uniform sampling is faster: the speed-up .* is at least 2.00"),
        ([100, 200, 300], [300, 200, 100], "neither kind of sampling is clearly faster"),
        ([None, None], [None, None], "neither kind of sampling reaches"),
    ],
)
def test_which_sampling_is_faster(weighted, uniform, answer):
    runs = pd.concat([cell("smtp-is", weighted), cell("uniform", uniform)])
    (found,) = sampling_answers(experiments.uniform_sampling(runs))
    assert re.match(f"On Swimmer {answer}", found)


def variants_of(*cells):
    return variants_table(experiments.variants(pd.concat(cells)))


def test_a_variants_speed_up_is_over_the_first_method():
    table = variants_of(cell("a", [400, None]), cell("b", [200, 500]))
    assert table["Speed-up"].tolist() == ["reference", "at least 2.00 [2.00 to 2.00]"]
    assert table["Reached"].tolist() == ["1/2", "2/2"]
    assert table["Mean episodes"][0] == "≥ 700"
    assert variants_of(cell("a", [None]), cell("b", [None]))["Speed-up"][1] == "–"
    assert set(variants_of(cell("a", [1], status="missing"), cell("b", [1]))["Reached"]) == {"not run"}


def test_intervals_agree_with_scipys():
    above, below = np.random.default_rng(0).lognormal(5, 0.5, (2, 30))
    options = {"method": "percentile", "rng": 1}
    ratio = bootstrap((above, below), lambda a, b, axis: a.mean(axis) / b.mean(axis), paired=True, **options)
    np.testing.assert_allclose(statistics.ratio_of_means(above, below)[1:], ratio.confidence_interval, 0.02)
    mean = bootstrap((above,), np.mean, **options)
    np.testing.assert_allclose(statistics.mean_estimate(above)[1:], mean.confidence_interval, 0.02)
