"""What we add to Snakemake's Slurm plugin, against scripted commands. tests/slurm has a real Slurm."""

import os
import re
import subprocess
import sys
import time

import pytest
from forked import run_module

from threepoint.cli import main
from threepoint.workflow import slurm

# Each sbatch meets the next line of the file `refusals`, and succeeds once there is none.
COMMAND = r"""#!/bin/bash
name=$(basename "$0")
echo "$name $*" >> calls
case $name in
squeue) cat queue ;;
sinfo) cat partition ;;
sbatch)
    refusal=$(sed -n "$(grep -c ^sbatch calls)p" refusals)
    [[ $refusal ]] && echo "sbatch: error: $refusal" >&2 && exit 1
    cat > script && echo 7 ;;
esac
"""
TRAINING = "rule_train_wildcards_x"


@pytest.fixture
def folder(tmp_path, monkeypatch):
    main(["init", str(tmp_path)])
    (tmp_path / "bin").mkdir()
    for name in ("sbatch", "scancel", "scontrol", "sinfo", "squeue"):
        (tmp_path / "bin" / name).write_text(COMMAND)
        (tmp_path / "bin" / name).chmod(0o755)
    for name in ("partition", "queue", "refusals"):
        (tmp_path / name).touch()
    monkeypatch.setenv("PATH", str(tmp_path / "bin"), prepend=os.pathsep)
    monkeypatch.setenv("THREEPOINT_SLURM_SECONDS", "0.02")
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def watcher(folder, monkeypatch):
    """It looks only when a test says so."""
    monkeypatch.setattr(slurm, "_pause", lambda: 3600)
    with slurm.Watcher() as watching:
        yield watching


def calls(folder, name):
    path = folder / "calls"
    return [line for line in path.read_text().splitlines() if line.startswith(name)] if path.exists() else []


def sbatch(comment=TRAINING, *options, script="/dev/stdin"):
    command = [
        "sbatch",
        "--job-name",
        "ours",
        "--comment",
        comment,
        "-p",
        "main",
        "-t",
        "16",
        *options,
        script,
    ]
    return subprocess.run(command, input="#!/bin/sh\nthe job", capture_output=True, text=True)


def seen_by_the_plugin():
    """With either of its status commands."""
    queries = "squeue --format='%i|%T' --name ours", "sacct --format=JobIdRaw,State --name ours"
    (answer,) = {subprocess.getoutput(query) for query in queries}
    return answer


def test_a_submission_outlasts_the_cluster_s_limits(folder, watcher, capsys):
    (folder / "partition").write_text("12:00\n")
    (folder / "refusals").write_text("AssocMaxSubmitJobLimit\n" + "QOSMaxWallDurationPerJobLimit\n" * 2)
    assert sbatch().stdout == "7\n" and (folder / "script").read_text().startswith("#!/bin/sh\nthe job ")
    assert [re.search(r"-t (\d+)", line)[1] for line in calls(folder, "sbatch")] == ["12", "12", "6", "3"]
    watcher.look()
    assert "the rest wait: AssocMaxSubmitJobLimit" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("refusal", "comment"), [("invalid partition", TRAINING), ("time limit is invalid", "rule_x")]
)
def test_any_other_refusal_is_told_once_and_not_tried_again(folder, watcher, capsys, refusal, comment):
    (folder / "refusals").write_text(refusal)
    for _ in range(2):
        assert sbatch(comment).returncode == 1
        watcher.look()
    assert len(calls(folder, "sbatch")) == capsys.readouterr().err.count(refusal) == 1


def test_job_arrays_are_refused(folder, watcher):
    assert sbatch(TRAINING, "--array=1-2").returncode == 1 and not calls(folder, "sbatch")


@pytest.mark.parametrize(
    ("job", "sizes", "command", "state", "said"),
    [
        (
            "PENDING|PartitionTimeLimit|1-01:30:00",
            "",
            "scontrol update JobId=7 TimeLimit=765",
            "PENDING",
            "less",
        ),
        (
            "PENDING|PartitionNodeLimit|8:00",
            "2-infinite 9",
            "scancel --name=ours 7",
            "PENDING",
            "never start",
        ),
        ("PENDING|PartitionNodeLimit|8:00", "1-4 9", None, "PENDING", "reason: PartitionNodeLimit"),
        ("PENDING|PartitionDown|8:00", "", None, "PENDING", "Slurm's reason: PartitionDown"),
        ("PREEMPTED|None|8:00", "", "scontrol requeue 7", "PENDING", ""),
        ("NODE_FAIL|NodeDown|8:00", "", "scontrol requeue 7", "PENDING", ""),
        ("TIMEOUT|TimeLimit|4:00:00", "", "scontrol requeue 7", "PENDING", ""),
        ("TIMEOUT|TimeLimit|1-00:00:00", "", None, "TIMEOUT", ""),
        ("RUNNING|None|UNLIMITED", "", None, "RUNNING", ""),
    ],
)
def test_what_is_done_about_a_job_in_the_queue(folder, watcher, capsys, job, sizes, command, state, said):
    sbatch()
    (folder / "queue").write_text(f"7|{job}|main|1|{TRAINING}\n")
    (folder / "partition").write_text(sizes)
    watcher.look()
    assert calls(folder, ("scontrol", "scancel")) == [command] * bool(command)
    assert seen_by_the_plugin() == f"7|{state}" and said in capsys.readouterr().err


@pytest.mark.parametrize(("module", "state"), [("this", "COMPLETED"), ("no_such_module", "FAILED")])
def test_a_forgotten_job_is_judged_by_its_receipt(folder, watcher, module, state):
    sbatch(script=f"--wrap={sys.executable} -m {module}")
    subprocess.run(["sh", "script"], env=os.environ | {"SLURM_JOB_ID": "7"}, capture_output=True)
    for _ in range(4):
        watcher.look()
    assert seen_by_the_plugin() == f"7|{state}"


def test_the_queue_is_watched_and_nothing_is_left_in_it(folder):
    (folder / "queue").write_text(f"7|PREEMPTED|None|8:00|main|1|{TRAINING}\n")
    with slurm.Watcher():
        sbatch()
        deadline = time.monotonic() + 60
        while not calls(folder, "scontrol"):
            assert time.monotonic() < deadline
            time.sleep(0.01)
    assert calls(folder, "scancel") == ["scancel --name=ours"]
    assert not any((folder / ".snakemake").iterdir())


def test_a_dry_run_shows_each_job_as_the_cluster_would_get_it(folder):
    (folder / "study.yaml").write_text(
        "envs: [swimmer, humanoid]\nmethods: smtp\nseeds: 0-1\nepisodes: 10\n"
        "overrides: {envs: humanoid, episodes: 1000000}"
    )
    _, output = run_module("snakemake", ["-n", "--profile", "profiles/slurm"], folder, {})
    assert re.search(r"^train +2$", output, re.MULTILINE) and len(re.findall(r"threads: [2-9]", output)) == 2
    assert re.search(r"rule train_here:(\n .*)*task=Swimmer-v5, method=smtp, k=2, seed=0\.\.1", output)
    assert not calls(folder, "sbatch") and not (folder / "results").exists()
