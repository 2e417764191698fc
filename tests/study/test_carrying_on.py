"""New defaults leave a stored study or run as it began. Anything else that differs is refused."""

import shutil
from dataclasses import replace

import pytest
from support import stored, study_of, write_made_up_run

from threepoint.cli import main
from threepoint.errors import UserError
from threepoint.runs.record import finished_record
from threepoint.study import defaults

STUDY = "study: a\nenvs: Hopper-v5\nmethods: smtp\nseeds: 0\n"
TRAIN = ["train", "Hopper-v5", "--engine=mujoco", "--repeats=1", "--set=curve_episodes=1"]


@pytest.fixture(autouse=True)
def _elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def new_defaults(monkeypatch):
    def adopt():
        winner = {"envs": "Hopper-v5", "methods": "smtp", "settings": {"step": "0.777", "bias": "true"}}
        tasks = defaults._file("tasks.yaml")
        files = {
            "tuned.yaml": {"overrides": [winner]},
            "refined.yaml": {"overrides": []},
            "tasks.yaml": tasks | {"Hopper-v5": tasks["Hopper-v5"] | {"repeats": "3"}},
            "methods.yaml": {"smtp": {"all": {"momentum": "0.25"}}},
        }
        monkeypatch.setattr(defaults, "_file", files.get)

    return adopt


def store(text):
    study = study_of(text)
    study.save()
    for folder, job in study.runs().items():
        write_made_up_run(folder, job, None)
    return study


@pytest.mark.parametrize("lost", ["nothing", "study.json", "runs/Hopper-v5"])
def test_a_stored_study_and_its_further_seeds_keep_their_defaults(lost, new_defaults):
    before = store(STUDY)
    if lost != "nothing":
        (before.folder / lost).rename("aside")
    new_defaults()
    text = STUDY.replace("seeds: 0", "seeds: 0-1")
    after = study_of(text)
    assert after.cells == [replace(before.cells[0], seeds=[0, 1])]
    (notice,) = after.notices
    assert "carries on as it began" in notice and "(now True)" in notice and "another name" in notice
    after.save()
    assert study_of(text) == after

    shutil.rmtree(before.folder)
    (cell,) = study_of(STUDY).cells
    assert (cell.repeats, cell.settings["step"], cell.settings["momentum"]) == (3, 0.777, 0.25)


def test_unchanged_defaults_are_not_mentioned():
    before = store(STUDY)
    after = study_of(STUDY)
    assert after.notices == [] and after == before


@pytest.mark.parametrize("later", ["", "settings: {step: 0.6}"])
def test_a_setting_that_the_user_changes_or_takes_back_is_refused(later):
    store(STUDY + "settings: {step: 0.5}")
    with pytest.raises(UserError, match=r"step 0\.5, not"):
        finished_record(*study_of(STUDY + later).runs().popitem())


@pytest.mark.parametrize("finished", [False, True])
def test_a_single_run_carries_on_to_the_same_bytes(finished, tmp_path, new_defaults, capfd):
    assert main([*TRAIN, "--episodes=12", "--out=whole"]) == 0
    assert main([*TRAIN, "--episodes=6", "--out=run"]) == 0
    if not finished:
        (tmp_path / "run" / "run.json").unlink()
    new_defaults()
    assert main([*TRAIN, "--episodes=12", "--out=run"]) == 0
    assert stored(tmp_path / "run") == stored(tmp_path / "whole")
    assert "(now 0.777)" in capfd.readouterr().err
    assert main([*TRAIN[:-1], "--out=run"]) == 2
    assert "curve_episodes 1, not 5" in capfd.readouterr().err
