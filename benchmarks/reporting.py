"""What engine.py and training.py share: their options' types, their heading and their tables."""

import argparse
from pathlib import Path

import numpy as np

from threepoint.runs.policy_file import load_policy
from threepoint.runs.provenance import provenance
from threepoint.tracer.machine import Target


def positive(kind):
    def convert(text):
        if not 0 < (value := kind(text)) < np.inf:
            raise argparse.ArgumentTypeError(f"{text} is not a positive number")
        return value

    convert.__name__ = kind.__name__  # for argparse's message
    return convert


def gait(robot):
    return load_policy(Path(__file__).parents[1] / "tests" / "gaits" / f"{robot}.npz")


def checked(engine, name):
    """An engine that fell back would be timed under the wrong name."""
    if engine.name != name:
        raise SystemExit(f"{engine.task.id} cannot run on the {name}: {engine.obstacle}.")
    return engine


def print_machine():
    made_by = provenance(())
    versions = ", ".join(f"{name} {number}" for name, number in made_by["versions"].items())
    print(f"{made_by['processor']}, {Target.here().lanes} lanes; {versions}.", flush=True)


def print_heading(caption, *columns, labels=1):
    print(f"\n{caption}\n")
    print_row(*columns)
    print(f"|{'---|' * labels}{'--:|' * (len(columns) - labels)}")


def print_row(*cells):
    print(f"| {' | '.join(cells)} |", flush=True)


def figure(value):
    return f"{value:,.0f}" if abs(value) >= 99.95 else f"{value:#.3g}"


def spread(ratios):
    """The median of the rounds, and their range."""
    return f"{figure(np.median(ratios))} ({figure(min(ratios))}–{figure(max(ratios))})"
