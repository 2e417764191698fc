"""Which engine a run gets. A stand-in for the lanes makes them available, or not, at will."""

from dataclasses import replace

import pytest
from support import small_job, stop_after, study_of

from threepoint.errors import UserError
from threepoint.simulation.engine import Engine
from threepoint.training.start import train

JOB = small_job(budget=6)
LONGER = replace(JOB, budget=12)


@pytest.fixture
def lanes(monkeypatch):
    class Lanes(Engine):
        blocked_by = None

        def __init__(self, task, threads, name):
            super().__init__(task, threads, "mujoco")
            if name == "lanes":
                self.name, self.obstacle = "mujoco" if self.blocked_by else "lanes", self.blocked_by

    monkeypatch.setattr("threepoint.training.start.Engine", Lanes)
    return Lanes


@pytest.mark.parametrize(("asked", "used"), [(None, "lanes"), ("lanes", "lanes"), ("mujoco", "mujoco")])
def test_a_run_keeps_the_engine_that_began_it(lanes, tmp_path, asked, used):
    with pytest.raises(KeyboardInterrupt):
        train(replace(JOB, engine=asked), tmp_path, watch=stop_after(2))
    other = "lanes" if used == "mujoco" else "mujoco"
    for job in (JOB, LONGER):  # refused by the checkpoint, and then by the record
        with pytest.raises(UserError, match=f"engine {used}, not {other}"):
            train(replace(job, engine=other), tmp_path)
        assert train(job, tmp_path)["engine"] == used


def test_a_run_that_fell_back_says_why_and_stays_on_mujoco(lanes, tmp_path, caplog):
    lanes.blocked_by = "it has a tendon"
    train(replace(JOB, engine="lanes"), tmp_path)
    assert "Hopper-v5 runs on MuJoCo, which is slower: it has a tendon." in caplog.text
    lanes.blocked_by = None
    record = train(replace(LONGER, engine="lanes"), tmp_path)
    assert (record["episodes"], record["engine"], record["engine_obstacle"]) == (
        12,
        "mujoco",
        "it has a tendon",
    )


def test_a_run_of_the_lanes_never_goes_on_in_mujoco(lanes, tmp_path):
    train(JOB, tmp_path)
    before = (tmp_path / "checkpoint.npz").read_bytes()
    lanes.blocked_by = "they disagree with MuJoCo"
    with pytest.raises(UserError, match="cannot run here: they disagree with MuJoCo"):
        train(LONGER, tmp_path)
    assert (tmp_path / "checkpoint.npz").read_bytes() == before


def test_a_study_on_mujoco_gives_that_to_new_seeds_and_cells(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (study := study_of("study: a\nmethods: stp\nseeds: 0\nengine: mujoco")).save()
    (study.folder / "runs").mkdir()
    runs = study_of("study: a\nmethods: stp, smtp\nseeds: 0-1").runs()
    assert [job.engine for job in runs.values()] == ["mujoco"] * 4
    assert all(runs[folder].digest == job.digest for folder, job in study.runs().items())
    assert study_of("study: a\nmethods: btp\nengine: Lanes").cells[0].engine == "lanes"
