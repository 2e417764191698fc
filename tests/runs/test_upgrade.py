"""Folders that earlier releases really wrote. The archives under released/ are never written again.

Each is a folder from `threepoint init`, with a study in which one run was interrupted, and a single run.
That of 25b9bc9 also has its notebooks, a task and a method of the user's, and runs under shorter/.
"""

import json
import re
import tarfile
from pathlib import Path

import pandas as pd
import pytest
from forked import run_module

import threepoint as tp
from threepoint.cli import main
from threepoint.methods import METHODS
from threepoint.runs.record import read_record
from threepoint.study.manifest import Study

RELEASED = Path(__file__).with_name("released")
STUDY = Path("results/mine")
INTERRUPTED = STUDY / "runs/Hopper-v5/smtp/k4/seed1"


@pytest.fixture(params=["4bf807f", "25b9bc9"])
def folder(request, tmp_path, monkeypatch):
    with tarfile.open(RELEASED / f"{request.param}.tar.xz") as archive:
        archive.extractall(tmp_path, filter="data")
    monkeypatch.chdir(tmp_path)
    return tmp_path


def finished_files():
    folders = [path.parent for path in STUDY.rglob("run.json")]
    return {path: path.read_bytes() for folder in folders for path in folder.glob("*.*")}


def test_it_opens_whole(folder):
    """The release's own table was made before one run was taken back to an interruption."""
    results, theirs = tp.load(STUDY), pd.read_csv(STUDY / "tables/runs.csv")
    finished = results.runs["status"] != "missing"
    assert (~finished).sum() == 1 and not results.curves["finished"].all()
    for column in ("env", "method", "seed", "episodes", "env_steps"):
        assert results.runs.loc[finished, column].tolist() == theirs.loc[finished, column].tolist()
    assert results.runs.loc[finished, "best_return"].tolist() == pytest.approx(
        theirs["best_return"][finished]
    )
    assert results.policy("hopper", "heavy")([0.0] * 11).shape == (3,)
    for path in [*STUDY.rglob("run.json"), Path("single/run.json")]:
        record = read_record(path.parent)
        if record["method"] in METHODS:
            assert record["settings"].keys() >= METHODS[record["method"]].Settings.model_fields.keys()


def test_it_carries_on_and_trains_nothing_again(folder):
    before, theirs = finished_files(), pd.read_csv(STUDY / "tables/runs.csv")
    target = [] if Path("notebooks").exists() else ["--until", "gather"]
    status, output = run_module("snakemake", ["--cores", "2", *target], folder, {})
    assert status == 0 and re.search(r"\b1 of \d+ runs to do", output), output
    assert "Resuming after" in (INTERRUPTED / "train.log").read_text()
    assert before.items() < finished_files().items()
    ours = pd.read_csv(STUDY / "tables/runs.csv")
    assert ours[["status", "episodes", "env_steps"]].equals(theirs[["status", "episodes", "env_steps"]])
    assert json.loads((STUDY / "study.json").read_text())["format"] == 2 and Study.load(STUDY).cells


def test_a_single_run_is_extended_with_the_defaults_that_it_began_with(folder):
    before = read_record(Path("single"))
    assert (
        main(["train", "hopper", "--method=btp", "--episodes=80", "--set=curve_episodes=1", "--out=single"])
        == 0
    )
    after = read_record(Path("single"))
    assert after["episodes"] > before["episodes"]
    assert (after["settings"], after["engine"]) == (before["settings"], before["engine"])


@pytest.mark.parametrize("folder", ["25b9bc9"], indirect=True)
@pytest.mark.parametrize(("old", "new"), [("0.1 * self.random", "0.2 * self.random"), ("0.02 *", "0.03 *")])
def test_an_edit_since_the_release_is_refused(folder, old, new):
    Path("mine.py").write_text(Path("mine.py").read_text().replace(old, new))
    config = Path("study.yaml").read_text().replace("0-1", "0-2")
    if old.startswith("0.02"):  # that release kept no digest of a task's code
        config = config.replace(', "mine:Climber"', "")
    Path("study.yaml").write_text(config)
    status, output = run_module("snakemake", ["--cores", "1", "--until", "train"], folder, {})
    assert status == 2 and "It is untouched" in output, output
    assert not list(STUDY.rglob("seed2"))
