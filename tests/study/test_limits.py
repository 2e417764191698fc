"""Whatever a study's folder has been through, its tables are those of a fresh one."""

import itertools
from dataclasses import replace

import pandas as pd
import pytest
from support import stop_after, stored, study_of

from threepoint.analysis.runs import gather
from threepoint.study import limits
from threepoint.training.start import train

STUDY = """study: a
envs: user_tasks:Slide-v0
methods: ars-v2t
seeds: 0
threshold: -3
settings: {step: 0.02, noise: 0.3, directions: 2, kept: 1, curve_episodes: 1}
"""
LONG = "episodes: 160"


def complete(text, folder):
    """As the workflow does."""
    study = replace(study_of(STUDY + text), folder=folder)
    for place, job in itertools.starmap(limits.run_for, study.runs().items()):
        train(job, place)
    return study


def assert_same_tables(one, other):
    for ours, theirs in zip(gather(one), gather(other), strict=True):
        pd.testing.assert_frame_equal(
            *(table.drop(columns="seconds", errors="ignore") for table in (ours, theirs))
        )


@pytest.fixture(scope="module")
def long(tmp_path_factory):
    study = complete(LONG, tmp_path_factory.mktemp("long"))
    runs, curves = gather(study)
    assert 0 < runs["episodes_to_threshold"][0] < 120
    return study, curves.set_index("episodes").loc[runs["episodes_to_threshold"][0], "env_steps"]


@pytest.mark.parametrize(
    "text",
    [
        "episodes: 3",
        "episodes: 131",
        "episodes: 131\nstop_at_threshold: true",
        LONG + "\nmax_steps: {half}",
        LONG + "\nmax_steps: {reached}",
        LONG + "\nmax_steps: {half}\nstop_at_threshold: true",
        LONG + "\nmax_steps: 1e9",
    ],
)
def test_lower_limits_give_a_fresh_folders_tables(long, text, tmp_path):
    study, steps = long
    text = text.format(half=steps // 2, reached=steps)
    (run,) = study.runs()
    before = stored(run)
    assert_same_tables(complete(text, study.folder), complete(text, tmp_path))
    assert stored(run) == before


def test_a_stop_at_the_threshold_needs_no_training(long):
    study = replace(study_of(STUDY + LONG + "\nstop_at_threshold: true"), folder=long[0].folder)
    (run,) = study.runs().items()
    assert limits.run_for(*run) == run


def test_until_then_no_success_beyond_the_limit_is_credited(long):
    study = replace(study_of(STUDY + LONG + f"\nmax_steps: {long[1] // 3}"), folder=long[0].folder)
    runs, curves = gather(study)
    assert runs[["status", "stopped_by"]].to_numpy().tolist() == [["budget", "steps"]]
    assert curves["env_steps"].iloc[-2] < long[1] // 3


@pytest.mark.parametrize("text", ["episodes: 6", LONG + "\nmax_steps: 50"])
def test_an_unfinished_run_may_have_gone_too_far_as_well(text, tmp_path):
    study = replace(study_of(STUDY + LONG), folder=tmp_path / "stopped")
    ((folder, job),) = study.runs().items()
    with pytest.raises(KeyboardInterrupt):
        train(job, folder, watch=stop_after(40))
    assert_same_tables(complete(text, study.folder), complete(text, tmp_path / "fresh"))
