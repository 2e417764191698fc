"""A stored file is read however it was saved again, and a damaged one is named."""

import json
import os

import pytest
from support import study_of, write_made_up_run

from threepoint.cli import main
from threepoint.errors import UserError
from threepoint.runs.record import read_curve, read_record
from threepoint.study.manifest import Study


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    study = study_of("study: a\nmethods: stp\nseeds: 0\nepisodes: 1200")
    study.save()
    ((folder, job),) = study.runs().items()
    write_made_up_run(folder, job, 1100, plateau=0.25)
    return folder


def test_a_curve_that_is_cut_anywhere_is_damaged(run):
    whole = (run / "curve.csv").read_bytes()
    for size in range(len(whole) - 1):
        (run / "curve.csv").write_bytes(whole[:size])
        with pytest.raises(UserError, match=r"curve\.csv is damaged"):
            read_curve(run)


def test_every_command_names_a_curve_that_lacks_a_line_or_a_value(run, capfd):
    lines = (run / "curve.csv").read_text().splitlines(keepends=True)
    for left in (lines[:-1], lines[:3] + lines[4:], [lines[0], "0,0,0,0.0,\n", *lines[2:]]):
        (run / "curve.csv").write_text("".join(left))
        assert main(["table", "results/a"]) == main(["verify", str(run)]) == 2
        assert main(["train", "swimmer", "--method=stp", f"--out={run}"]) == 2
        assert capfd.readouterr().err.count("seed0/curve.csv is damaged") == 3


@pytest.mark.parametrize(
    "save",
    [
        lambda text: text.encode("utf-8-sig"),
        lambda text: (text + "\n").replace("\n", "\r\n").encode(),
        lambda text: text.rstrip().encode(),
    ],
)
def test_a_curve_is_the_same_however_it_was_saved(run, save):
    clean = read_curve(run)
    (run / "curve.csv").write_bytes(save((run / "curve.csv").read_text()))
    assert read_curve(run) == clean


def spoilt(content):
    """With each field in turn left out, and of another type."""
    for key, value in content.items():
        yield key, {other: content[other] for other in content if other != key}
        yield key, content | {key: 7.5 if isinstance(value, str | list | None) else "seven"}


def test_a_records_faulty_field_is_named(run):
    record = read_record(run)
    settings = [(key, record | {"settings": faulty}) for key, faulty in spoilt(record["settings"])]
    faults = [*spoilt(record), ("status", record | {"status": "budget"})]
    for key, faulty in faults + [(key, faulty) for key, faulty in settings if key == "threshold"]:
        (run / "run.json").write_text(json.dumps(faulty))
        with pytest.raises(UserError, match=rf"run\.json is damaged.*{key}"):
            read_record(run)


def test_a_manifests_faulty_field_is_named(run):
    folder = run.parents[4]
    manifest = json.loads((folder / "study.json").read_text())
    (cell,) = manifest["cells"]
    cells = [*spoilt(cell), ("method", cell | {"method": "stq"}), ("seeds", cell | {"seeds": [0, 0]})]
    for key, faulty in [*spoilt(manifest), *((key, manifest | {"cells": [cell]}) for key, cell in cells)]:
        (folder / "study.json").write_text(json.dumps(faulty))
        with pytest.raises(UserError, match=rf"study\.json is damaged.*{key}"):
            Study.load(folder)


def test_the_table_of_a_read_only_study_is_printed(run, monkeypatch, capfd):
    def refuse(_):
        raise OSError(30, os.strerror(30))

    monkeypatch.setattr(os, "fsync", refuse)  # permissions would not stop root
    assert main(["table", "results/a"]) == 0
    out = capfd.readouterr().out
    assert "1,100" in out and "Read-only file system" in out and "Wrote" not in out
