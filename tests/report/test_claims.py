"""The table and the claims that follow from it, on made-up runs whose answers are plain."""

import json

import pandas as pd
import pytest
from made_up_cells import SWIMMER, cell
from smtp_report.findings.claims import Claim, experimental_claims
from smtp_report.findings.lead import leads
from smtp_report.findings.searches import searches
from smtp_report.findings.table import entries
from smtp_report.findings.verdicts import FAILS, HOLDS, ONE_SEARCH, UNDECIDED, Finding
from smtp_report.words.claims import by_task_table, findings_table
from smtp_report.words.table import cells_table, in_the_papers_shape, results_table
from support import study_of


@pytest.mark.parametrize(
    ("verdicts", "of_all", "of_some"),
    [
        ([HOLDS, HOLDS], HOLDS, HOLDS),
        ([HOLDS, UNDECIDED], UNDECIDED, HOLDS),
        ([HOLDS, FAILS], FAILS, HOLDS),
        ([FAILS, UNDECIDED], FAILS, UNDECIDED),
        ([FAILS, FAILS], FAILS, FAILS),
        ([ONE_SEARCH, UNDECIDED], ONE_SEARCH, UNDECIDED),
    ],
)
def test_a_claim_about_all_tasks_and_one_about_some(verdicts, of_all, of_some):
    findings = [Finding("task", verdict) for verdict in verdicts]
    found = [Claim("", "", "", findings, needs_all).verdict for needs_all in (True, False)]
    assert found == [of_all, of_some]


def test_a_cell_shows_its_median_or_a_bound_and_nothing_until_it_is_whole():
    by_steps = {"stopped_by": ["threshold", "steps", "steps"], "episodes": [100, 700, 800]}
    runs = [
        cell("stp", [300, 330, None]),
        cell("smtp", [300, None, None]),
        cell("trpo-nn", [100, None, None], **by_steps),
        cell("cma-es", [10, 10, None], status=["reached", "reached", "missing"]),
    ]
    swimmer, hopper, *_ = in_the_papers_shape(list(entries(pd.concat(runs))))
    shown = {method: list(texts.values()) for method, texts in swimmer["cells"].items()}
    assert shown["stp"] == ["320", "330", "2/3", "–", "agrees"]
    assert shown["smtp"] == ["80", ">1,000", "1/3", "100", "slower"]
    assert shown["trpo-nn"] == ["not reached", ">700", "1/3", "100", "undecided"]
    assert shown["cma-es"] == ["–", "not yet run", "", ""]
    assert hopper["threshold"] == "3,120"


def test_only_a_three_point_method_has_the_smaller_units():
    table = cells_table(
        list(entries(pd.concat(cell(m, [300], their_share=0.1) for m in ("smtp", "ars-v1t"))))
    )
    assert table[["In trial episodes", "In thousands of steps"]].to_numpy().tolist() == [
        ["200", "30"],
        ["–", "–"],
    ]


@pytest.mark.parametrize(
    ("counts", "shown"),
    [
        ([30, *[None] * 4], "≤ 0.1 %"),  # only the one fast seed five times over: 1 in 3,125
        ([30, *[900] * 4], "0.0 %"),
        ([30, 30, 30, None], "≤ 23.8 %"),  # 0.75⁵ = 0.2373
        ([900, None], "≤ 0.0 %"),
    ],
)
def test_an_upper_bound_is_rounded_up(counts, shown):
    assert cells_table(list(entries(cell("smtp", counts))))["Five seeds as low"].tolist() == [shown]


def test_a_return_is_shown_only_where_the_threshold_cannot_have_capped_it():
    runs = pd.concat([cell("stp", [5, 5, None, None]), cell("smtp", [5, None, None, None])])
    assert results_table(list(entries(runs)), ["stp", "smtp"])["Median best return"].tolist() == ["–", "100"]


def test_each_claim_has_a_verdict_on_the_tasks_that_the_paper_makes_it_for():
    runs = pd.concat(
        [cell("stp", range(395, 405)), cell("smtp", range(75, 85)), cell("smtp-is", [None] * 10)]
    )
    study = study_of(f"study: a\nenvs: {SWIMMER}\nmethods: stp, smtp, smtp-is\nsettings: {{step: 0.1}}")
    claims = list(experimental_claims(list(entries(runs)), list(leads(runs, study.cells))))
    rows = dict(zip((c.name for c in claims), by_task_table(claims).to_numpy()[:, 1:].tolist(), strict=True))
    later = "not yet run"
    assert rows["counts-of-smtp"] == rows["momentum-helps"] == ["holds", *[later] * 4]
    assert rows["counts-of-smtp-is"][0] == "does not hold"
    assert rows["importance-sampling-helps"] == ["", "", later, later, ""]
    assert rows["beats-ars"] == [*[later] * 4, ""] and rows["comparable-on-humanoid"] == [*[""] * 4, later]
    assert findings_table(claims).iloc[0][["verdict", "evidence"]].tolist() == [
        "undecided",
        "10 of 10 seeds solve it; median 80; paper 80",
    ]


def test_a_tuning_run_is_counted_once_and_judged_without_the_current_point():
    rungs = [(0, 0, 1, [1000], [120]), (0, 1, 2, [1000], [None]), (2, 0, 1, [1000, 1001], [120, 121])]
    trials = pd.DataFrame(
        {"env": env, "method": "smtp", "rung": rung, "trial": trial, "rank": rank, "settings": '{"step": 1}'}
        | {"seeds": json.dumps(seeds), "episodes_to_threshold": json.dumps(counts)}
        for env in (SWIMMER, "Swimmer-v5")
        for rung, trial, rank, seeds, counts in rungs
    )
    (search,) = searches(trials)
    assert (search.trials, search.winner, search.runs, search.runs_as_fast) == (2, {"step": 1}, 3, 1)
