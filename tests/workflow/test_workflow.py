"""Whole scenarios through the real Snakemake, in a copy of the checkout whose path has a space."""

import csv
import json
import os
import re
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest
from forked import run_module
from support import stored

from threepoint.cli import main

ROOT = Path(__file__).parents[2]
PLAIN, LAUNCHER = "snakemake", "threepoint.workflow.launch"
SLOW = [
    "gather",
    "--config",
    "study=slow",
    "envs=user_tasks:rink/Slow",
    "methods=stp",
    "seeds=0",
    "episodes=600",
]


@pytest.fixture
def checkout(tmp_path):
    folder = tmp_path / "my checkout"
    for name in ("src", "config", "workflow", "notebooks"):
        shutil.copytree(ROOT / name, folder / name)
    for name in ("Snakefile", "environment.yml", "profiles", "tests/user_tasks.py"):
        shutil.copy(ROOT / name, folder, follow_symlinks=False)
    return folder


def start(checkout, *arguments, **env):
    return subprocess.Popen(
        [sys.executable, "-m", PLAIN, "--cores", "2", *arguments],
        cwd=checkout,
        env=os.environ | {"PYTHONPATH": str(checkout / "src")} | env,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        start_new_session=True,
    )


def run(checkout, *arguments, status=0, via=LAUNCHER, **env):
    """All that it printed, and then the logs of its training jobs."""
    env["PYTHONPATH"], began = str(checkout / "src"), time.time()
    ended, output = run_module(via, ["--cores", "2", *arguments], checkout, env)
    assert ended == status, output
    new = (log for log in checkout.glob("results/**/jobs/**/*.log") if log.stat().st_mtime > began)
    return output + "".join(log.read_text() for log in new)


def jobs(output):
    """From Snakemake's table of what it is about to run."""
    return {rule: int(count) for rule, count in re.findall(r"^(\w+) +(\d+)$", output, re.MULTILINE)}


def trained(output):
    """From the line that each run prints."""
    return sorted(re.findall(r"^(\S+ \S+ k\d+ seed\d+): ", output, re.MULTILINE))


def everything_in(folder):
    return {path: path.stat().st_mtime_ns for path in folder.rglob("*") if path.is_file()}


def rows(path):
    with path.open() as file:
        return list(csv.DictReader(file))


def test_a_tiny_study_from_config_to_report(checkout, tmp_path):
    config = "envs: [hopper, 'user_tasks:Slide-v0']\nmethods: smtp\nseeds: 0\nrepeats: [1, 2]\nepisodes: 60\n"
    (checkout / "mine.yaml").write_text(config)
    study, mine = checkout / "results" / "mine", ["--configfile", "mine.yaml"]
    # A kernel of the same name that belongs to another environment.
    (tmp_path / "kernels" / "python3").mkdir(parents=True)
    (tmp_path / "kernels" / "python3" / "kernel.json").write_text('{"argv": ["false"], "language": "python"}')

    output = run(checkout, *mine, via=PLAIN, JUPYTER_PATH=str(tmp_path))
    assert len(trained(output)) == 4
    assert len(output.splitlines()) < 60 and "localrule" not in output
    assert re.search(r"Hopper-v5 +smtp +2 .* 0/1 +>60 +1,264", output)
    assert "results/mine/figures/reward-episodes.png" in output
    table = rows(study / "tables" / "thresholds.csv")
    assert [(row["repeats"], row["seeds"], row["published"]) for row in table[:2]] == [
        ("1", "1", "1264"),
        ("2", "1", "1264"),
    ]
    assert "image/png" in (study / "reports" / "rewards.html").read_text()
    alone = ["train", "hopper", "--repeats", "2", "--episodes", "60", "--out", str(tmp_path / "alone")]
    assert main(alone) == 0
    assert stored(study / "runs/Hopper-v5/smtp/k2/seed0") == stored(tmp_path / "alone")

    (checkout / "mine.yaml").write_bytes("\r\n".join(reversed(config.splitlines())).encode("utf-16"))
    assert "Nothing to be done" in run(checkout, *mine)
    run(checkout, *mine, "--report", "report.html")
    page = (checkout / "report.html").read_text()
    assert "reward-episodes.png" in page and re.search(r"The study.{0,80}mine", page)

    with (checkout / "notebooks" / "rewards.ipynb").open("a") as notebook:
        notebook.write("\n")
    assert jobs(run(checkout, "-n", *mine)) == {"rewards": 1, "all": 1, "total": 2}
    with (checkout / "src" / "threepoint" / "style.py").open("a") as style:
        style.write("\n")
    assert jobs(run(checkout, "-n", *mine)).keys() == {
        "thresholds",
        "comparison",
        "rewards",
        "repeats",
        "all",
        "total",
    }

    refusal = run(checkout, *mine, "--config", "settings={step: 0.7}", status=2)
    assert "holds a run with other settings: step" in refusal and "Traceback" not in refusal


