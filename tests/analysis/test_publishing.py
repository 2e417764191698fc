import io
import json
import lzma
import shutil
import subprocess
import tempfile
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest
from support import small_job, study_of, write_made_up_run

from threepoint.analysis.runs import gather, read_table
from threepoint.cli import main
from threepoint.errors import UserError
from threepoint.runs import packed
from threepoint.runs.record import read_record
from threepoint.study.manifest import Study
from threepoint.study.published import FOLDER, names
from threepoint.training.start import train
from threepoint.workflow.publish import committed_tables, publish, shipped_study

PACKED = "run.json", "curve.csv", "policy.npz"


def made_up(folder, job, count=100, commit="abc"):
    write_made_up_run(folder, job, count)
    record = folder / "run.json"
    record.write_text(json.dumps(json.loads(record.read_text()) | {"commit": commit}))
    (folder / "checkpoint.npz").touch()


def pack(study):
    folders = [record.parent for record in study.folder.rglob("run.json")]
    packed.update(
        study.folder, {run: {name: (run / name).read_bytes() for name in PACKED} for run in folders}
    )
    for folder in folders:
        shutil.rmtree(folder)


@pytest.fixture
def source(tmp_path):
    return shipped_study("control-2018", tmp_path / "results" / "control-2018")


def test_publishing_adds_finished_runs_and_replaces_none(source, tmp_path):
    (first, job), second, *others = source.runs().items()
    made_up(first, job)
    assert publish(source.folder, tmp_path) == f"control-2018: 1 runs added, {len(others) + 1} still missing."
    made_up(first, job, count=200)
    made_up(*second)
    assert publish(source.folder, tmp_path) == f"control-2018: 1 runs added, {len(others)} still missing."

    published = Study.load(tmp_path / "results/published/control-2018")
    assert published.cells == source.cells
    kept = next(iter(published.runs()))
    assert read_record(kept)["episodes_to_threshold"] == 100
    table = read_table(published.folder, "thresholds")
    assert (table["seeds"].sum(), table["missing"].sum()) == (2, len(others))


def test_a_run_that_two_studies_would_make_alike_is_published_in_both(tmp_path):
    main, repeats = (shipped_study(name, tmp_path / name) for name in ("replication", "k-2018"))
    seeds = [main.folder / f"runs/HalfCheetah2018-v0/smtp/k4/seed{seed}" for seed in (0, 1)]
    made_up(seeds[0], main.runs()[seeds[0]], count=None)
    made_up(seeds[1], main.runs()[seeds[1]], count=100)  # it goes on, where the other study would stop
    publish(main.folder, tmp_path)
    assert "1 runs added" in publish(repeats.folder, tmp_path)

    (shared,) = packed.packed_runs(tmp_path / "results/published/k-2018")
    assert shared.match("HalfCheetah2018-v0/smtp/k4/seed0")
    assert packed.read_bytes(shared / "curve.csv") == (seeds[0] / "curve.csv").read_bytes()


@pytest.mark.parametrize("commit", ["abc-dirty", None])
def test_a_run_of_unknown_code_is_not_published(source, tmp_path, commit):
    good, bad, *_ = source.runs().items()
    made_up(*good)
    made_up(*bad, commit=commit)
    with pytest.raises(UserError, match="clean commit"):
        publish(source.folder, tmp_path)
    assert not (tmp_path / "results" / "published").exists()


def test_only_a_shipped_study_is_published(tmp_path):
    with pytest.raises(UserError, match="Did you mean 'control-2018'"):
        publish(tmp_path / "control-201", tmp_path)


def test_no_study_writes_into_the_published_folder():
    with pytest.raises(UserError, match=r"line 1.*holds the published runs"):
        study_of("study: Published\nenvs: swimmer")


def packs(root):
    return {
        path.name: path.read_bytes() for path in root.glob("results/published/control-2018/runs-*.tar.xz")
    }


def run_files(study):
    files = (path for path in study.glob("runs/*/*/*/*/*") if path.name != "checkpoint.npz")
    return {path.relative_to(study).as_posix(): path.read_bytes() for path in files}


def unpacked(root):
    with tempfile.TemporaryDirectory() as folder:
        for pack in sorted(root.glob("results/published/control-2018/runs-*.tar.xz")):
            subprocess.run(["tar", "xf", pack], cwd=folder, check=True)
        return run_files(Path(folder))


def test_git_gets_each_run_once_and_the_packs_unpack_to_the_latest(source, tmp_path):
    study, written, runs = tmp_path / "results/published/control-2018", {}, list(source.runs().items())
    for count, share in enumerate([runs[:4], runs[4:], runs[:2], runs[1:3], runs[1:2], runs[2:3]], 100):
        added = {}
        for folder, job in share:
            made_up(folder, job, count)
            added[study / folder.relative_to(source.folder)] = {n: (folder / n).read_bytes() for n in PACKED}
        packed.update(study, added)
        written |= packs(tmp_path)
        assert unpacked(tmp_path) == run_files(source.folder)
    counts = [read_record(run)["episodes_to_threshold"] for run in packed.packed_runs(study)]
    assert counts == [102, 104, 105, 100, 101]
    assert sum(lzma.decompress(pack).count(b"/run.json") for pack in written.values()) == 11
    assert len(packs(tmp_path)) == 5  # the fourth is wholly hidden, and so deleted


