"""The rules for a lead that the paper claims, on made-up runs whose answers are plain."""

import pandas as pd
import pytest
from made_up_cells import SWIMMER, cell, curves_of
from smtp_report.findings.lead import claimed, leads
from smtp_report.findings.verdicts import CONTRADICTED, INCONCLUSIVE, SUPPORTED

NEVER = [None] * 10


def near(count):
    return [count + offset for offset in range(-5, 5)]


def lead(*cells, final=100.0):
    runs = pd.concat(cells)
    (found,) = leads(runs, runs, curves_of(runs, final))
    return found


@pytest.mark.parametrize(
    ("stp", "smtp", "verdict"),
    [
        (near(400), near(100), SUPPORTED),
        (near(150), near(100), CONTRADICTED),  # ahead, but not by the factor
        (near(200), near(100), INCONCLUSIVE),
        (NEVER, near(100), SUPPORTED),
        (near(900), NEVER, CONTRADICTED),
        (NEVER, NEVER, CONTRADICTED),  # with half the episodes it has half the return
    ],
)
def test_smtp_must_do_as_well_as_stp_at_half_the_cost(stp, smtp, verdict):
    assert lead(cell("stp", stp), cell("smtp", smtp)).verdict == verdict


@pytest.mark.parametrize(("final", "verdict"), [(400, SUPPORTED), (2000, CONTRADICTED)])
def test_censored_runs_compare_by_their_returns_at_equal_cost(final, verdict):
    found = lead(cell("smtp", NEVER), cell("ars-v1t", NEVER, 5000), final={"smtp": 100, "ars-v1t": final})
    assert (found.unit, found.ours.cost, found.theirs.cost) == ("episodes", 1000, 1000)
    assert (found.ours.median_return, found.theirs.median_return) == (100, final / 5)
    assert found.verdict == verdict


def test_a_success_beyond_the_other_sides_budget_is_no_win():
    found = lead(cell("smtp", NEVER), cell("ars-v1t", near(4000), 5000))
    assert (found.theirs.reached, found.probability.value) == (0, 1)


@pytest.mark.parametrize(("ars", "verdict"), [(250, SUPPORTED), (200, INCONCLUSIVE), (150, CONTRADICTED)])
def test_the_unit_that_suits_smtp_decides(ars, verdict):
    found = lead(cell("smtp", near(300)), cell("ars-v1t", near(ars)))
    assert (found.in_episodes.value, found.verdict) == (0, verdict)


def test_seners_unit_is_applied_to_the_rival_too():
    found = lead(cell("smtp", near(600), their_share=0.1), cell("ars-v1t", near(300), their_share=0.1))
    assert found.verdict == CONTRADICTED


def test_the_claims_are_those_of_the_papers_text_and_table():
    assert dict(claimed(SWIMMER)) == {"stp": 0.5, "ars-v1t": 1, "ng-lin": 1, "trpo-nn": 1}
    assert {("ars-v2t", 1), ("ars-v2t", 2)} < set(claimed("HalfCheetah2018-v0"))
    assert dict(claimed("Humanoid2018-v0")) == {"stp": 0.5, "ars-v2t": 2}
