import math

import numpy as np
import pytest
from made_up_cells import cell
from scipy import stats

from threepoint.analysis import statistics
from threepoint.analysis.statistics import Counts

TRIALS = 600
LOWEST_COVERAGE = 0.95 - 2.5 * math.sqrt(0.95 * 0.05 / TRIALS)


def counts(values, budget=1000):
    return Counts.of(cell("smtp", values, budget))


def draw(random, seeds, median, spread, budget):
    """Log-normal counts, of which those beyond the budget are misses."""
    true = median * np.exp(spread * random.standard_normal(seeds))
    return Counts(np.minimum(true, budget), np.where(true <= budget, true, np.inf))


def test_half_is_not_more_than_half():
    assert math.isnan(statistics.median(np.array([1, 2, np.inf, np.inf])))


@pytest.mark.parametrize("seeds", [6, 9, 10, 17, 30, 100])
def test_the_medians_interval_is_scipys(seeds):
    values = np.random.default_rng(seeds).lognormal(size=seeds)
    assert statistics.median_interval(values) == stats.quantile_test(values).confidence_interval()


@pytest.mark.parametrize("seeds", [3, 5, 6, 10, 30])
def test_the_medians_interval_covers_as_often_as_it_says_with_a_third_of_the_seeds_missing(seeds):
    random, stated = np.random.default_rng(0), statistics.median_confidence(seeds)
    intervals = [statistics.median_interval(draw(random, seeds, 100, 1, 150).most) for _ in range(2000)]
    assert np.mean([low <= 100 <= high for low, high in intervals]) == pytest.approx(stated, abs=0.025)
    assert (stated >= 0.95) == (seeds >= 6)


@pytest.mark.parametrize("seeds", [1, 5, 10, 30])
def test_a_shares_interval_is_scipys_and_covers_every_share(seeds):
    estimates = np.array([statistics.share(solved, seeds) for solved in range(seeds + 1)])
    exact = [stats.binomtest(solved, seeds).proportion_ci() for solved in range(seeds + 1)]
    np.testing.assert_allclose(estimates[:, 1:], exact, atol=1e-9)
    for true in np.linspace(0.01, 0.99, 50):
        covering = np.flatnonzero((estimates[:, 1] <= true) & (true <= estimates[:, 2]))
        assert stats.binom.pmf(covering, seeds, true).sum() >= 0.95


@pytest.mark.parametrize("seeds", [(5, 5), (10, 10), (30, 30), (6, 30)], ids=str)
@pytest.mark.parametrize(
    ("median", "spreads", "budget"), [(100, (1, 1), 200), (50, (1.2, 0.3), 130), (300, (0.5, 0.5), 250)]
)
def test_a_comparisons_intervals_cover_with_misses_among_the_seeds(seeds, median, spreads, budget):
    random = np.random.default_rng(0)

    def both(ours, theirs):
        return draw(random, ours, median, spreads[0], budget), draw(random, theirs, 100, spreads[1], budget)

    ours, theirs = both(100_000, 100_000)
    chance = np.mean((ours.most < theirs.most) + (ours.most == theirs.most) / 2)
    samples = [both(*seeds) for _ in range(TRIALS)]
    truths = {statistics.ratio_of_medians: median / 100, statistics.probability_of_fewer: chance}
    for estimate, true in truths.items():
        intervals = [estimate(*sample)[1:] for sample in samples]
        assert np.mean([low <= true <= high for low, high in intervals]) >= LOWEST_COVERAGE


def test_the_intervals_are_narrow_enough_to_find_a_factor_of_two_with_thirty_seeds():
    random = np.random.default_rng(0)
    samples = [(draw(random, 30, 50, 0.5, 150), draw(random, 30, 100, 0.5, 150)) for _ in range(100)]
    assert sum(statistics.ratio_of_medians(*sample).high < 1 for sample in samples) >= 90
    assert sum(statistics.probability_of_fewer(*sample).low > 0.5 for sample in samples) >= 90


def test_the_probability_is_mann_and_whitneys_where_the_budgets_are_equal():
    ours, theirs = counts([100, 200, 200, None, 1000, None]), counts([200, 300, None, 1000, 50])
    expected = stats.mannwhitneyu(theirs.most, ours.most).statistic / 30
    assert statistics.probability_of_fewer(ours, theirs).value == pytest.approx(expected)


@pytest.mark.parametrize(
    ("low", "high", "expected"),
    [(0.51, 0.9, "better"), (0.1, 0.49, "worse"), (0.5, 0.9, "undecided"), (0.1, 0.5, "undecided")],
)
def test_an_interval_that_touches_an_even_chance_decides_nothing(low, high, expected):
    assert statistics.standing(statistics.Estimate((low + high) / 2, low, high)) == expected


def test_a_miss_does_not_lose_to_a_count_beyond_its_own_limit():
    short, long = counts([None] * 6, budget=300), counts([500] * 6)
    assert statistics.probability_of_fewer(long, short).value == 0.5
    assert statistics.ratio_of_medians(short, long)[1:] == (pytest.approx(0.6), math.inf)
    cut = Counts.of(cell("smtp", [None] * 6, stopped_by="steps", episodes=300))
    assert statistics.probability_of_fewer(long, cut).value == 0.5


def test_against_a_method_that_never_arrives_the_ratio_is_only_bounded():
    value, low, high = statistics.ratio_of_medians(counts([100] * 6), counts([None] * 6))
    assert math.isnan(value) and (low, high) == (0, pytest.approx(0.1))


def test_four_seeds_give_a_value_and_no_interval():
    ours, theirs = counts([100] * 4), counts([400] * 30)
    assert statistics.ratio_of_medians(ours, theirs) == (0.25, 0, math.inf)
    assert statistics.probability_of_fewer(ours, theirs) == (1, 0, 1)


def test_a_threshold_that_the_first_policy_reaches_divides_nothing_by_zero():
    at_once, later = counts([0] * 6), counts([100] * 6)
    assert statistics.ratio_of_medians(at_once, at_once).value == 1
    assert statistics.ratio_of_medians(at_once, later).value == 0
    assert statistics.ratio_of_medians(later, at_once).value == math.inf