def test_the_packs_of_two_machines_are_merged_by_putting_them_in_one_folder(source, tmp_path):
    runs = list(source.runs().items())
    for machine, share in ("a", runs[:3]), ("b", runs[2:5]):
        shutil.rmtree(source.folder, ignore_errors=True)
        for run in share:
            made_up(*run)
        publish(source.folder, tmp_path / machine)
        shutil.copytree(tmp_path / machine, tmp_path, dirs_exist_ok=True)
    before = packs(tmp_path)
    assert publish(source.folder, tmp_path) == f"control-2018: 0 runs added, {len(runs) - 5} still missing."
    assert packs(tmp_path) == before and len(before) == 2
    assert read_table(tmp_path / "results/published/control-2018", "thresholds")["seeds"].sum() == 5


def test_outdated_runs_are_dropped_only_on_request_and_a_short_one_gives_way(source, tmp_path):
    study = shipped_study("control-2018", tmp_path / "results/published/control-2018")
    (changed, job), (short, other), kept, *_ = study.runs().items()
    made_up(changed, replace(job, settings=job.settings | {"step": 123.0}))
    made_up(changed.with_name("seed999"), replace(job, seed=999))
    made_up(short, replace(other, budget=100), count=None)
    made_up(*kept)
    pack(study)
    made_up(source.folder / short.relative_to(study.folder), other, count=300)
    with pytest.raises(UserError, match=r"2 published runs.*--drop-outdated"):
        publish(source.folder, tmp_path)
    assert len(packed.packed_runs(study.folder)) == 4
    assert "1 runs added, 2 dropped" in publish(source.folder, tmp_path, drop_outdated=True)
    counts = {run: read_record(run)["episodes_to_threshold"] for run in packed.packed_runs(study.folder)}
    assert counts == {short: 300, kept[0]: 100}


def test_a_run_that_is_dropped_under_one_name_is_published_under_its_new_one(source, tmp_path):
    study = shipped_study("control-2018", tmp_path / "results/published/control-2018")
    first, *others = study.cells
    earlier = replace(study, cells=[replace(first, name="earlier"), *others])
    made_up(*next(iter(earlier.runs().items())))
    earlier.save()
    pack(earlier)
    made_up(*next(iter(source.runs().items())))
    assert "1 runs added, 1 dropped" in publish(source.folder, tmp_path, drop_outdated=True)


def test_a_damaged_run_is_not_published(source, tmp_path):
    folder, job = next(iter(source.runs().items()))
    made_up(folder, job)
    (folder / "policy.npz").write_text("half")
    with pytest.raises(UserError, match=r"policy\.npz is damaged"):
        publish(source.folder, tmp_path)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda content: content[: len(content) // 2], "xz is damaged"),
        (lambda content: content[:120] + bytes(20) + content[140:], "xz is damaged"),
        (lambda content: lzma.compress(lzma.decompress(content).replace(b": 1}", b": 9}", 1)), "format 9"),
        (lambda _: lzma.compress(bytes(2**20), preset=0) * 257, "more than 256 MB"),
    ],
)
def test_a_pack_that_cannot_be_read_is_named(source, tmp_path, change, message):
    made_up(*next(iter(source.runs().items())))
    publish(source.folder, tmp_path)
    (pack,) = tmp_path.glob("results/published/control-2018/runs-*.tar.xz")
    pack.write_bytes(change(pack.read_bytes()))
    with pytest.raises(UserError, match=message):
        gather(Study.load(pack.parent))


def test_a_packed_run_is_audited_and_evaluated_under_its_path(tmp_path, capfd):
    train(small_job(budget=12), tmp_path / "made")
    files = {
        name: (tmp_path / "made" / name).read_bytes() for name in ("run.json", "curve.csv", "policy.npz")
    }
    honest, forged = (tmp_path / f"runs/Hopper-v5/{name}/k2/seed0" for name in ("smtp", "forged"))
    record = json.loads(files["run.json"]) | {"policy_return": 4000.0}
    packed.update(tmp_path, {honest: files, forged: files | {"run.json": json.dumps(record).encode()}})
    assert [main(["verify", str(run)]) for run in (honest, honest.with_name("seed1"))] == [0, 2]
    with pytest.raises(SystemExit, match="1"):
        main(["verify", str(forged)])
    capfd.readouterr()
    for policy in (tmp_path / "made", honest, honest / "policy.npz"):
        assert main(["evaluate", str(policy), "--episodes", "1", "--json"]) == 0
    assert len(set(capfd.readouterr().out.splitlines())) == 1


@pytest.mark.parametrize("name", names())
def test_the_committed_tables_are_those_of_the_packs(name):
    advice = f"{name}'s table (python -m threepoint.workflow.publish results/published/{name} writes it)"
    for path, content in committed_tables(Study.load(FOLDER / name)).items():
        pd.testing.assert_frame_equal(pd.read_csv(path), pd.read_csv(io.BytesIO(content)), obj=advice)


def test_all_that_is_published_stays_under_40_mb():
    remade = ("curves.csv", ".html", ".pdf", ".log")  # ./run paper makes these, and git leaves them out
    files = [path for path in FOLDER.rglob("*") if path.is_file() and not path.name.endswith(remade)]
    ignored = FOLDER / "tuning/figures", FOLDER / "replication/figures"
    assert sum(path.stat().st_size for path in files if path.parent not in ignored) < 40e6
