"""The workflow on a real Slurm. Pytest collects this file only when it is named:

./run test -n 0 tests/slurm/proof.py
"""

import json
import os
import re
import shutil
import signal
import subprocess
import sys
import sysconfig
import time
import venv
from contextlib import contextmanager, suppress
from pathlib import Path

import pytest

from threepoint.resources import ROOT
from threepoint.training import checkpoint
from threepoint.training.loop import CHECKPOINT_SECONDS

CLUSTER = Path(__file__).with_name("cluster.sh")
LAUNCH = ["-m", "threepoint.workflow.launch"]  # what ./run starts once it has installed
PROFILE = ["--profile", "workflow/profiles/slurm"]
EAGER = ["--slurm-init-seconds-before-status-checks", "2"]


def output(*command, **options):
    return subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True, **options).stdout.strip()


@pytest.fixture(scope="module", autouse=True)
def cluster():
    folder = output(CLUSTER, "start")
    try:
        with pytest.MonkeyPatch.context() as patch:
            patch.setenv("PATH", f"{folder}/bin", prepend=os.pathsep)
            yield
    finally:
        output(CLUSTER, "stop", folder)


@pytest.fixture(scope="module")
def checkout(tmp_path_factory):
    """A copy in a path with a space, whose environment borrows the packages of this one."""
    copy = tmp_path_factory.mktemp("slurm") / "check out"
    shutil.copytree(ROOT, copy, symlinks=True, ignore=shutil.ignore_patterns(".*", "results"))
    venv.create(copy / ".venv", symlinks=True)
    packages = next(copy.glob(".venv/lib/*/site-packages"))
    (packages / "borrowed.pth").write_text(f"{copy / 'src'}\n{sysconfig.get_path('purelib')}\n")
    (copy / ".venv/share").symlink_to(Path(sys.prefix, "share"))  # nbconvert's templates
    return copy


@contextmanager
def running(checkout, folder, *arguments):
    """Python of the checkout, which must succeed. Yields a function that waits for something meanwhile."""
    with subprocess.Popen([checkout / ".venv/bin/python", *arguments], cwd=folder) as process:

        def wait_for(condition):
            deadline = time.monotonic() + 900
            while not (found := condition()):
                assert process.poll() is None, "the workflow ended first"
                assert time.monotonic() < deadline, "the workflow hangs"
                time.sleep(0.1)
            return found

        try:
            yield wait_for
            assert process.wait(900) == 0
        finally:
            process.kill()


def jobs(name):
    """State, minutes, megabytes and CPUs of the jobs with `name` in their rule or run, by their ids."""
    found = {}
    for line in output("squeue", "-h", "--states=all", "--sort=i", "-o", "%i|%T|%l|%m|%c|%k").splitlines():
        number, state, limit, memory, cpus, comment = line.split("|")
        if name in comment:
            seconds = sum(int(part) * 60**power for power, part in enumerate(reversed(limit.split(":"))))
            found[number] = state, seconds // 60, int(memory.removesuffix("M")), int(cpus)
    return found


def trainer(folder):
    """The entry in /proc of the process that holds a run, while there is one."""
    with suppress(FileNotFoundError):
        owner = re.search(r"\d+", (folder / ".lock").read_text())
        if owner and (entry := Path("/proc", owner[0])).exists():
            return entry
    return None


def logged(folder):
    with suppress(FileNotFoundError):  # a retry deletes the log
        return "".join(path.read_text() for path in folder.glob("train-*.log"))
    return ""


def cpu_seconds(entry):
    return int((entry / "stat").read_text().rpartition(")")[2].split()[11]) / os.sysconf("SC_CLK_TCK")


def busy_workers(entry):
    return sum(cpu_seconds(task) > 0.5 for task in (entry / "task").iterdir() if task.name != entry.name)


def wait_for_checkpoint(run, wait_for):
    """Let the run get ahead, then pause it until a checkpoint is due, so that a short run will do."""
    wait_for(lambda: re.search(r"\d/\d+ episodes", logged(run)))
    entry = trainer(run)
    enough = cpu_seconds(entry) + 1
    wait_for(lambda: cpu_seconds(entry) > enough)
    os.kill(int(entry.name), signal.SIGSTOP)
    time.sleep(CHECKPOINT_SECONDS)
    before = logged(run)
    os.kill(int(entry.name), signal.SIGCONT)
    wait_for(lambda: logged(run) != before)  # progress is logged after the checkpoint


