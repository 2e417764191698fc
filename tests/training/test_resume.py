import errno
import itertools
import os
import shutil
from dataclasses import replace

import pytest
from support import EVERY_METHOD, small_job, stop_after, stored

from threepoint.errors import UserError
from threepoint.methods import importance
from threepoint.runs import checkpoint
from threepoint.runs.lock import lock
from threepoint.training import run as training
from threepoint.training.start import train


class Killed(BaseException):
    """Like kill -9, it leaves no chance to save."""


def count_episodes(job, folder):
    calls = []
    train(job, folder, watch=lambda *_: calls.append(1))
    return len(calls)


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.name != ".lock"}


def interrupted(job, folder, episodes=15):
    with pytest.raises(KeyboardInterrupt):
        train(job, folder, watch=stop_after(episodes))


@pytest.mark.parametrize("method", EVERY_METHOD)
def test_a_run_killed_again_and_again_ends_with_the_same_bytes(method, tmp_path, monkeypatch):
    monkeypatch.setattr(importance, "_STEPS_PER_FIT", 500)
    monkeypatch.setattr(importance, "_STEPS_PER_POINT", 0)
    job = small_job(method, budget=44)
    simulated = count_episodes(job, tmp_path / "whole")
    monkeypatch.setattr(training, "CHECKPOINT_SECONDS", 0)
    kills = 0
    while not (tmp_path / "killed" / "run.json").exists():
        try:
            record = train(job, tmp_path / "killed", watch=stop_after(5, Killed))
        except Killed:
            kills += 1
    assert stored(tmp_path / "killed") == stored(tmp_path / "whole")
    assert kills == simulated // 5  # no episode was lost, in the middle of an iteration either
    assert record["episodes"] + record["eval_episodes"] == simulated
    assert record["notes"].get("fits", 1) > 0


def test_a_confirmation_resumes_too(tmp_path):
    job = small_job(budget=6, threshold=50)
    simulated = count_episodes(job, tmp_path / "whole")
    interrupted(job, tmp_path / "stopped", episodes=57)
    assert count_episodes(job, tmp_path / "stopped") == simulated - 57 > 0
    assert stored(tmp_path / "stopped") == stored(tmp_path / "whole")


@pytest.mark.parametrize("method", EVERY_METHOD)
def test_a_larger_budget_extends_the_run(method, tmp_path):
    job = small_job(method, "user_tasks:Slide-v0", budget=200, threshold=None)
    simulated = count_episodes(job, tmp_path / "whole")
    train(replace(job, budget=170), tmp_path / "extended")
    assert count_episodes(job, tmp_path / "extended") < simulated / 2
    assert stored(tmp_path / "extended") == stored(tmp_path / "whole")


def test_a_run_stopped_at_the_threshold_can_go_on_to_its_budget(tmp_path):
    job = small_job(threshold=50)
    assert train(replace(job, stop_at_threshold=True), tmp_path / "stopped")["episodes"] == 0
    train(job, tmp_path / "stopped"), train(job, tmp_path / "whole")
    assert stored(tmp_path / "stopped") == stored(tmp_path / "whole")


@pytest.mark.parametrize("budget", [30, 12])
def test_a_finished_run_is_left_alone(tmp_path, budget):
    train(small_job(), tmp_path)
    before = contents(tmp_path)
    assert count_episodes(small_job(budget=budget), tmp_path) == 0
    assert contents(tmp_path) == before


@pytest.mark.parametrize("name", ["run.json", "curve.csv", "policy.npz"])
def test_a_deleted_record_is_written_again_from_the_checkpoint(tmp_path, name):
    train(small_job(), tmp_path)
    before = stored(tmp_path)
    (tmp_path / name).unlink()
    assert count_episodes(small_job(), tmp_path) == 0
    assert stored(tmp_path) == before


@pytest.mark.parametrize("finished", [False, True])
@pytest.mark.parametrize(
    ("other", "complaint"),
    [
        ({"step": 0.5}, "step 0.03, not 0.5"),
        ({"seed": 1}, "seed 0, not 1"),
        ({"method": "stp"}, "smtp, not stp"),
    ],
)
def test_other_settings_are_refused_and_nothing_is_touched(tmp_path, finished, other, complaint):
    (train if finished else interrupted)(small_job(), tmp_path)
    before = contents(tmp_path)
    with pytest.raises(UserError, match=complaint):
        train(small_job(**other), tmp_path)
    assert contents(tmp_path) == before


def test_another_revision_is_another_run(tmp_path, monkeypatch):
    train(small_job(), tmp_path)
    monkeypatch.setattr("threepoint.simulation.REVISION", 99)
    with pytest.raises(UserError, match=r"engine_revision \d+, not 99"):
        train(small_job(), tmp_path)


def test_a_truncated_checkpoint_falls_back_to_the_one_before(tmp_path, caplog):
    train(small_job(), tmp_path / "whole")
    interrupted(small_job(), tmp_path / "cut")
    os.truncate(tmp_path / "cut" / "checkpoint.npz", 500)
    train(small_job(), tmp_path / "cut")
    assert "checkpoint.npz is damaged" in caplog.text
    assert stored(tmp_path / "cut") == stored(tmp_path / "whole")


def test_a_truncated_checkpoint_with_none_before_is_an_error_that_changes_nothing(tmp_path):
    train(small_job(), tmp_path)
    os.truncate(tmp_path / "checkpoint.npz", 500)
    before = contents(tmp_path)
    with pytest.raises(UserError, match=r"checkpoint\.npz is damaged.*delete it"):
        train(small_job(budget=60), tmp_path)
    assert contents(tmp_path) == before


def test_a_newer_checkpoint_is_named_as_such(tmp_path):
    checkpoint.save(tmp_path, {"format": 9})
    with pytest.raises(UserError, match="newer format 9"):
        train(small_job(), tmp_path)


@pytest.mark.parametrize("failing_write", range(1, 6))  # two checkpoints, then the three records
def test_a_full_disk_leaves_what_was_stored_whole(tmp_path, monkeypatch, failing_write):
    folder, writes = tmp_path / "full", itertools.count(1)
    train(small_job(), folder)
    shutil.copytree(folder, tmp_path / "roomy")
    before = stored(folder), (folder / "run.json").read_bytes()

    def fsync(_):
        if next(writes) == failing_write:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    with monkeypatch.context() as patch, pytest.raises(UserError, match="No space left on device"):
        patch.setattr(os, "fsync", fsync)
        patch.setattr(training, "CHECKPOINT_SECONDS", 1e9)
        train(small_job(budget=42), folder)
    assert (stored(folder), (folder / "run.json").read_bytes()) == before
    assert not list(folder.glob(".*.draft"))
    train(small_job(budget=42), folder), train(small_job(budget=42), tmp_path / "roomy")
    assert stored(folder) == stored(tmp_path / "roomy")


def test_a_second_process_is_refused_until_the_first_lets_go(tmp_path):
    with lock(tmp_path), pytest.raises(UserError, match=f"in use by process {os.getpid()}"):
        train(small_job(), tmp_path)
    assert train(small_job(), tmp_path)["episodes"] == 30
