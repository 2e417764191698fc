"""What the benchmarks share: their peers, their options' types, their heading and their tables."""

import argparse
import contextlib
import json
import subprocess
import sys
import time
from pathlib import Path

import mujoco.rollout
import numpy as np

from threepoint.runs.policy_file import load_policy
from threepoint.runs.provenance import provenance
from threepoint.tracer.machine import Target

# By the feature that the processor must have.
TARGETS = {"avx2": Target("haswell", "", 4), "avx512f": Target("skylake-avx512", "", 8)}


class Missing(Exception):
    """A rival cannot play. The text says why."""


class Theirs:
    def __init__(self, name, python, stack):
        command = [python or sys.executable, Path(__file__).with_name("rivals.py"), name]
        self._process = stack.enter_context(
            subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)
        )

    def ask(self, request):
        with contextlib.suppress(BrokenPipeError):
            print(json.dumps(request, default=np.ndarray.tolist), file=self._process.stdin, flush=True)
        if not (line := self._process.stdout.readline()):
            with contextlib.suppress(BrokenPipeError):
                self._process.stdin.close()
            raise Missing(f"its process ended with status {self._process.wait()}")
        if "error" in (answer := json.loads(line)):
            raise Missing(answer["error"])
        return answer["result"]

    turn = ask


def visited(task, policy, seed):
    """The state before each step of one of Gymnasium's episodes, and the step's controls."""
    env, (observation, _) = task.env.unwrapped, task.env.reset(seed=seed)
    while True:
        state = env.state_vector()
        observation, _, *ended, _ = task.env.step(task.action(policy.act(observation), policy.clip))
        yield state, env.data.ctrl.copy()
        if any(ended):
            return


class InC:
    """MuJoCo's own stepping through some episodes, with no Python between the steps."""

    def __init__(self, task, policies, seeds):
        self._env, self._episodes = task.env.unwrapped, []
        for policy, seed in zip(policies, seeds, strict=True):
            states, controls = zip(*visited(task, policy, seed), strict=True)
            self._episodes.append(
                (np.append(0.0, states[0]), np.repeat(controls, self._env.frame_skip, axis=0))
            )

    def turn(self, seconds):
        started, steps = time.process_time(), 0
        while (took := time.process_time() - started) < seconds or not steps:
            for start, controls in self._episodes:
                mujoco.rollout.rollout(self._env.model, self._env.data, start, controls)
                steps += len(controls) // self._env.frame_skip
        return took, steps, 0.0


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
