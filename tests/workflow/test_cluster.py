"""The Slurm executor inside the real Snakemake, against scripted commands. tests/slurm has a real Slurm."""

import os
import re
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest
from forked import run_module

from threepoint.cli import main
from threepoint.workflow import slurm

ROOT = Path(__file__).parents[2]
SNAKEMAKE = ["env", "--default-signal=INT", sys.executable, "-m", "snakemake"]
EAGER = ["--profile", "profiles/slurm", "--slurm-init-seconds-before-status-checks", "1", "--retries", "0"]

# Each sbatch meets the next line of the file `fates`. A job with the fate `run` runs, and is then forgotten.
COMMAND = r"""#!/bin/bash
name=$(basename "$0")
echo "$name $*" >> calls
case $name in
sinfo) [[ $* == *%P* ]] && echo "main*" || echo 8:00 ;;
squeue) cat queue ;;
sbatch)
    number=1 # Two may be called at once, and only one of them can create a file.
    until (set -o noclobber && : > "number$number") 2> /dev/null; do ((number++)); done
    fate=$(sed -n "${number}p" fates)
    case $fate in
    refuse*) echo "sbatch: error: ${fate#refuse }" >&2 && exit 1 ;;
    run) sh >&2 ;;
    *) echo "$number|${fate:-PENDING|Priority}" >> queue ;;
    esac
    echo "$number" ;;
esac
"""


@pytest.fixture
def folder(tmp_path, monkeypatch):
    main(["init", str(tmp_path)])
    (tmp_path / "bin").mkdir()
    (tmp_path / "queue").touch()
    for name in ("sacct", "sbatch", "scancel", "scontrol", "sinfo", "squeue"):
        (tmp_path / "bin" / name).write_text(COMMAND)
        (tmp_path / "bin" / name).chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path / "bin"), prepend=os.pathsep)
    monkeypatch.chdir(tmp_path)
    return tmp_path


def prepare(folder, study, fates):
    (folder / "study.yaml").write_text(f"study: mine\nmethods: smtp\n{study}")
    (folder / "fates").write_text("\n".join([*fates, ""]))


def calls(folder, name):
    path = folder / "calls"
    return [line for line in path.read_text().splitlines() if line.startswith(name)] if path.exists() else []


def test_a_job_outlasts_the_cluster_s_limits_without_spending_a_retry(folder):
    (folder / "rink.py").write_bytes((ROOT / "tests" / "user_tasks.py").read_bytes())
    fates = ["refuse AssocMaxSubmitJobLimit", "PENDING|QOSMaxWallDurationPerJobLimit", "TIMEOUT|None", "run"]
    prepare(folder, "envs: rink:Slide\nseeds: 0-1\nepisodes: 12", fates)
    status, output = run_module("snakemake", [*EAGER, "--until", "train"], folder, {})
    assert status == 0, output
    assert [line.rpartition(" -t ")[2] for line in calls(folder, "sbatch")] == ["8", "8", "4", "4"]
    assert "AssocMaxSubmitJobLimit" in output and len(list(folder.glob("results/**/run.json"))) == 2


def test_the_user_hears_why_jobs_do_not_start_and_ctrl_c_leaves_none(folder):
    fates = [
        "PENDING|PartitionConfig",
        "PENDING|PartitionDown",
        *["refuse QOSMaxSubmitJobPerUserLimit"] * 999,
    ]
    prepare(folder, "envs: humanoid\nseeds: 0-19\nepisodes: 100000", fates)
    process = subprocess.Popen(
        [*SNAKEMAKE, *EAGER], stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
    )
    deadline = time.monotonic() + 200
    while len(calls(folder, "squeue")) < 3:
        assert process.poll() is None and time.monotonic() < deadline
        time.sleep(0.1)
    process.send_signal(signal.SIGINT)
    output = process.communicate(timeout=200)[0]
    assert "could never start, so it is cancelled. Slurm says: PartitionConfig" in output
    assert output.count("Slurm's reason: PartitionDown") == 1
    name = re.search(r"--job-name (\S+)", calls(folder, "sbatch")[0])[1]
    assert calls(folder, ("sbatch", "scancel"))[-1] == f"scancel --name={name}"


def test_a_dry_run_shows_each_job_as_the_cluster_would_get_it(folder):
    (folder / "study.yaml").write_text(
        "envs: [swimmer, humanoid]\nmethods: smtp\nseeds: 0-1\nengine: mujoco\nepisodes: 10\n"
        "overrides: {envs: humanoid, episodes: 1000000}"
    )
    _, output = run_module("snakemake", ["-n", "--profile", "profiles/slurm"], folder, {})
    assert re.search(r"^train +2$", output, re.MULTILINE) and output.count("threads: 16") == 2
    assert re.search(r"rule train_here:(\n .*)*task=Swimmer-v5, method=smtp, k=2, seed=0\.\.1", output)
    assert not calls(folder, "sbatch") and not (folder / "results").exists()


def test_only_training_is_queued_and_a_local_run_leaves_the_plugin_alone(folder):
    with (folder / "Snakefile").open("a") as snakefile:
        snakefile.write(
            "\nonsuccess:\n"
            "    from snakemake_interface_executor_plugins.registry import ExecutorPluginRegistry\n"
            "    print('queued:', *(rule.name for rule in workflow.rules"
            " if rule.name not in workflow._localrules and not rule.norun), end=';')\n"
            "    print(ExecutorPluginRegistry().get_plugin('slurm').executor.__module__)\n"
        )
    (folder / "study.yaml").write_text("envs: pendulum\nmethods: stp\nseeds: 0\nepisodes: 1")
    _, output = run_module("snakemake", ["--cores", "1", "--until", "train"], folder, {})
    assert "queued: train;snakemake_executor_plugin_slurm\n" in output


@pytest.mark.parametrize(
    ("listing", "minutes"),
    [
        ("infinite", None),
        ("30:00", 30),
        ("4:00:00", 240),
        ("2-01:30:00", 2970),
        ("infinite\n1:00:00\n5:00", 5),
    ],
)
def test_a_partition_s_limit_is_read_in_each_of_slurm_s_forms(monkeypatch, listing, minutes):
    monkeypatch.setattr(slurm, "call", lambda *command: listing)
    assert slurm.longest_minutes("-p", "some") == minutes
