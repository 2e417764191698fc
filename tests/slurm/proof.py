"""The workflow on a real Slurm. Pytest collects this file only when it is named:

./run test -n 0 tests/slurm/proof.py
"""

import getpass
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
from contextlib import contextmanager, nullcontext, suppress
from pathlib import Path

import pytest

from threepoint.cli import main
from threepoint.resources import ROOT
from threepoint.runs import checkpoint

CLUSTER = Path(__file__).with_name("cluster.sh")
ON_SLURM = ["--profile", "profiles/slurm", "--slurm-init-seconds-before-status-checks", "1"]
NO_RETRY = ["--retries", "0"]
# A job asks for 20. One halving must do for root, whose change to a job overrides the limits.
MOST_MINUTES = 12 if os.geteuid() == 0 else 6
WIDE = os.environ | {"COLUMNS": "500"}

# Its time limit earns each run a job of its own, yet a run takes a second unless the file `hold` exists.
RINK = """
import os, time
import gymnasium
from threepoint.methods import METHODS
from user_tasks import Slide

class Rink(Slide):
    def reset(self, **options):
        self.steps = 0
        time.sleep(0.1 * os.path.exists("hold"))
        return super().reset(**options)

    def step(self, action):
        self.steps += 1
        observation, reward, *_ = super().step(action)
        return observation, reward, self.steps == 3, False, {}

gymnasium.register("Rink-v0", Rink, max_episode_steps=1000)

class Skater(METHODS["stp"]):
    label = "Skater"
"""


def output(*command, **options):
    return subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True, **options).stdout.strip()


@pytest.fixture(scope="module", autouse=True)
def cluster():
    """Only SLURM_CONF leads to it."""
    folder = output(CLUSTER, "start", "accounting")
    try:
        with pytest.MonkeyPatch.context() as patch:
            patch.setenv("SLURM_CONF", f"{folder}/slurm.conf")
            patch.setenv("THREEPOINT_SLURM_SECONDS", "1")
            yield Path(folder)
    finally:
        output(CLUSTER, "stop", folder)


@pytest.fixture(scope="module")
def python(tmp_path_factory):
    """An environment in a path with a space, which borrows the packages of this one."""
    venv.create(folder := tmp_path_factory.mktemp("slurm") / "my env", symlinks=True)
    packages = next(folder.glob("lib/*/site-packages"))
    (packages / "borrowed.pth").write_text(f"{ROOT / 'src'}\n{sysconfig.get_path('purelib')}\n")
    (folder / "share").symlink_to(Path(sys.prefix, "share"))  # nbconvert's templates
    return folder / "bin" / "python"


