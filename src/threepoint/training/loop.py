"""The one training loop."""

import contextlib
import logging
import math
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from threepoint.methods import METHODS
from threepoint.runs.engine import engine_fields, engine_to_try
from threepoint.runs.job import Job
from threepoint.runs.lock import lock
from threepoint.runs.provenance import provenance
from threepoint.runs.record import finished_record, read_record, write_run
from threepoint.simulation.counter import BudgetSpent, Counter, Shape
from threepoint.simulation.engine import Engine
from threepoint.simulation.units import Units
from threepoint.tasks.task import Task
from threepoint.training import checkpoint
from threepoint.training.evaluation import Evaluator, is_due
from threepoint.training.journal import Journal
from threepoint.training.seeds import streams

CHECKPOINT_SECONDS = 10.0
_DIVERGED_AFTER = 100  # unstable training episodes in a row

# After every episode, hears the episodes spent, the latest return and the steps spent.
# If it raises, the run is saved.
Watcher = Callable[[int, float | None, int], None]

log = logging.getLogger(__name__)


def train(
    job: Job, folder: Path, threads: int = 1, watch: Watcher = lambda *_: None, patience: float = 0
) -> dict[str, Any]:
    """Start, resume or extend the run in `folder`, and return its record."""
    METHODS[job.method].check_installed()
    task = task_of(job)
    if complaint := task.check():
        log.warning("%s.", complaint)
    with contextlib.closing(task), lock(folder, patience):
        if record := finished_record(folder, job):
            log.info("%s is finished already, with %s episodes.", folder, f"{record['episodes']:,}")
            return record
        saved = checkpoint.load(folder)
        stored = saved["identity"] if saved else read_record(folder)
        if saved:
            job.require_same_run(saved["identity"], folder)
            task.require_unchanged(saved.get("task_sample"), folder)
        elif stored:
            log.warning("%s has no checkpoint, so the run starts again from its beginning.", folder)
        tried = engine_to_try(job.engine, stored)
        with Engine(task, threads, tried) as engine:
            run = Run(
                job, folder, engine, watch, job.identity() | engine_fields(engine, tried, stored, folder)
            )
            with threadpool_limits(1):  # so that sums keep their order whatever the machine's size
                if saved is not None:
                    run.restore(saved)
                return run.complete()


def task_of(job: Job) -> Task:
    task = Task(job.env, **job.task_arguments)
    task.adapts = job.method_settings().adapt_to_task
    return task