def test_the_tables_follow_the_config_and_the_records_without_snakemake_s_own(checkout):
    flags = ["--config", "study=mine", "envs=user_tasks:Slide", "episodes=12", "seeds=0-2"]
    study = checkout / "results" / "mine"
    output = run(checkout, "gather", *flags)
    assert len(trained(output)) == 6 > jobs(output)["train"]

    before = stored(damaged := study / "runs/user_tasks:Slide-v0/smtp/k2/seed1")
    (damaged / "curve.csv").unlink()
    flags[-1], untouched = "seeds=0-3", everything_in(study)
    assert "3 of 8 runs to do" in run(checkout, "-n", "gather", *flags)
    assert everything_in(study) == untouched
    assert trained(run(checkout, "--until", "train", *flags)) == [
        f"user_tasks:Slide-v0 {which}" for which in ("smtp k2 seed1", "smtp k2 seed3", "stp k2 seed3")
    ]
    assert stored(damaged) == before

    shutil.rmtree(checkout / ".snakemake")
    assert not trained(run(checkout, "gather", *flags, "methods=stp"))
    assert [row["method"] for row in rows(study / "tables" / "runs.csv")] == ["stp"] * 4
    shutil.rmtree(checkout / ".snakemake")
    assert "Nothing to be done" in run(checkout, "gather", *flags, "methods=stp")
    (study / "runs/user_tasks:Slide-v0/stp/k2/seed0/curve.csv").write_text("iteration")
    assert "curve.csv is damaged" in run(checkout, "gather", *flags, "methods=stp", status=1)


@pytest.mark.parametrize("kill", [os.killpg, os.kill], ids=["everything", "only snakemake"])
def test_after_kill_9_the_same_command_carries_on(checkout, tmp_path, kill):
    folder = checkout / "results/slow/runs/user_tasks:rink+Slow-v0/stp/k2/seed0"
    process = start(checkout, *SLOW, SLIDE_SECONDS="0.2")
    while not (folder / "checkpoint.npz").exists():
        assert process.poll() is None, process.communicate()[0]
        time.sleep(0.1)
    assert f"in use by process {process.pid}" in run(checkout, *SLOW, status=2)
    kill(process.pid, signal.SIGKILL)
    process.wait()

    run(checkout, *SLOW, via=PLAIN)
    assert "Resuming after" in next(folder.glob("*.log")).read_text()
    whole = ["train", "user_tasks:rink/Slow", "--method", "stp", "--episodes", "600", "--out"]
    assert main([*whole, str(tmp_path / "whole")]) == 0
    assert stored(folder) == stored(tmp_path / "whole")


def test_a_failed_job_stops_no_other_and_costs_no_record(checkout):
    envs = "envs=user_tasks:Melted,user_tasks:Slide"
    flags = ["gather", "--config", "study=mixed", envs, "methods=stp", "seeds=0"]
    study = checkout / "results" / "mixed"
    output = run(checkout, *flags, "episodes=12", status=1)
    assert "the rink has melted" in output and re.search(r"Melted-v0 .* 1 missing", output)
    table = rows(study / "tables" / "thresholds.csv")
    assert [(row["seeds"], row["missing"]) for row in table] == [("0", "1"), ("1", "0")]
    (outdated := study / "reports" / "thresholds.html").parent.mkdir()
    outdated.touch()
    assert main(["table", str(study)]) == 0 and not outdated.exists()

    run(checkout, *flags, "episodes=12", SLIDE_IS_MENDED="yes")
    melted, slide = sorted(study.glob("runs/*/stp/k2/seed0"))
    before = stored(melted)
    run(checkout, *flags, "episodes=24", status=1)
    assert stored(melted) == before
    assert json.loads((slide / "run.json").read_text())["episodes"] == 24
    assert any("Resuming after 12" in log.read_text() for log in slide.glob("*.log"))


