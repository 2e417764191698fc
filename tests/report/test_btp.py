"""What the report says of BTP, on made-up runs whose answers are plain."""

import pandas as pd
import pytest
from made_up_cells import cell
from scipy.stats import binomtest
from smtp_report.findings import btp
from smtp_report.findings.verdicts import CONTRADICTED, INCONCLUSIVE, SUPPORTED
from smtp_report.words import btp as words
from smtp_report.words.phrases import NONE, number

from threepoint.errors import UserError


def on(task, counts, **columns):
    return cell("btp", counts, 2000, env=f"{task}-v5", repeats=1, **{"env_steps": 1000} | columns)


def targets(*cells):
    return btp.targets(pd.concat(cells), cells[0][:0])


def test_the_targets_are_the_lowest_counts_of_the_papers_rows():
    found = targets(*(on(task, [1]) for task in ("Swimmer", "Hopper", "HalfCheetah", "Ant")))
    assert [(target.episodes, target.held_by) for target in found] == [
        (80, "smtp"),
        (1264, "smtp"),
        (1624, "smtp-is"),
        (14_420, "smtp-is"),
    ]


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
    (target,) = targets(on("HalfCheetah", [900] * under + [None] * (40 - under)))
    assert target.verdict == verdict
    assert (binomtest(under, 40, alternative="greater").pvalue <= 0.025) == (verdict == SUPPORTED)


def test_the_steps_are_a_median_that_counts_the_misses_as_the_slowest():
    steps = [9000, 20_000, 1000]
    found = targets(on("Swimmer", [10, 20, None], env_steps=steps), on("Hopper", [1, None, None]))
    assert list(words.targets_table(found)["Thousand steps"]) == ["20", NONE]


def test_further_seeds_are_judged_without_the_first():
    first, further = (
        on("HalfCheetah", [500] * 9 + [1700]),
        on("HalfCheetah", [600, None, None], seed=[10, 11, 12]),
    )
    table = words.targets_table(btp.targets(first, further))
    assert table[["Seeds", "Verdict"]].to_numpy().tolist() == [["0 to 9", "met"], ["10 to 12", "missed"]]
    with pytest.raises(UserError, match="further seeds must"):
        btp.targets(first, further.assign(seed=[9, 10, 11]))


def test_a_return_just_under_zero_is_printed_without_a_sign():
    assert number(-0.3) == "0"


def test_the_last_return_is_not_the_best():
    curves = pd.DataFrame(
        {"method": "btp", "seed": [0, 0, 1, 1], "episodes": [50, 99] * 2, "eval_return": [100, 50, 100, -30]}
    )
    found = btp.returns(on("Walker2d", [None, None], env_steps=2e6), curves)
    assert words.returns_table(list(found)).iloc[0].tolist() == ["BTP", "10 [−30, 50]", "−30", "50", "2.00"]
