"""The rules for a count of the paper, on made-up runs whose answers are plain."""

import itertools

import numpy as np
import pytest
from made_up_cells import cell
from smtp_report.findings.pace import Pace
from smtp_report.findings.table import entries

from threepoint.analysis.statistics import means_of_five


def judged(method, counts, their_share=2 / 3, **columns):
    runs = cell(method, counts, their_share=their_share, env="Swimmer2018-v0", **columns)
    return [entry.beside.pace for entry in entries(runs) if entry.beside]


@pytest.mark.parametrize("mean", [1, 3, 4.2, 9, 50])
def test_the_means_of_five_are_counted_exactly(mean):
    counts = np.array([1, 3, 3, 8, np.inf])
    sums = np.array([sum(five) for five in itertools.product(counts, repeat=5)])
    assert means_of_five(counts, mean) == pytest.approx(
        (np.mean(sums <= 5 * mean), np.mean(sums >= 5 * mean))
    )


@pytest.mark.parametrize(
    ("counts", "pace"),
    [
        ([60, 80, 100, 120, 140] * 2, Pace.ALIKE),
        ([110, 120, 130, 140, 150] * 2, Pace.SLOWER),
        ([10, 20, 30, 40, 50] * 2, Pace.FASTER),
        ([None] * 10, Pace.SLOWER),
        ([20] * 9 + [None], Pace.ALIKE),  # one slow seed among five can make such a mean
        ([50] * 3 + [None] * 7, Pace.UNDECIDED),  # the median's interval reaches down to 50
        ([20] * 29 + [390], Pace.FASTER),
    ],
)
def test_a_baseline_beside_the_papers_100(counts, pace):
    assert judged("ars-v1t", counts) == [pace]


def test_a_miss_cannot_agree_with_the_paper_by_its_budget_alone():
    assert judged("ars-v1t", [None] * 10, budget=100) == [Pace.UNDECIDED]


@pytest.mark.parametrize(
    ("counts", "their_share", "pace"),
    [
        ([100, 110, 120, 130, 140], 0.1, Pace.ALIKE),  # in 2K episodes for each iteration
        ([600, 700, 800, 900, 1000], 0.1, Pace.ALIKE),  # in thousands of steps
        ([600, 700, 800, 900, 1000], 0.5, Pace.SLOWER),
        ([600, 700, 800, 900, 1000], 0.01, Pace.UNDECIDED),  # it lies between two units
    ],
)
def test_smtp_beside_the_papers_80_gets_the_unit_that_suits_it(counts, their_share, pace):
    assert judged("smtp", counts * 2, their_share) == [pace]


def test_not_reached_is_contradicted_only_if_most_seeds_clearly_reach():
    assert judged("trpo-nn", [500] * 21 + [None] * 9) == [Pace.FASTER]
    assert judged("trpo-nn", [500] * 20 + [None] * 10) == [Pace.UNDECIDED]


def test_an_unfinished_cell_and_a_method_that_the_paper_lacks_get_no_verdict():
    assert (
        judged("smtp", [900] * 10, status=["reached"] * 9 + ["missing"]) == judged("cma-es", [9] * 10) == []
    )
