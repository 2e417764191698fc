"""What the report says of BTP, on made-up runs whose answers are plain."""

import pandas as pd
import pytest
from made_up_cells import cell
from scipy.stats import binomtest
from smtp_report.findings import btp
from smtp_report.findings.verdicts import CONTRADICTED, INCONCLUSIVE, SUPPORTED
from smtp_report.words import btp as words
from smtp_report.words.phrases import NONE, number

NO_REPLAYS = cell("btp", []).assign(mujoco_return=0, threshold=0)


def on(task, counts, **columns):
    return cell("btp", counts, 2000, env=f"{task}2018-v0", repeats=1, **columns)


def targets(*cells, replayed=NO_REPLAYS):
    return list(btp.targets(pd.concat(cells), replayed))


def test_no_target_is_above_the_lowest_count_of_the_papers_row():
    found = targets(*(on(task, [1]) for task in ("Swimmer", "Hopper", "HalfCheetah", "Ant", "Humanoid")))
    assert [target.best_in_paper for target in found] == [80, 1264, 1624, 14_420, 130_000]
    assert all(target.episodes <= target.best_in_paper for target in found)


def test_a_target_needs_a_median_strictly_under_it_and_every_seed():
    found = targets(
        on("Swimmer", [10, 80, 90]),
        on("Hopper", [900, 1263, None]),
        on("HalfCheetah", [5, None, None]),
        on("Ant", [5, 5, None], status=["reached", "reached", "missing"]),
    )
    table = words.targets_table(found)[["Under the target", "Verdict"]]
    assert table.to_numpy().tolist() == [["1/3", "missed"], ["2/3", "undecided"], ["1/3", "missed"]]


@pytest.mark.parametrize(
    ("under", "verdict"), [(27, SUPPORTED), (26, INCONCLUSIVE), (21, INCONCLUSIVE), (19, CONTRADICTED)]
)
def test_a_target_is_won_only_beyond_chance(under, verdict):
    (target,) = targets(on("HalfCheetah", [800] * under + [None] * (40 - under)))
    assert target.verdict == verdict
    assert (binomtest(under, 40, alternative="greater").pvalue <= 0.025) == (verdict == SUPPORTED)


def test_a_cost_is_a_median_that_counts_the_misses_as_the_dearest():
    spent = {"env_steps": [9e6, 2e7, 1e6], "seconds": [30, 90, 6]}
    runs = pd.concat([on("Swimmer", [10, 20, None], **spent), on("Hopper", [1, None, None], **spent)])
    table = words.costs_table(list(btp.costs(runs)))[["Million steps", "Core-minutes"]]
    assert table.to_numpy().tolist() == [["20.00", "1.50"], [NONE, NONE]]


def test_a_policy_passes_in_mujoco_only_if_it_was_played_there_and_reached_the_threshold():
    runs = on("Swimmer", [10, 20, 30, None])
    found = targets(runs, replayed=runs[:2].assign(threshold=325, mujoco_return=[325, 324.9]))
    assert words.targets_table(found)["Pass in MuJoCo"].tolist() == ["1/3"]


def test_a_return_just_under_zero_is_printed_without_a_sign():
    assert number(-0.3) == "0"


def test_the_last_return_is_not_the_best():
    curves = pd.DataFrame(
        {"method": "btp", "seed": [0, 0, 1, 1], "episodes": [50, 99] * 2, "eval_return": [100, 50, 100, -30]}
    )
    runs = cell("btp", [None, None], env="Walker2d-v5", seconds=120)
    (row,) = words.returns_table(list(btp.returns(runs, curves.assign(env="Walker2d-v5")))).to_numpy()
    assert row.tolist() == ["Walker2d", "BTP", "10.0 [−30.0, 50.0]", "−30.0", "50.0", "2.00"]
