import shutil

import pandas as pd
import pytest

from threepoint.study import cost, published
from threepoint.study.manifest import Study
from threepoint.workflow import replicate
from threepoint.workflow.replicate import Cost, cost_table


@pytest.fixture
def two_studies(tmp_path, monkeypatch):
    for name in ("control-2018", "btp-results"):
        shutil.copytree(published.FOLDER / name, tmp_path / name)
    (tmp_path / "btp-results/tables/replayed.csv").touch()
    monkeypatch.setattr(published, "FOLDER", tmp_path)
    return tmp_path


def test_a_run_costs_what_it_took_or_else_its_estimate(two_studies):
    study, table = Study.load(two_studies / "btp-results"), two_studies / "btp-results/tables/runs.csv"
    runs = pd.read_csv(table)
    runs.assign(seconds=[None, 72, *[36] * (len(runs) - 2)]).to_csv(table)
    estimate = cost.core_seconds(next(iter(study.runs().values()))) / 3600
    assert Cost.of(study) == pytest.approx((len(runs), len(runs) / 100 + estimate, 0.02))
    runs.assign(seconds=[None, *[0.036] * (len(runs) - 1)]).to_csv(table)
    assert Cost.of(study) == pytest.approx((len(runs), (len(runs) - 1) / 100_000 + estimate, estimate))


def test_more_cores_do_not_shorten_the_longest_run():
    *_, total = cost_table({"many": Cost(1000, 64, 0.1), "long": Cost(2, 8, 4)}, cores=4).splitlines()
    assert total.split() == ["all", "1,002", "72.0", "20.0", "6.0"]


@pytest.mark.parametrize(("arguments", "replays"), [(["--cores", "8"], 1), (["-c8", "-n"], 0)])
def test_the_cost_comes_first_and_then_every_study(two_studies, arguments, replays, monkeypatch, capsys):
    monkeypatch.setattr(replicate.subprocess, "call", lambda command: print("ran", *command[2:]))
    replicate.replicate(arguments)
    costs, *commands = capsys.readouterr().out.split("ran ")
    assert "hours on 8 cores" in costs and "hours on 32 cores" in costs
    launch = f"threepoint.workflow.launch {' '.join(arguments)} --config study="
    replay = ["threepoint.cli replay results/btp-results --threads 8\n"] * replays
    assert commands == [f"{launch}btp-results\n", *replay, f"{launch}control-2018\n"]


def test_a_study_that_fails_ends_it(two_studies, monkeypatch):
    monkeypatch.setattr(replicate.subprocess, "call", lambda _: 3)
    with pytest.raises(SystemExit, match="3"):
        replicate.replicate([])