class Run:
    def __init__(
        self, job: Job, folder: Path, engine: Engine, watch: Watcher, identity: dict[str, Any]
    ) -> None:
        self.job, self.folder, self._watch, self._identity = (
            job,
            folder,
            watch,
            identity | {"given": job.given} | job.limits(),
        )
        task, settings, kind = engine.task, job.method_settings(), METHODS[job.method]
        directions, training, evaluation = streams(job.seed)
        shape = Shape(task.id, task.observations, task.actions, task.horizon)
        self._task, self._units = task, Units(task, engine.run)
        self.journal = Journal(self._units.run, self._after_episode)
        self.counter = Counter(shape, self.journal.simulate, np.random.default_rng(training), job.budget or math.inf)
        self.method = kind(settings, job.repeats, self.counter, np.random.default_rng(directions))
        self.evaluator = Evaluator(
            self.journal.simulate, evaluation, settings.threshold, settings.curve_episodes
        )
        self.iteration = 0
        self._machines = [provenance(kind.libraries)]
        self._started = self._saved_at = time.monotonic()
        self._take_snapshot()

    def complete(self) -> dict[str, Any]:
        self._save()  # claims the folder for these settings, and finds a full disk before any work is done
        try:
            stopped_by = self._train()
            self._save()
            # This one is off the grid and stays out of the checkpoint, so that extending the run
            # gives the same curve as a run that had the larger budget from the start.
            if stopped_by != "divergence" and self.counter.episodes > self.evaluator.rows[-1].episodes:
                self.evaluator.evaluate(self.method.policy(), self.iteration, self.counter)
        except KeyboardInterrupt:
            self._save()
            raise
        if self.iteration == 0 and stopped_by == "episodes":
            log.warning(
                "A budget of %d episodes is less than one iteration: nothing was trained.", self.job.budget
            )
        record = self._record(stopped_by)
        assert self.evaluator.kept is not None
        write_run(self.folder, record, self.evaluator.rows, self._units.for_task(self.evaluator.kept))
        checkpoint.drop_previous(self.folder)
        return record

    def _train(self) -> str:
        job, counter, evaluator = self.job, self.counter, self.evaluator
        every = job.settings.get("curve_every")
        while True:
            policy = self.method.policy()
            if not policy.is_finite() or counter.unstable_streak >= _DIVERGED_AFTER:
                return "divergence"
            if not evaluator.rows or is_due(self.iteration, counter.episodes, evaluator.rows[-1], every):
                evaluator.evaluate(policy, self.iteration, counter)
                self._take_snapshot()
            if job.stop_at_threshold and evaluator.episodes_to_threshold is not None:
                return "threshold"
            if job.max_steps is not None and counter.env_steps >= job.max_steps:
                return "steps"
            if counter.perturbed_steps / 1000 >= (job.max_paper_episodes or math.inf):
                return "paper_episodes"
            try:
                self.method.iterate()
            except BudgetSpent:
                return "episodes"
            self.iteration += 1
            self._take_snapshot()

    def _after_episode(self) -> None:
        if time.monotonic() - self._saved_at >= CHECKPOINT_SECONDS:
            self._save()
        rows = self.evaluator.rows
        self._watch(self.counter.episodes, rows[-1].eval_return if rows else None, self.counter.env_steps)

    def _take_snapshot(self) -> None:
        self._snapshot = {
            "iteration": self.iteration,
            "counter": self.counter.state(),
            "method": self.method.state(),
            "random": self.method.random.bit_generator.state,
            "evaluator": self.evaluator.state(),
        }
        self.journal.clear()

    def _save(self) -> None:
        run: dict[str, Any] = {
            "identity": self._identity,
            "seconds": self._seconds(),
            "machines": self._machines,
        }
        run["task_sample"] = self._task.sample
        checkpoint.save(self.folder, run | self._snapshot | {"journal": self.journal.state()})
        self._saved_at = time.monotonic()

    def restore(self, saved: dict[str, Any]) -> None:
        self.iteration = saved["iteration"]
        self.counter.restore(saved["counter"])
        self.method.restore(saved["method"])
        self.method.random.bit_generator.state = saved["random"]
        self.evaluator.restore(saved["evaluator"])
        self._take_snapshot()
        self.journal.restore(saved["journal"])
        self._started -= saved["seconds"]
        self._machines = [
            machine for machine in saved["machines"] if machine not in self._machines
        ] + self._machines
        log.info("Resuming after %s episodes.", f"{self.counter.episodes:,}")

    def _seconds(self) -> float:
        return round(time.monotonic() - self._started, 2)

    def _record(self, stopped_by: str) -> dict[str, Any]:
        evaluator, counter = self.evaluator, self.counter
        missed = "diverged" if stopped_by == "divergence" else "budget"
        return {
            **self._identity,
            "status": missed if evaluator.episodes_to_threshold is None else "reached",
            "stopped_by": stopped_by,
            "episodes": counter.episodes,
            "env_steps": counter.env_steps,
            "paper_episodes": counter.perturbed_steps / 1000,
            "episodes_to_threshold": evaluator.episodes_to_threshold,
            "confirmed_return": evaluator.confirmed_return,
            "policy_return": evaluator.kept_return if np.isfinite(evaluator.kept_return) else None,
            "eval_episodes": evaluator.episodes,
            "unstable_episodes": counter.unstable,
            "episodes_with_gaps": counter.with_gaps,
            "notes": self.method.notes(),
            "seconds": self._seconds(),
            **self._machines[-1],
            "earlier_machines": self._machines[:-1],
        }