class Study:
    """A folder from `threepoint init`, with a task and a method that only this folder has."""

    def __init__(self, python, folder, name):
        self.python, self.folder, self.name = python, folder, name
        self.results, self.hold = folder / "results" / name, folder / "hold"
        self.run = self.results / "runs/rink:Rink-v0/smtp/k2/seed0"
        main(["init", str(folder)])
        (folder / "rink.py").write_text(RINK)
        shutil.copy(ROOT / "tests" / "user_tasks.py", folder)
        self.configure()

    def configure(self, **changes):
        config = {"study": self.name, "envs": "rink:Rink", "methods": "smtp", "seeds": 0, "episodes": 1500}
        (self.folder / "study.yaml").write_text(json.dumps(config | changes))

    @contextmanager
    def running(self, *arguments, target="gather", status=0):
        # A shell has a command in the background ignore Ctrl-C.
        command = [
            "env",
            "--default-signal=INT",
            self.python,
            "-m",
            "snakemake",
            target,
            *ON_SLURM,
            *arguments,
        ]
        with (self.folder / "said").open("w") as said:
            self.process = subprocess.Popen(
                command, cwd=self.folder, stdout=said, stderr=said, start_new_session=True
            )
        try:
            yield
            assert self.process.wait(300) == status
        finally:
            output("scancel", "--me")
            self.process.kill()
            print(self.said())

    def finish(self, *arguments, **options):
        with self.running(*arguments, **options):
            pass

    def wait_for(self, condition, seconds=300):
        deadline = time.monotonic() + seconds
        while not (found := condition()):
            assert self.process.poll() is None, "the workflow ended first"
            assert time.monotonic() < deadline, "the workflow hangs"
            time.sleep(0.1)
        return found

    def said(self):
        return (self.folder / "said").read_text()

    def jobs(self):
        """State, minutes, megabytes and CPUs of its jobs."""
        found = []
        listing = output("squeue", "--all", "-h", "--states=all", "--sort=i", "-o", "%T|%l|%m|%c|%k")
        for state, limit, memory, cpus, comment in (line.split("|") for line in listing.splitlines()):
            if f"results_{self.name}_" in comment:
                seconds = sum(int(part) * 60**power for power, part in enumerate(reversed(limit.split(":"))))
                found.append((state, seconds // 60, int(memory.removesuffix("M")), int(cpus)))
        return found

    def resumptions(self):
        return (self.run / "train.log").read_text().count("Resuming after")

    def status(self):
        return output(Path(sys.executable).with_name("threepoint"), "status", self.results, env=WIDE)

    def states(self):
        return [job[0] for job in self.jobs()]

    def assert_same_as_local(self, count):
        local = ["--cores", "1", "--until", "train", "--configfile", "study.yaml", "--config", "study=local"]
        output(self.python, "-m", "snakemake", *local, cwd=self.folder)
        files = [path for name in ("curve.csv", "policy.npz") for path in self.results.rglob(name)]
        assert len(files) == 2 * count
        for path in files:
            twin = self.results.with_name("local") / path.relative_to(self.results)
            assert path.read_bytes() == twin.read_bytes(), path


@pytest.fixture
def study(python, tmp_path):
    return Study(python, tmp_path / "my study", f"study{time.monotonic_ns()}")


@contextmanager
def limit(name, value):
    def set_to(value):
        output("sacctmgr", "-i", "modify", "user", getpass.getuser(), "set", f"{name}={value}")
        time.sleep(2)  # for slurmctld to hear of it

    set_to(value)
    try:
        yield
    finally:
        set_to(-1)


def partition(name):
    return ["--default-resources", f"slurm_partition={name}"]


def trainer(folder):
    """The entry in /proc of the process that holds a run, while there is one."""
    with suppress(FileNotFoundError):
        owner = re.search(r"\d+", (folder / ".lock").read_text())
        if owner and (entry := Path("/proc", owner[0])).exists():
            return entry
    return None


def saved_episodes(run):
    return checkpoint.load(run)["counter"]["episodes"] if (run / checkpoint.LATEST).exists() else 0


def cpu_seconds(entry):
    return int((entry / "stat").read_text().rpartition(")")[2].split()[11]) / os.sysconf("SC_CLK_TCK")


def busy_workers(entry):
    return sum(cpu_seconds(task) > 0.5 for task in (entry / "task").iterdir() if task.name != entry.name)


def test_a_run_survives_cancellation_and_pre_emption(study):
    cancel = ["scancel", "--partition", "main"]
    pre_empt = ["sbatch", "--partition", "urgent", "--exclusive", "--output", os.devnull, "--wrap", "true"]
    saved = [0]
    study.hold.touch()
    with study.running(target="thresholds"):
        for stop in (cancel, pre_empt):
            study.wait_for(lambda: saved_episodes(study.run) > saved[-1])
            output(*stop)
            study.wait_for(lambda: not trainer(study.run))
            saved.append(saved_episodes(study.run))
            study.wait_for(lambda: f"Resuming after {saved[-1]} " in (study.run / "train.log").read_text())
        study.hold.unlink()

    assert 0 < saved[1] < saved[2] < 1500
    minutes, megabytes = study.jobs()[0][1:3]
    assert study.jobs() == [("CANCELLED", minutes, megabytes, 1), ("COMPLETED", minutes, 2 * megabytes, 1)]
    assert (study.results / "tables" / "thresholds.md").exists()
    comments = output("squeue", "-h", "--states=all", "-o", "%k").split()
    assert all(comment.startswith("rule_train_wildcards") for comment in comments if "rule" in comment)
    study.assert_same_as_local(1)


@pytest.mark.skipif(len(os.sched_getaffinity(0)) < 2, reason="needs two CPUs")
def test_a_long_run_gets_and_uses_its_threads(study):
    # The budget earns two threads, and the low threshold ends the run early.
    study.configure(envs="swimmer", engine="mujoco", episodes=200_000, threshold=50, stop_at_threshold=True)
    with study.running():
        entry = study.wait_for(lambda: trainer(study.results / "runs/Swimmer-v5/smtp/k2/seed0"))
        assert len(os.sched_getaffinity(int(entry.name))) == 2
        study.wait_for(lambda: busy_workers(entry) == 2)
    assert study.jobs() == [("COMPLETED", 144, 940, 2)]
    study.assert_same_as_local(1)


def test_short_runs_share_a_job_and_a_few_seconds_of_work_get_none(study):
    study.configure(methods=["smtp", "rink:Skater"], seeds="0-2", episodes=100)
    study.finish()
    assert study.states() == ["COMPLETED"]
    study.assert_same_as_local(6)
    study.configure(envs="hopper", episodes=24)
    study.finish()
    assert study.states() == ["COMPLETED"] and "1 of 1 runs done" in study.status()


def test_ctrl_c_during_the_submissions_leaves_nothing_queued(study):
    study.configure(seeds="0-199")
    with study.running(*partition("closed"), status=1):
        study.wait_for(study.jobs)
        os.killpg(study.process.pid, signal.SIGINT)
        assert study.process.wait(10) == 1
        time.sleep(2)  # an sbatch that was under way cancels its own job
        assert set(study.states()) == {"CANCELLED"} and len(study.jobs()) < 200


def test_status_follows_the_jobs_and_ctrl_c_loses_no_work(study):
    study.configure(seeds=f"0-{(cpus := len(os.sched_getaffinity(0)))}")
    study.hold.touch()
    with study.running(status=1):
        study.wait_for(study.jobs)
        study.wait_for(lambda: f"0 of {cpus + 1} runs done, {min(cpus, 8)} running." in study.status())
        assert study.states().count("RUNNING") == min(cpus, 8)  # the node has the memory for eight
        study.wait_for(lambda: any(study.results.rglob(checkpoint.LATEST)))
        os.killpg(study.process.pid, signal.SIGINT)
        assert study.process.wait(10) == 1
        while "COMPLETING" in (states := study.states()):
            time.sleep(0.1)
        assert set(states) == {"CANCELLED"} and f"0 of {cpus + 1} runs done." in study.status()
    study.hold.unlink()
    study.finish(*NO_RETRY)
    assert f"{cpus + 1} of {cpus + 1} runs done." in study.status()
    assert any("Resuming after" in log.read_text() for log in study.results.rglob("train.log"))


@pytest.mark.parametrize("options", [NO_RETRY, ["--slurm-no-requeue"]], ids=["requeued", "retried"])
def test_a_node_that_has_failed_is_used_again_once_it_is_back(study, options):
    node = f"NodeName={output('sinfo', '-h', '-p', 'main', '-o', '%N')}"
    study.hold.touch()
    with study.running(*options):
        study.wait_for(lambda: saved_episodes(study.run))
        output("scontrol", "update", node, "State=DOWN", "Reason=broken")
        try:
            study.wait_for(lambda: "PENDING" in study.states())
            study.hold.unlink()
        finally:
            output("scontrol", "update", node, "State=RESUME")
    assert study.states()[-1] == "COMPLETED" and study.resumptions() == 1


def test_a_profile_needs_nothing_but_the_executor_and_the_limits(study, monkeypatch):
    """The plugin then asks sacct and uses --wrap. From within a job, it also drops SLURM_CONF."""
    (study.folder / "profiles/slurm/config.yaml").write_text("executor: slurm\njobs: 200\ncores: 3200\n")
    monkeypatch.setenv("SLURM_JOB_ID", "1")
    study.finish()
    assert study.states() == ["COMPLETED"]


def test_a_job_asks_for_its_partition_s_limit_and_resumes(study):
    study.hold.touch()
    with study.running(*NO_RETRY, *partition("brief")):
        study.wait_for(lambda: saved_episodes(study.run) and study.resumptions())
        study.hold.unlink()
    assert [job[:2] for job in study.jobs()] == [("COMPLETED", 1)]
    study.assert_same_as_local(1)


def test_a_job_fits_itself_to_an_account_s_time_limit(study):
    with limit("MaxWallDurationPerJob", MOST_MINUTES):
        study.finish(*NO_RETRY)
    state, minutes, *_ = study.jobs()[-1]
    assert state == "COMPLETED" and MOST_MINUTES / 2 <= minutes <= MOST_MINUTES


@pytest.mark.parametrize("flags", ["NoDecay", "DenyOnLimit"], ids=["left pending", "refused"])
def test_a_job_fits_itself_to_the_time_limit_of_a_qos(study, flags):
    output("sacctmgr", "-i", "add", "qos", qos := flags.lower(), f"MaxWall={MOST_MINUTES}", f"Flags={flags}")
    output("sacctmgr", "-i", "modify", "user", getpass.getuser(), "set", f"QOS+={qos}")
    study.finish(*NO_RETRY, "--slurm-qos", qos)
    state, minutes, *_ = study.jobs()[-1]
    assert state == "COMPLETED" and MOST_MINUTES / 2 <= minutes <= MOST_MINUTES


def test_submissions_wait_for_room(study):
    study.configure(seeds="0-2")
    with limit("MaxSubmitJobs", 1):
        study.finish(*NO_RETRY)
    assert study.states() == ["COMPLETED"] * 3
    assert study.said().count("AssocMaxSubmitJobLimit") == 1


def test_a_job_in_a_hidden_partition_is_seen(study, tmp_path, monkeypatch):
    if os.geteuid() == 0:  # nothing is hidden from root
        script = f'#!/bin/sh\nexec setpriv --reuid=nobody {shutil.which("squeue")} "$@"\n'
        (tmp_path / "squeue").write_text(script)
        (tmp_path / "squeue").chmod(0o755)
        monkeypatch.setenv("PATH", str(tmp_path), prepend=os.pathsep)
    study.hold.touch()
    with study.running(*NO_RETRY, *partition("hidden")):
        study.wait_for(lambda: trainer(study.run))
        assert "hidden" not in output("squeue", "-h", "-o", "%P")
        study.hold.unlink()
    assert study.states() == ["COMPLETED"]


def test_the_user_is_told_why_a_job_does_not_start(study):
    with study.running(*partition("closed"), status=1):
        study.wait_for(lambda: "Slurm's reason: PartitionDown" in study.said(), seconds=60)
        os.killpg(study.process.pid, signal.SIGINT)


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        (partition("nowhere"), "invalid partition"),
        (partition("wide"), "PartitionNodeLimit"),
        (partition("none"), "could never start"),
        (["--default-resources", "slurm_account=nobody"], "appears to be invalid"),
        (["--set-resources", "train:mem_mb=99000"], "Memory specification"),
        (["--set-threads", "train=100", "--max-threads", "100"], "could never start"),
        ([], "PerJob"),
    ],
    ids=["partition", "MinNodes", "MaxNodes", "account", "memory", "CPUs", "account's memory"],
)
def test_a_job_that_could_never_start_is_given_up(study, options, reason):
    with limit("MaxTRESPerJob=mem", 100) if reason == "PerJob" else nullcontext():
        study.finish(*options, status=1)
    assert reason in study.said() and len(study.said().splitlines()) < 80
    assert study.states() in ([], ["CANCELLED"], ["FAILED"])  # Slurm lists a job that it refused as failed


def test_the_end_of_a_job_that_slurm_has_forgotten_is_noticed(study, cluster):
    """This one comes last, since it has Slurm forget every job."""
    with (cluster / "slurm.conf").open("a") as conf:
        conf.write("MinJobAge=2\n")
    output("scontrol", "reconfigure")
    study.configure(seeds="0-1")
    study.hold.touch()
    with study.running("-p"):
        study.wait_for(lambda: study.said().count("has been submitted") == 2)
        study.process.send_signal(signal.SIGSTOP)
        output("scancel", re.search(r"SLURM jobid (\d+)", study.said())[1])
        study.hold.unlink()
        study.wait_for(lambda: not study.jobs())
        study.process.send_signal(signal.SIGCONT)
    assert "has left the queue without succeeding" in study.said()
    assert study.said().count("has been submitted") == 3
    study.assert_same_as_local(2)
