"""What jobs cost besides their episodes.

python benchmarks/jobs.py [--env Humanoid-v5] [--episodes 3000] [METHOD ...]
    For one job: the wait for its first episodes, its memory, and the surrogate's fits.
python benchmarks/jobs.py --study 1000 [--cores 1]
    For a study of that many Swimmer runs: its whole time, over the sum of its runs' times.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from threepoint.methods import METHODS


def train(env, method, episodes, folder):
    """Seconds until the first episodes have finished, peak megabytes, and the record."""
    command = [sys.executable, "-m", "threepoint.cli", "train", env, "--method", method, "--out", folder]
    started = time.perf_counter()
    process = subprocess.Popen(
        [*command, "--episodes", str(episodes)], stdout=subprocess.DEVNULL, stderr=subprocess.PIPE
    )
    process.stderr.readline()
    waited = time.perf_counter() - started
    process.stderr.read()
    peak = os.wait4(process.pid, 0)[2].ru_maxrss / 1024
    return waited, peak, json.loads(Path(folder, "run.json").read_text())


def whole_study(runs, cores, folder):
    """From the command to its last notebook. A core that idles counts as used."""
    config = ["study=many", "envs=Swimmer-v5", "methods=smtp", f"seeds=0-{runs - 1}", "episodes=1000"]
    command = [sys.executable, "-m", "threepoint.workflow.launch", "--cores", str(cores), "--config", *config]
    started = time.perf_counter()
    subprocess.run(command, cwd=folder, capture_output=True, check=True)
    took = time.perf_counter() - started
    study = Path(folder, "results", "many")
    own = [json.loads(path.read_text())["seconds"] for path in study.glob("runs/**/run.json")]
    jobs = len(list(study.glob("jobs/**/*.done")))
    print("| runs | jobs | cores | sum of the runs | the study | ratio |\n|--:|--:|--:|--:|--:|--:|")
    ratio = cores * took / sum(own)
    print(f"| {len(own):,} | {jobs} | {cores} | {sum(own):.0f} s | {took:.0f} s | {ratio:.2f} |")


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("methods", nargs="*", default=list(METHODS))
    parser.add_argument("--env", default="Humanoid-v5")
    parser.add_argument("--episodes", type=int, default=3000)
    parser.add_argument("--study", type=int, metavar="RUNS")
    parser.add_argument("--cores", type=int, default=1)
    arguments = parser.parse_args()
    if arguments.study:
        with tempfile.TemporaryDirectory() as scratch:
            train("Swimmer-v5", "stp", 1, f"{scratch}/warms the cache")
            whole_study(arguments.study, arguments.cores, scratch)
        return
    print("| method | first episodes done after | peak memory | time spent fitting |\n|---|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as scratch:
        train(arguments.env, "stp", 1, f"{scratch}/warms the cache")
        for method in arguments.methods:
            waited, peak, record = train(arguments.env, method, arguments.episodes, f"{scratch}/{method}")
            fitting = record["notes"].get("fit_seconds")
            share = "" if fitting is None else f"{fitting / record['seconds']:.1%}"
            print(f"| {method} | {waited:.2f} s | {peak:.0f} MB | {share} |", flush=True)


if __name__ == "__main__":
    main()
