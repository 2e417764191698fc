"""./run replicate: says what the published studies cost, and then runs each of them again."""

import argparse
import os
import subprocess
import sys
from typing import NamedTuple

from threepoint.analysis.runs import read_table
from threepoint.errors import report_errors
from threepoint.study import cost, published
from threepoint.study.manifest import RESULTS, Study
from threepoint.workflow import replay
from threepoint.workflow.launch import ONLY_LOOKING


class Cost(NamedTuple):
    runs: int
    hours: float
    longest_hours: float

    @classmethod
    def of(cls, study: Study) -> "Cost":
        """As its runs were timed. One that is not published counts with the plan's estimate."""
        timed, jobs = read_table(study.folder, "runs")["seconds"].fillna(0), study.runs().values()
        hours = [(seconds or cost.core_seconds(job)) / 3600 for seconds, job in zip(timed, jobs, strict=True)]
        return cls(len(hours), sum(hours), max(hours))

    def hours_on(self, cores: int) -> float:
        return published.hours_on(cores, self.hours, self.longest_hours)


def cost_table(costs: dict[str, Cost], cores: int) -> str:
    """The studies run one after another, so their hours add up."""
    sizes = sorted({cores, published.NODE_CORES})
    rows = {name: [each.runs, each.hours, *map(each.hours_on, sizes)] for name, each in costs.items()}
    rows["all"] = [sum(column) for column in zip(*rows.values(), strict=True)]
    header = "".join(f"{name:>20}" for name in ("core-hours", *(f"hours on {size} cores" for size in sizes)))
    lines = (
        f"{name:<24}{runs:>7,}" + "".join(f"{each:>20,.1f}" for each in hours)
        for name, (runs, *hours) in rows.items()
    )
    return "\n".join([f"{'study':<24}{'runs':>7}{header}", *lines])


def replicate(arguments: list[str]) -> None:
    parser = argparse.ArgumentParser(add_help=False, allow_abbrev=False)
    parser.add_argument("--cores", "-c", nargs="?")
    asked = parser.parse_known_args(arguments)[0].cores or ""
    cores = max(int(asked), 1) if asked.isdecimal() else len(os.sched_getaffinity(0))
    names = published.names()
    print(cost_table({name: Cost.of(Study.load(published.FOLDER / name)) for name in names}, cores))
    print("The search for the settings is not repeated; ./run tune does that.\n", flush=True)
    for name in names:
        _run("threepoint.workflow.launch", *arguments, "--config", f"study={name}")
        was_replayed = (published.FOLDER / name / "tables" / f"{replay.TABLE}.csv").exists()
        if was_replayed and not ONLY_LOOKING.intersection(arguments):
            _run(
                "threepoint.cli",
                "replay",
                str(RESULTS / name),
                "--threads",
                str(min(cores, published.NODE_CORES)),
            )


def _run(module: str, *arguments: str) -> None:
    if status := subprocess.call([sys.executable, "-m", module, *arguments]):
        sys.exit(status)


if __name__ == "__main__":
    sys.exit(report_errors(lambda: replicate(sys.argv[1:])))
