import json

import pytest
from support import study_of, write_made_up_run

from threepoint.errors import UserError
from threepoint.study.plan import Study
from threepoint.workflow.publish import publish, shipped_study


def made_up(folder, job, count=100, commit="abc"):
    write_made_up_run(folder, job, count)
    record = folder / "run.json"
    record.write_text(json.dumps(json.loads(record.read_text()) | {"commit": commit}))
    (folder / "checkpoint.npz").touch()


@pytest.fixture
def source(tmp_path):
    return shipped_study("control", tmp_path / "results" / "control")


def test_publishing_adds_finished_runs_and_replaces_none(source, tmp_path):
    (first, job), second, *others = source.runs().items()
    made_up(first, job)
    assert publish(source.folder, tmp_path) == f"control: 1 runs added, {len(others) + 1} still missing."
    made_up(first, job, count=200)
    made_up(*second)
    assert publish(source.folder, tmp_path) == f"control: 1 runs added, {len(others)} still missing."

    published = Study.load(tmp_path / "results/published/control")
    assert published.cells == source.cells
    kept = next(iter(published.runs()))
    assert {path.name for path in kept.iterdir()} == {"run.json", "curve.csv", "policy.npz"}
    assert json.loads((kept / "run.json").read_text())["episodes_to_threshold"] == 100


def test_a_run_that_two_studies_would_make_alike_is_published_in_both(tmp_path):
    main, repeats = (shipped_study(name, tmp_path / name) for name in ("replication", "replication-k"))
    seeds = [main.folder / f"runs/Swimmer-v5/smtp/k2/seed{seed}" for seed in (0, 1)]
    made_up(seeds[0], main.runs()[seeds[0]], count=None)
    made_up(seeds[1], main.runs()[seeds[1]], count=100)  # it goes on, where the other study would stop
    publish(main.folder, tmp_path)
    assert "1 runs added" in publish(repeats.folder, tmp_path)

    (shared,) = tmp_path.glob("results/published/replication-k/runs/*/*/*/*")
    assert shared.match("Swimmer-v5/smtp/k2/seed0")
    assert (shared / "curve.csv").read_bytes() == (seeds[0] / "curve.csv").read_bytes()


@pytest.mark.parametrize("commit", ["abc-dirty", None])
def test_a_run_of_unknown_code_is_not_published(source, tmp_path, commit):
    good, bad, *_ = source.runs().items()
    made_up(*good)
    made_up(*bad, commit=commit)
    with pytest.raises(UserError, match="clean commit"):
        publish(source.folder, tmp_path)
    assert not (tmp_path / "results" / "published").exists()


def test_only_a_shipped_study_is_published(tmp_path):
    with pytest.raises(UserError, match="Did you mean 'control'"):
        publish(tmp_path / "contro", tmp_path)


def test_no_study_writes_into_the_published_folder():
    with pytest.raises(UserError, match=r"line 1.*holds the published runs"):
        study_of("study: Published\nenvs: swimmer")
