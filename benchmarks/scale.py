"""Time the planning and the gathering of a large study, and of one ten times as large.

    python benchmarks/scale.py [RUNS]

The records are copies of one real run's, so nothing else is simulated.
"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from threepoint.study.files import read_config
from threepoint.study.plan import plan_study

CELLS = ["envs=swimmer,hopper", "methods=stp,smtp", "repeats=1,2,4,8,16", "episodes=10000"]
CELL_COUNT = 20


def measure(*arguments):
    """Seconds and peak megabytes of a Python process."""
    started = time.perf_counter()
    with Path("log").open("w") as log:
        process = subprocess.Popen([sys.executable, "-m", *arguments], stdout=log, stderr=log)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(Path("log").read_text())
    return time.perf_counter() - started, usage.ru_maxrss / 1024


def fill(study, model):
    record = json.loads((model / "run.json").read_text()) | {"status": "reached", "budget": 10_000}
    counts = [int(line.split(",")[1]) for line in (model / "curve.csv").read_text().splitlines()[2:]]
    study.save()
    for folder, job in study.runs().items():
        folder.mkdir(parents=True)
        for name in ("curve.csv", "policy.npz"):
            shutil.copy(model / name, folder)
        outcome = {
            "episodes_to_threshold": counts[job.seed % len(counts)],
            "confirmed_return": job.settings["threshold"],
        }
        (folder / "run.json").write_text(json.dumps(record | job.as_dict() | {"engine": "lanes"} | outcome))


def main():
    runs = int(sys.argv[1]) if sys.argv[1:] else 500
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        # About a hundred evaluations, as in a long run.
        model = ["InvertedPendulum-v5", "--repeats", "1", "--episodes", "6000", "--set", "step=1e-9"]
        measure("threepoint.cli", "train", *model, "--out", "model")
        results = {}
        for size in (runs, 10 * runs):
            config = [f"study=s{size}", f"seeds=0-{size // CELL_COUNT - 1}", *CELLS]
            launch = "threepoint.workflow.launch"
            results["plan", size] = measure(launch, "-n", "--config", *config)
            fill(plan_study(read_config([], config)), Path("model"))
            results["status", size] = measure("threepoint.cli", "status", f"results/s{size}")
            results["plan again and gather", size] = measure(launch, "gather", "--config", *config)
            results["plan again, and run the notebooks", size] = measure(launch, "--config", *config)
    print(f"| | {runs:,} runs | {10 * runs:,} runs | ratio |\n|---|--:|--:|--:|")
    for stage in dict.fromkeys(stage for stage, _ in results):
        small, large = results[stage, runs], results[stage, 10 * runs]
        cells = [f"{seconds:.1f} s, {megabytes:.0f} MB" for seconds, megabytes in (small, large)]
        print(f"| {stage} | {' | '.join(cells)} | {large[0] / small[0]:.1f}, {large[1] / small[1]:.1f} |")


if __name__ == "__main__":
    main()
