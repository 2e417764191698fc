"""Two tunings of one method, on made-up counts. The paper has 320 for STP and 80 for SMTP."""

import numpy as np
import pytest

from threepoint.report.findings.unequal_tuning import SMTP_GRID, STP_GRID, Setting, unequal_tuning
from threepoint.report.words.experiments import gaps_table, tuning_answers

SETTINGS = [Setting(step, k) for step in 0.01 * 2.0 ** np.arange(8) for k in (1, 2, 4)]


def test_without_noise_only_the_range_of_the_grids_makes_a_gap():
    assert (len(STP_GRID), len(SMTP_GRID)) == (45, 120)
    found = unequal_tuning({setting: np.full(10, 10 / setting.step) for setting in SETTINGS})
    one_range, two_grids = found.gaps["one range"], found.gaps["grids"]
    assert one_range.ratio == (1, 1, 1) and one_range.as_large_as_in_paper < 0.01
    assert two_grids.ratio == pytest.approx((8, 8, 8)) and two_grids.as_large_as_in_paper == 1
    assert "may explain" in tuning_answers(found)[0]


def test_a_fast_k_that_both_grids_have_gives_a_small_count_and_no_gap():
    found = unequal_tuning({setting: np.full(10, 80.0 * setting.repeats) for setting in SETTINGS})
    assert [gap.best["stp"].value for gap in found.gaps.values()] == [80, 80, 160]
    ratio, smtp, stp = tuning_answers(found)
    assert "cannot explain" in ratio and "in 2 of the 3 rows" in smtp and "in none of the 3 rows" in stp


def test_with_noise_alone_the_larger_grid_looks_better():
    random = np.random.default_rng(0)
    counts = {Setting(step, k): random.exponential(300, 200) for step in (0.08, 0.16) for k in (1, 2, 4)}
    gap = unequal_tuning(counts).gaps["one range"]
    assert gap.best["smtp"].value < gap.best["stp"].value < 300 and gap.ratio.low < 1 < gap.ratio.value < 1.5


def test_an_unfinished_study_answers_nothing():
    found = unequal_tuning({})
    assert tuning_answers(found) == [] and gaps_table(found)["Best for STP"].tolist() == ["not run", "320"]
