"""What we add to Snakemake's Slurm plugin, against scripted commands. tests/slurm has a real Slurm."""

import os
import re
import subprocess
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
squeue) cat queue && : > queue ;;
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
    for name in ("sbatch", "scancel", "scontrol", "squeue"):
        (tmp_path / "bin" / name).write_text(COMMAND)
        (tmp_path / "bin" / name).chmod(0o755)
    (tmp_path / "queue").touch(), (tmp_path / "refusals").touch()
    monkeypatch.setenv("PATH", str(tmp_path / "bin"), prepend=os.pathsep)
    monkeypatch.setenv("THREEPOINT_SLURM_SECONDS", "0.02")
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def watcher(folder):
    with slurm.Watcher() as watching:
        yield watching


def calls(folder, name):
    path = folder / "calls"
    return [line for line in path.read_text().splitlines() if line.startswith(name)] if path.exists() else []


def sbatch(comment=TRAINING):
    command = ["sbatch", "--job-name", "ours", "--comment", comment, "-t", "16", "/dev/stdin"]
    return subprocess.run(command, input="the script", capture_output=True, text=True)


def test_a_submission_outlasts_the_cluster_s_limits(folder, watcher):
    (folder / "refusals").write_text("AssocMaxSubmitJobLimit\n" + "QOSMaxWallDurationPerJobLimit\n" * 2)
    assert sbatch().stdout == "7\n" and (folder / "script").read_text() == "the script"
    assert [re.search(r"-t (\d+)", line)[1] for line in calls(folder, "sbatch")] == ["16", "16", "8", "4"]


@pytest.mark.parametrize(
    ("refusal", "comment"), [("invalid partition", TRAINING), ("time limit is invalid", "rule_x")]
)
def test_any_other_refusal_reaches_snakemake(folder, watcher, refusal, comment):
    (folder / "refusals").write_text(refusal)
    answer = sbatch(comment)
    assert answer.returncode == 1 and refusal in answer.stderr


@pytest.mark.parametrize(
    ("job", "command", "said"),
    [
        (
            "PENDING|PartitionTimeLimit|1-01:30:00|0:00|0",
            "scontrol update JobId=7 TimeLimit=765",
            "less time",
        ),
        ("PENDING|PartitionNodeLimit|8:00|8:00|0", "scancel --name=ours 7", "never start"),
        ("PENDING|PartitionDown|8:00|8:00|0", None, "Slurm's reason: PartitionDown"),
        ("PREEMPTED|None|8:00|7:00|0", "scontrol requeue 7", ""),
        ("RUNNING|None|4:00:00|0:01|4", "scontrol requeue 7", ""),
        ("RUNNING|None|4:00:00|0:01|5", None, ""),
        ("RUNNING|None|UNLIMITED|UNLIMITED|0", None, ""),
    ],
)
def test_what_is_done_about_a_job_in_the_queue(folder, watcher, capsys, job, command, said):
    sbatch()
    watcher.look(f"7|{job}|{TRAINING}")
    assert calls(folder, ("scontrol", "scancel")) == [command] * bool(command)
    assert said in capsys.readouterr().err


def test_the_queue_is_watched_and_nothing_is_left_in_it(folder):
    (folder / "queue").write_text(f"7|PREEMPTED|None|8:00|7:00|0|{TRAINING}\n")
    with slurm.Watcher():
        sbatch()
        deadline = time.monotonic() + 60
        while not calls(folder, "scontrol"):
            assert time.monotonic() < deadline
            time.sleep(0.01)
    assert calls(folder, "scancel") == ["scancel --name=ours"]


def test_a_dry_run_shows_each_job_as_the_cluster_would_get_it(folder):
    (folder / "study.yaml").write_text(
        "envs: [swimmer, humanoid]\nmethods: smtp\nseeds: 0-1\nengine: mujoco\nepisodes: 10\n"
        "overrides: {envs: humanoid, episodes: 1000000}"
    )
    _, output = run_module("snakemake", ["-n", "--profile", "profiles/slurm"], folder, {})
    assert re.search(r"^train +2$", output, re.MULTILINE) and output.count("threads: 16") == 2
    assert re.search(r"rule train_here:(\n .*)*task=Swimmer-v5, method=smtp, k=2, seed=0\.\.1", output)
    assert not calls(folder, "sbatch") and not (folder / "results").exists()
