"""The rules for a lead that the paper claims, on made-up runs whose answers are plain."""

import pandas as pd
import pytest
from made_up_cells import cell
from smtp_report.findings.lead import leads
from smtp_report.findings.verdicts import FAILS, HOLDS, ONE_SEARCH, UNDECIDED
from support import study_of

SWIMMER, HUMANOID = "Swimmer2018-v0", "Humanoid2018-v0"
NEVER = [None] * 10


def near(count):
    return [count + offset for offset in range(-5, 5)]


def judged(counts, env=SWIMMER, steps=(0.2, 0.3)):
    """By method and rival. `steps` are STP's and SMTP's."""
    runs = pd.concat(cell(method, each, env=env) for method, each in counts.items())
    study = study_of(
        f"study: mine\nenvs: {env}\nmethods: {', '.join(counts)}\noverrides:\n"
        f"  - {{methods: stp, settings: {{step: {steps[0]}}}}}\n"
        f"  - {{methods: smtp, settings: {{step: {steps[1]}}}}}"
    )
    return {(each.method, each.rival): each.verdict for each in leads(runs, study.cells)}


@pytest.mark.parametrize(
    ("stp", "smtp", "verdict"),
    [
        (near(400), near(100), HOLDS),
        (near(150), near(100), FAILS),  # ahead, but not by the factor
        (near(200), near(100), UNDECIDED),
        (NEVER, near(100), HOLDS),  # the budget is ten times the count
        (NEVER, near(900), UNDECIDED),  # ahead by a factor that nobody knows
        (near(900), NEVER, FAILS),
        (NEVER, NEVER, UNDECIDED),
    ],
)
def test_smtp_must_need_at_most_half_of_stps_episodes(stp, smtp, verdict):
    assert judged({"stp": stp, "smtp": smtp}) == {("smtp", "stp"): verdict}


def test_runs_at_one_effective_step_are_no_evidence():
    found = judged({"stp": near(400), "smtp": near(100)}, steps=(0.2, 0.1))
    assert found == {("smtp", "stp"): ONE_SEARCH}


@pytest.mark.parametrize(("ars", "verdict"), [(400, HOLDS), (250, UNDECIDED), (150, FAILS)])
def test_a_lead_over_a_baseline_fails_only_if_it_does_without_the_current_point(ars, verdict):
    counts = {"stp": NEVER, "smtp": near(600), "smtp-is": near(300), "ars-v1t": near(ars)}
    assert judged(counts)["smtp-is", "ars-v1t"] == verdict


def test_a_claim_for_either_form_waits_for_both():
    assert list(judged({"stp": NEVER, "smtp": near(600), "ars-v1t": near(100)})) == [("smtp", "stp")]


@pytest.mark.parametrize(("ars", "verdict"), [(500, HOLDS), (100, FAILS)])
def test_on_humanoid_smtp_may_need_twice_the_episodes_of_ars(ars, verdict):
    counts = {"stp": NEVER, "smtp": near(800), "ars-v2t": near(ars)}
    assert judged(counts, HUMANOID)["smtp", "ars-v2t"] == verdict