def assert_same_runs(ours, theirs, count):
    files = [path for name in ("curve.csv", "policy.npz") for path in ours.rglob(name)]
    assert len(files) == 2 * count
    for path in files:
        assert path.read_bytes() == (theirs / path.relative_to(ours)).read_bytes(), path


def test_a_dry_run_prints_the_cost_and_the_cluster_s_threads(checkout):
    command = [checkout / ".venv/bin/python", *LAUNCH, "-n", *PROFILE, "--config", "study=full"]
    plan = output(*command, cwd=checkout, stderr=subprocess.STDOUT)
    assert re.search(r"[\d,]+ core-hours", plan)
    assert "threads: 16" in plan
    assert "workflow specific profile" in plan
    assert not jobs("results_full")


def test_a_run_survives_cancellation_and_pre_emption(checkout):
    study = {"study": "stopped", "envs": "Swimmer-v5", "methods": "smtp", "seeds": 0, "episodes": 300}
    (checkout / "stopped.json").write_text(json.dumps(study | {"settings": {"curve_episodes": 1}}))
    run = checkout / "results/stopped/runs/Swimmer-v5/smtp/k2/seed0"
    cancel = ["scancel", "--partition", "main"]
    pre_empt = ["sbatch", "--partition", "urgent", "--exclusive", "--output", os.devnull, "--wrap", "true"]
    saved = []

    with running(checkout, checkout, *LAUNCH, *PROFILE, *EAGER, "--configfile", "stopped.json") as wait_for:
        for stop in (cancel, pre_empt):
            wait_for_checkpoint(run, wait_for)
            output(*stop)
            wait_for(lambda: not trainer(run))
            saved.append(checkpoint.load(run)["counter"]["episodes"])
            wait_for(lambda: f"Resuming after {saved[-1]} episodes" in logged(run))

    assert 0 < saved[0] < saved[1] < 300
    assert list(jobs("stopped").values()) == [
        ("CANCELLED", 11, 920, 1),
        ("PREEMPTED", 11, 2 * 920, 1),
        ("COMPLETED", 11, 3 * 920, 1),
    ]
    assert jobs("rule_") == jobs("rule_train"), "only training needs the queue"
    assert (checkout / "results/stopped/tables/thresholds.md").exists()
    local = ["--configfile", "stopped.json", "--config", "study=local", "--until", "train"]
    output(checkout / ".venv/bin/python", *LAUNCH, *local, cwd=checkout)
    assert_same_runs(checkout / "results/stopped/runs", checkout / "results/local/runs", 1)


@pytest.mark.skipif(len(os.sched_getaffinity(0)) < 2, reason="needs two CPUs")
def test_a_long_run_from_a_study_folder_gets_and_uses_its_threads(checkout, tmp_path):
    # The budget earns two threads, and the low threshold ends the run early.
    study = {"study": "wide", "envs": "Swimmer-v5", "methods": "smtp", "seeds": 0, "episodes": 200_000}
    study |= {"threshold": 50, "stop_at_threshold": True}
    cluster, local = tmp_path / "on slurm", tmp_path / "local"
    for folder in (cluster, local):
        output(sys.executable, "-m", "threepoint.cli", "init", folder)
        (folder / "study.yaml").write_text(json.dumps(study))
    run = cluster / "results/wide/runs/Swimmer-v5/smtp/k2/seed0"
    snakemake = ["-m", "snakemake", "--until", "gather"]

    with running(checkout, cluster, *snakemake, "--profile", "profiles/slurm", *EAGER) as wait_for:
        entry = wait_for(lambda: trainer(run))
        assert len(os.sched_getaffinity(int(entry.name))) == 2
        wait_for(lambda: busy_workers(entry) == 2)

    assert list(jobs("wide").values()) == [("COMPLETED", 145, 940, 2)]
    output(sys.executable, *snakemake, "--cores", "1", cwd=local)
    assert_same_runs(cluster / "results", local / "results", 1)
