"""What the report says of BTP, on made-up runs whose answers are plain."""

import numpy as np
import pandas as pd
import pytest
from made_up_cells import cell
from scipy.stats import binomtest, bootstrap, gmean

from threepoint.analysis import statistics
from threepoint.analysis.thresholds import threshold_table
from threepoint.errors import UserError
from threepoint.report.findings import btp
from threepoint.report.findings.verdicts import FAILS, HOLDS, UNDECIDED
from threepoint.report.published import with_further_seeds
from threepoint.report.words import btp as words


def on(task, method, counts, **columns):
    planned = {"repeats": 1, "base_method": method, "threshold": 1.0, "max_steps": None}
    return cell(method, counts, 2000, env=f"{task}-v5", **planned | columns)


def test_the_targets_are_the_lowest_counts_of_the_papers_rows():
    runs = pd.concat(on(task, "btp", [1]) for task in ("Swimmer", "Hopper", "HalfCheetah", "Ant"))
    found = [(target.episodes, target.held_by) for target in btp.targets(runs, threshold_table(runs))]
    assert found == [(80, "smtp"), (1264, "smtp"), (1624, "smtp-is"), (14_420, "smtp-is")]


def test_a_target_needs_a_median_strictly_under_it_and_every_seed():
    runs = pd.concat(
        [
            on("Swimmer", "btp", [10, 80, 90]),
            on("Swimmer", "cma-es", [70, 70, None]),
            on("Swimmer", "stp", [200, 300, 400]),
            on("Hopper", "btp", [900, 1263, None]),
            on("HalfCheetah", "btp", [5, None, None]),
            on("Ant", "btp", [5, 5, None], status=["reached", "reached", "missing"]),
        ]
    )
    cells = threshold_table(runs)
    targets = list(btp.targets(runs, cells))
    assert words.targets_answers(targets) == [
        "BTP's median is not under the paper's best count on Swimmer and HalfCheetah.",
        "On Hopper BTP's median is under the paper's best count, but its interval reaches past it.",
    ]
    table = words.targets_table(targets, cells)
    assert table["Under the paper's"].tolist() == ["1/3", "2/3", "1/3", ""]
    assert table["Best other median"].tolist() == ["70 (CMA-ES)", "–", "–", "–"]


@pytest.mark.parametrize(("under", "verdict"), [(27, HOLDS), (26, UNDECIDED), (21, UNDECIDED), (19, FAILS)])
def test_a_target_is_won_only_beyond_chance(under, verdict):
    runs = on("HalfCheetah", "btp", [900] * under + [None] * (40 - under))
    (target,) = btp.targets(runs, threshold_table(runs))
    assert target.verdict == verdict
    assert (binomtest(under, 40, alternative="greater").pvalue <= 0.025) == (verdict == HOLDS)


@pytest.mark.parametrize(
    ("counts", "confirm", "under", "median"),
    [
        ([600, 700, 800], "confirm", 3, "700 [600 to 800]"),
        ([600, 700, 1800], "do not confirm", 2, "700 [600 to 1,800]"),
        ([600, None, None], "do not confirm", 1, "beyond their budget"),
    ],
)
def test_further_seeds_are_judged_without_the_first(counts, confirm, under, median):
    first, further = on("HalfCheetah", "btp", [500] * 9 + [1700]), on("HalfCheetah", "btp", counts)
    cells = threshold_table(further)
    assert words.further_seeds_answers(list(btp.further_seeds(first, further, cells)), cells) == [
        f"Fresh seeds {confirm} a win on HalfCheetah: 9 of the first 10 were under that count, "
        f"and {under} of 3 further ones, whose own median is {median}."
    ]


def test_further_seeds_join_their_cell_within_their_smaller_budget():
    first = pd.concat([on("HalfCheetah", "btp", [500, 900]), on("HalfCheetah", "stp", [None])])
    further = on("HalfCheetah", "btp", [700, 1700, None], seed=[2, 3, 4]).assign(budget=1800, episodes=1700)
    cells = threshold_table(with_further_seeds(first, further))
    assert cells[["seeds", "reached", "budget"]].to_numpy().tolist() == [[5, 4, 1800], [1, 0, 2000]]
    assert cells["episodes_median"][0] == 900
    for faulty in (further.assign(seed=[1, 2, 3]), further.assign(budget=800, episodes=800)):
        with pytest.raises(UserError, match="further seeds must"):
            with_further_seeds(first, faulty)


@pytest.mark.parametrize(
    ("ars", "answer"), [([200, 400], "BTP is faster"), ([50, 100], "that ARS is"), ([50, 400], "neither")]
)
def test_which_search_is_faster_with_the_same_policy(ars, answer):
    runs = pd.concat([cell("btp", [100, 200]), cell("ars-v2t-alike", ars)])
    (found,) = words.same_policy_answers(btp.over_ars_with_its_policy(runs))
    assert found.startswith(f"On Swimmer {answer}")


def test_the_ablation_pools_the_tasks_that_have_a_variant():
    runs = [on(task, "btp", [250, 250]) for task in ("Swimmer", "Hopper")]
    runs += [on("Swimmer", "both", [500, 500]), on("Hopper", "both", [None, None])]
    runs += [on("Hopper", "one", [125, 125])]
    runs += [on("Swimmer", "unfinished", [500, 500]), on("Hopper", "unfinished", [1, 1], status="missing")]
    table = words.ablation_table(list(btp.ablation(pd.concat(runs)))).map(lambda text: text.split(" [")[0])
    assert table.to_numpy().tolist() == [
        ["both", "2.00", "8.00", "4.00"],
        ["one", "–", "0.50", "0.50"],
        ["unfinished", "2.00", "not run", "not run"],
    ]


def test_an_ingredient_is_judged_by_its_interval_once_every_task_is_run():
    counts = {"btp": [250, 250], "a": [300, 500], "b": [200, 2000], "c": [260, None], "d": [100, 200]}
    runs = [on("Swimmer", name, each) for name, each in counts.items()]
    runs += [on("Swimmer", "e", [500, 500]), on("Hopper", "e", [1, 1], status="missing")]
    assert words.ablation_answers(list(btp.ablation(pd.concat(runs)))) == [
        "Over the tasks together, a and c are slower than BTP.",
        "Over the tasks together, b is within chance of BTP.",
        "Over the tasks together, d is faster than BTP.",
    ]


def test_the_pooled_interval_agrees_with_scipys():
    def pooled(a, b, c, d, axis):
        return gmean([a.mean(axis) / b.mean(axis), c.mean(axis) / d.mean(axis)])

    counts = np.random.default_rng(0).lognormal(5, 0.5, (4, 30))
    expected = bootstrap(tuple(counts), pooled, paired=True, method="percentile", rng=1).confidence_interval
    np.testing.assert_allclose(statistics.pooled_ratio([counts[:2], counts[2:]])[1:], expected, 0.02)


def test_the_last_reward_is_not_the_best():
    runs = cell("btp", [None, None], curve=[{50: 100.0, 99: 30.0}, {50: 100.0, 99: 50.0}], env_steps=2e6)
    row = words.returns_table(btp.returns(runs)).iloc[0].tolist()
    assert row == ["BTP", "40 [30 to 50]", "30 to 50", "100 [100 to 100]", "2.00"]
