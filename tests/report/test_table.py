"""The verdicts on the paper's table, on made-up runs whose answers are plain."""

import json

import pandas as pd
import pytest
from made_up_cells import SWIMMER, cell, curves_of
from scipy.stats import beta
from smtp_report.findings.searches import grids, searches
from smtp_report.findings.table import Need, entries
from smtp_report.words.table import cells_table, overview_table, three_point_table
from support import study_of


def table_of(*cells):
    runs = pd.concat(cells)
    return list(entries(runs, curves_of(runs)))


def verdicts(*arguments, **columns):
    return [entry.verdict for entry in table_of(cell(*arguments, **columns))]


@pytest.mark.parametrize(
    ("counts", "verdict"),
    [
        ([60, 80, 100, 120, 140] * 2, Need.CONSISTENT),
        ([110, 120, 130, 140, 150] * 2, Need.MORE),
        ([10, 20, 30, 40, 50] * 2, Need.FEWER),
        ([None] * 10, Need.MORE),
        ([20] * 9 + [None], Need.FEWER),
        # Of ten seeds, the interval runs from the second to the ninth.
        ([100] + [None] * 9, Need.MORE),
        ([100] * 2 + [None] * 8, Need.CONSISTENT),
        ([20] * 8 + [100] * 2, Need.CONSISTENT),
    ],
)
def test_a_baseline_beside_the_papers_100(counts, verdict):
    assert verdicts("ars-v1t", counts) == [verdict]


@pytest.mark.parametrize(("budget", "verdict"), [(99, None), (100, Need.MORE)])
def test_censored_runs_give_a_verdict_only_if_they_had_the_papers_count(budget, verdict):
    assert verdicts("ars-v1t", [None] * 10, budget) == [verdict]


@pytest.mark.parametrize(
    ("first", "their_share", "verdict"),
    [
        (600, 0.5, Need.MORE),
        (600, 0.1, Need.CONSISTENT),
        (600, 0.01, Need.CONSISTENT),  # the paper's count lies between two units
        (70, 0.5, Need.FEWER),
    ],
)
def test_smtp_differs_from_the_papers_80_only_in_every_unit(first, their_share, verdict):
    assert verdicts("smtp", range(first, first + 10), their_share=their_share) == [verdict]


def test_not_reached_is_contradicted_only_if_most_seeds_clearly_reach():
    assert verdicts("trpo-nn", [500] * 21 + [None] * 9) == [Need.FEWER]
    assert verdicts("trpo-nn", [500] * 20 + [None] * 10) == [Need.CONSISTENT]


def test_our_own_designs_and_unfinished_cells_pass_no_verdict():
    assert verdicts("smtp-is", [None] * 10) == verdicts("cma-es", [9] * 10) == [None]
    assert verdicts("smtp", [900] * 10, status=["reached"] * 9 + ["missing"]) == []


def test_a_cell_shows_the_seeds_and_the_return_at_the_papers_count():
    table = table_of(cell("smtp", [100, 160, 400, 800, None], their_share=0.5))
    low, high = beta.ppf(0.025, 2, 4), beta.ppf(0.975, 3, 3)
    assert three_point_table(table).to_numpy().tolist() == [
        [
            *("Swimmer", "SMTP", "80", f"2/5 [{100 * low:.0f}, {100 * high:.0f}] %"),
            *("40", "325", "200 [50, ∞]", "consistent"),  # the third seed is 80 / 200 of its way to 100
        ]
    ]
    assert cells_table(table)["Reached at that cost"].str[:3].tolist() == ["0/5", "1/5", "2/5"]


def test_nothing_is_shown_of_a_count_that_a_run_did_not_get_to():
    table = table_of(cell("smtp-is", [None] * 5, their_share=0.05), cell("ars-v1t", [50] * 5))
    assert cells_table(table)[["Method", "Reached at that cost"]].map(
        lambda text: text[:14]
    ).to_numpy().tolist() == [
        *[["SMTP-IS (ours)", "0/5 [0, 52] %"]] * 2,
        ["SMTP-IS (ours)", "–"],
        ["ARS V1-t", "5/5 [48, 100] "],
    ]


def test_the_overview_has_a_median_or_a_bound():
    by_steps = {"stopped_by": ["threshold", "steps", "steps"], "episodes": [100, 700, 800]}
    table = table_of(cell("stp", [300, 330, None]), cell("trpo-nn", [100, None, None], **by_steps))
    swimmer = overview_table(table)[:4]
    assert swimmer["STP"].tolist() == ["320", "330", "2/3", "consistent"]
    assert swimmer["TRPO-nn"].tolist() == ["not reached", ">700", "1/3", "consistent"]
    assert swimmer["SMTP"].tolist() == ["", "not yet run", "", ""]


def test_short_runs_of_stp_pass_no_verdict_where_the_paper_has_no_count():
    cells = (cell(method, [None] * 5).assign(env="Humanoid2018-v0") for method in ("stp", "ars-v1t"))
    assert {entry.method: entry.verdict for entry in table_of(*cells)} == {
        "stp": None,
        "ars-v1t": Need.CONSISTENT,
    }


def test_the_grid_ranks_each_method_at_its_own_count_by_its_capped_best_return():
    names = "swimmer-0.04, swimmer-0.08, swimmer-0.16"
    cells = [
        c for c in study_of(f"study: search-2018\nenvs: {SWIMMER}\nmethods: {names}").cells if c.repeats == 2
    ]
    returns = {
        "swimmer-0.04": [[200, 100, 999], [200, 100, 999]],  # its last point is past both counts
        "swimmer-0.08": [[100, 300, 0], [100, 300, 0]],
        "swimmer-0.16": [[0, 900, 0], [0, 200, 0]],  # one seed above the threshold of 325 earns no more
    }
    curves = pd.DataFrame(
        {
            "env": SWIMMER,
            "method": name,
            "repeats": 2,
            "seed": seed,
            "paper_episodes": cost,
            "eval_return": value,
        }
        for name, seeds in returns.items()
        for seed, values in enumerate(seeds)
        for cost, value in zip((80, 320, 321), values, strict=True)
    )
    found = grids(curves.assign(status="budget"), curves, cells)
    assert [(grid.method, grid.winner["step"], grid.score, grid.steps) for grid in found] == [
        ("stp", 0.16, 300, (0.08, 0.32)),
        ("smtp", 0.04, 200, (0.04, 0.16)),
    ]


def test_a_search_counts_each_configuration_and_each_seed_of_its_winner_once():
    rungs = [(0, 0, 1, [1000]), (0, 1, 2, [1000]), (2, 0, 1, [1000, 1001])]
    trials = pd.DataFrame(
        {"env": env, "method": "smtp", "rung": rung, "trial": trial, "rank": rank, "settings": '{"step": 1}'}
        | {"seeds": json.dumps(seeds)}
        for env in (SWIMMER, "Swimmer-v5")
        for rung, trial, rank, seeds in rungs
    )
    (search,) = searches(trials)
    assert (search.configurations, search.seeds, search.winner) == (2, 2, {"step": 1})