def test_tuning_drops_poor_trials_and_names_a_winner(checkout):
    flags = [
        "study=mine",
        "envs=user_tasks:Slide",
        "methods=stp",
        "trials=3",
        "tuning_seeds=1000",
        "episodes=240",
    ]
    output = run(checkout, "tune", "--config", *flags, "threshold=none")
    tuning = checkout / "results" / "mine" / "tuning"
    trials = rows(tuning / "tables" / "trials.csv")
    assert [row["budget"] for row in trials] == ["60"] * 3 + ["120"] * 2 + ["240"] * 2
    assert {row["trial"] for row in trials[3:]} == {row["trial"] for row in trials[:2]}
    assert f"step: {json.loads(trials[5]['settings'])['step']}" in output
    assert (tuning / "figures" / "trials.pdf").exists()

    assert "Nothing to be done" in run(checkout, "tune", "--config", *flags, "threshold=none")
    shutil.rmtree(checkout / ".snakemake")
    flags[3] = "trials=1"
    run(checkout, "gather_trials", "--config", *flags, "threshold=none")
    assert [row["trial"] for row in rows(tuning / "tables" / "trials.csv")] == ["0"] * 3


def test_rungs_that_share_their_runs_are_ranked_once_and_in_turn(checkout):
    call = ["gather_trials", "--config", "study=mine", "envs=user_tasks:Slide", "methods=stp", "trials=3"]
    call += ["tuning_seeds=1000", "final_seeds=2000", "episodes=120", "keep_until=60", "threshold=none"]
    run(checkout, *call)
    tuning = checkout / "results" / "mine" / "tuning"
    trials = rows(tuning / "tables" / "trials.csv")
    assert "Nothing to be done" in run(checkout, *call)

    (second,) = tuning.glob("rungs/*/*/rung1.csv")
    for marker in tuning.glob("jobs/**/*.done"):
        if marker.stat().st_mtime > second.stat().st_mtime:
            marker.unlink()  # changes the inputs of the last two rungs at once
    output = run(checkout, "-p", *call)
    assert "rung3.csv" in output and "Execute 2 jobs" not in output
    assert rows(tuning / "tables" / "trials.csv") == trials


def test_a_dry_run_of_the_full_study_gives_its_cost(checkout):
    output = run(checkout, "-n", "--config", "study=full")
    assert re.search(r"250 of 250 runs to do, an estimated [\d,]+ core-hours", output)
    assert not (checkout / "results").exists()


@pytest.mark.parametrize(
    ("config", "message"),
    [
        ("seeds: [0]\nseeds: [1]", "mine.yaml, line 2: duplicate key 'seeds'"),
        ("envs: swimmer, user_tasks:Dated", "four values"),
    ],
)
def test_plain_snakemake_refuses_a_faulty_config_without_a_traceback(checkout, config, message):
    (checkout / "mine.yaml").write_text(config)
    output = run(checkout, "--configfile", "mine.yaml", via=PLAIN, status=2)
    assert message in output and "Traceback" not in output
    assert not (checkout / "results").exists()


def test_conda_environments_for_jobs_are_refused_with_the_reason(checkout):
    assert "every job uses the Python that Snakemake runs in" in run(checkout, "--sdm", "conda", status=2)


def test_notebooks_are_stored_without_outputs():
    cells = [
        cell for path in ROOT.glob("notebooks/*.ipynb") for cell in json.loads(path.read_text())["cells"]
    ]
    assert cells and not any(cell.get("outputs") for cell in cells)
