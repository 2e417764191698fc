"""What one job costs besides its episodes: the wait for the first, memory, and the surrogate's fits.

python benchmarks/jobs.py [--env Humanoid-v5] [--episodes 3000] [METHOD ...]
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


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("methods", nargs="*", default=list(METHODS))
    parser.add_argument("--env", default="Humanoid-v5")
    parser.add_argument("--episodes", type=int, default=3000)
    arguments = parser.parse_args()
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
