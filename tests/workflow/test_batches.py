import json
import os
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from support import small_job, stored, study_of

from threepoint.study import cost
from threepoint.training.start import train
from threepoint.workflow import batches
from threepoint.workflow.batches import DONE, DONE_HERE, Batch, PlannedRun

BRITTLE = """
import os
import gymnasium
from user_tasks import Slide

class Brittle(Slide):
    def reset(self, **options):
        print("a task that chatters")
        if self.fails == "raises":
            raise RuntimeError("the rink has melted")
        os.kill(os.getpid(), 9) if self.fails == "dies" else os._exit(0)

for way in ("raises", "dies", "exits"):
    gymnasium.register(f"{way}-v0", Brittle, max_episode_steps=10, kwargs={"fails": way})
"""


def runs_of(text):
    runs = study_of(f"study: mine\n{text}").runs()
    return [PlannedRun(folder, job, cost.core_seconds(job)) for folder, job in runs.items()]


def test_every_run_is_in_one_job_and_no_queued_job_is_brief():
    random = np.random.default_rng(0)
    study = runs_of("envs: [swimmer, hopper, ant]\nmethods: [stp, smtp, btp]\nseeds: 0-9\nrepeats: [1, 2]")
    for _ in range(100):
        share, scale = random.uniform(0.02, 1), 10 ** random.uniform(-2, 2.5)
        runs = [run._replace(seconds=scale * random.lognormal()) for run in study if random.random() < share]
        queued = batches.for_a_cluster(runs)
        for jobs in (queued, batches.for_this_machine(runs, int(random.integers(1, 33)))):
            assert sorted(run.folder for job in jobs for run in job.runs) == sorted(
                run.folder for run in runs
            )
            assert len({job.marker for job in jobs}) == len(jobs)
            assert all(len(job.runs) == 1 for job in jobs if max(run.seconds for run in job.runs) >= 120)
        assert all(job.seconds >= 60 for job in queued if job.ending == DONE)
        assert sum(job.seconds for job in queued if job.ending == DONE_HERE) < 60


@pytest.mark.parametrize("cores", [1, 2, 8])
@pytest.mark.parametrize(
    "shape", ["methods: smtp\nseeds: 0-999", "methods: smtp\nseeds: 0-1\nrepeats: 1-500"]
)
def test_a_thousand_short_runs_keep_the_cores_busy(shape, cores):
    runs = [run._replace(seconds=1.0) for run in runs_of(f"envs: swimmer\n{shape}")]
    busy_until, start = [0.0] * cores, 2
    for job in sorted(batches.for_this_machine(runs, cores), key=lambda job: -job.seconds):
        busy_until[np.argmin(busy_until)] += start + job.seconds
    assert cores * max(busy_until) < 1.2 * len(runs)


def test_a_job_s_name_says_which_runs_it_has():
    runs = runs_of("envs: swimmer\nmethods: [stp, smtp]\nseeds: 3-12")
    assert Batch(runs).marker.startswith("results/mine/jobs/Swimmer-v5/stp..smtp/k2/seed3..12-")
    assert Batch(runs[:1]).marker.startswith("results/mine/jobs/Swimmer-v5/stp/k2/seed3-")
    assert Batch(runs).marker != Batch(runs[:4] + runs[5:]).marker


def test_a_task_that_nobody_has_timed_stays_off_the_login_node():
    endings = {
        env: [job.ending for job in batches.for_a_cluster(runs_of(f"envs: {env}\nepisodes: 10\nseeds: 0"))]
        for env in ("swimmer", "pendulum")
    }
    assert endings == {"swimmer": [DONE_HERE], "pendulum": [DONE]}


def test_the_engine_sets_a_run_s_price_and_its_threads():
    ((_, job, _),) = runs_of("envs: humanoid\nmethods: smtp\nseeds: 0\nrepeats: 16\nepisodes: 1000000")
    lanes, mujoco = (replace(job, engine=engine) for engine in ("lanes", "mujoco"))
    assert cost.core_seconds(job) == cost.core_seconds(lanes) < cost.core_seconds(mujoco) / 4
    assert [cost.local_threads(job, 0, cores=8) for job in (lanes, mujoco)] == [3, 1]


def test_a_run_that_fails_in_any_way_spares_its_neighbours(tmp_path, monkeypatch):
    (tmp_path / "brittle.py").write_text(BRITTLE)
    monkeypatch.chdir(tmp_path)
    good = [small_job(env="user_tasks:Slide-v0", seed=seed) for seed in range(5)]
    bad = [replace(good[0], env=f"brittle:{way}-v0") for way in ("raises", "dies", "exits")]
    jobs = [good[0], good[1], bad[0], good[2], bad[1], good[3], bad[2], good[4]]
    batch = Batch([PlannedRun(Path(f"mine/runs/{job.env}/smtp/k2/seed{job.seed}"), job, 0) for job in jobs])
    batch.save()

    path = os.pathsep.join([str(Path(__file__).parents[1]), *sys.path])
    command = [sys.executable, "-m", "threepoint.workflow", "train", f"{batch.stem}.json", "1"]
    result = subprocess.run(command, capture_output=True, text=True, env=os.environ | {"PYTHONPATH": path})

    assert result.returncode == 2 and "3 of this job's 8 runs failed" in result.stderr
    assert "the rink has melted" in result.stderr
    assert "brittle:dies-v0 smtp k2 seed0 failed" in result.stderr and "was killed" in result.stderr
    assert [line.split()[3] for line in result.stdout.splitlines()] == [f"seed{n}:" for n in range(5)]
    for folder, job, _ in batch.runs:
        if job in good:
            train(job, alone := tmp_path / f"alone{job.seed}")
            assert stored(folder) == stored(alone)
            assert json.loads((folder / "run.json").read_text())["seed"] == job.seed
