"""status, check and tune, as a user types them in a folder from `threepoint init`."""

import json
import re
from dataclasses import replace
from pathlib import Path

import pytest
from forked import run_module
from support import stop_after, study_of, write_made_up_run

import threepoint as tp
from threepoint.cli import main
from threepoint.runs.lock import lock
from threepoint.study import published
from threepoint.study.files import read_config
from threepoint.study.plan import plan_study
from threepoint.study.status import Status
from threepoint.training.start import train


@pytest.fixture(autouse=True)
def _elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def exit_status(*arguments):
    try:
        return main(arguments)
    except SystemExit as stop:
        return stop.code


def test_status_tells_done_running_failed_and_waiting_apart(capsys):
    (study := study_of("study: a\nenvs: user_tasks:Slide\nmethods: stp\nseeds: 0-3\nepisodes: 600")).save()
    done, running, failed, _ = study.runs().items()
    write_made_up_run(*done, None, plateau=-0.25)
    with pytest.raises(KeyboardInterrupt):
        train(running[1], running[0], watch=stop_after(300))
    failed[0].mkdir()
    (failed[0] / "train.log").write_text("a traceback\nthreepoint: the [rink] has melted\n")
    with lock(running[0]):
        assert main(["status", "results/a"]) == 0
    said = capsys.readouterr().out
    assert re.search(r"stp +2 +1/4 +1 +1 +0 +-0.2", said), said
    assert "seed2 failed: the [rink] has melted" in said
    assert re.search(r"1 of 4 runs done, 1 running, 1 failed. About 0:00:0\d left", said)

    results = tp.load("results/a")
    assert results.curves.groupby("seed")["finished"].all().to_dict() == {0: True, 1: False}
    assert "Unfinished" in [text.get_text() for text in results.plot().legends[0].texts]


def test_the_time_left_follows_the_runs_that_are_done():
    study = study_of("study: a\nmethods: stp, smtp\nseeds: 0-2\noverrides: {methods: smtp, episodes: 3000}")
    write_made_up_run(*next(iter(study.runs().items())), None)  # 1,000 episodes in one second
    assert Status(study).refresh().seconds() == pytest.approx((1, 2 + 3 * 3))


@pytest.mark.parametrize(
    ("processor", "shift", "status", "said"),
    [
        (None, 0, 0, "The cell repeats"),
        (None, 1e-9, 1, "does not repeat"),
        ("an abacus", 1e-9, 0, "do not differ significantly"),
        ("an abacus", 1e4, 1, "published differ significantly"),
    ],
)
def test_check_compares_bits_or_else_samples(tmp_path, monkeypatch, capsys, processor, shift, status, said):
    monkeypatch.setattr(published, "FOLDER", tmp_path / "published")
    study = study_of("study: a\nenvs: hopper2018\nmethods: smtp\nseeds: 0-5\nepisodes: 12")
    (study := replace(study, folder=tmp_path / "published" / "replication")).save()
    for folder, job in study.runs().items():
        train(job, folder)
        header, first, *rest = (folder / "curve.csv").read_text().splitlines()
        counts, _, start = first.rpartition(",")
        (folder / "curve.csv").write_text("\n".join([header, f"{counts},{float(start) + shift}", *rest, ""]))
        record = json.loads((folder / "run.json").read_text())
        (folder / "run.json").write_text(json.dumps(record | {"processor": processor or record["processor"]}))
    assert exit_status("check", "hopper", "smtp", "--seeds", "0-4", "--cores", "1") == status
    out = capsys.readouterr().out
    assert out.startswith("Training 5 of the 6 published seeds") and said in out


@pytest.mark.parametrize(
    "arguments", [["hoper", "smtp"], ["hopper", "smpt"], ["hopper", "smtp", "--seeds=99"]]
)
def test_check_refuses_what_is_not_published(arguments):
    assert exit_status("check", *arguments) == 2


def test_tune_writes_a_config_and_doubts_a_narrow_lead(tmp_path):
    main(["init", "."])
    Path("rink.py").write_bytes(Path(__file__).parents[1].joinpath("user_tasks.py").read_bytes())
    Path("study.yaml").write_text("study: mine\nenvs: rink:Slide\nmethods: stp, smtp\nepisodes: 24")
    arguments = ["tune", "--methods", "stp", "--cores", "2", "--config", "trials=2", "tuning_seeds=1000-1001"]
    status, output = run_module("threepoint.cli", arguments, tmp_path, {})
    assert status == 0 and "is not significant" in output, output
    assert len(output.splitlines()) < 60
    stp, _ = plan_study(read_config(["study.yaml", "results/mine/tuning/tables/winners.yaml"])).cells
    assert f"step: {stp.settings['step']}" in output and "step" in stp.given


@pytest.mark.parametrize("start", ["published", "results/published"])
def test_a_published_run_is_found_from_any_folder(start, capfd):
    run = f"{start}/replication/runs/Swimmer2018-v0/smtp/k2/seed0"
    assert main(["evaluate", run, "--episodes", "1"]) == 0
    assert "Swimmer2018-v0: mean return" in capfd.readouterr().out
