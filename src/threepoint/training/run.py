"""The training loop: iterate, evaluate, save, and write the record."""

import logging
import time
from collections.abc import Callable
from copy import deepcopy
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from threepoint.errors import UserError
from threepoint.methods import METHODS, own
from threepoint.methods.settings import as_json, settings_object
from threepoint.runs import checkpoint
from threepoint.runs.job import Job
from threepoint.runs.provenance import provenance
from threepoint.runs.record import write_run
from threepoint.simulation.action_scaling import ActionScaling
from threepoint.simulation.counter import BudgetSpent, Counter, Shape
from threepoint.simulation.engine import Engine
from threepoint.simulation.policy import Policy
from threepoint.training.evaluation import Evaluator, is_due
from threepoint.training.inputs import Inputs
from threepoint.training.journal import Journal
from threepoint.training.seeds import streams
from threepoint.typed_json import Unstorable
from threepoint.user_code import seed_globals

CHECKPOINT_SECONDS = 10.0
_DIVERGED_AFTER = 100  # unstable training episodes in a row
_MOST_IDLE = 100  # iterations in a row that simulate nothing

# Is called after every episode, with the counter and the latest return. If it raises, the run is saved.
Watcher = Callable[[Counter, float | None], None]

log = logging.getLogger(__name__)


class Run:
    def __init__(
        self, job: Job, folder: Path, engine: Engine, watch: Watcher, identity: dict[str, Any], inputs: Inputs
    ) -> None:
        self.job, self.folder = job, folder
        self._watch, self._identity, self._inputs = watch, identity, inputs
        task, settings, kind = engine.task, settings_object(job.method, job.settings), METHODS[job.method]
        directions, training, evaluation = streams(job.seed)
        shape = Shape(task.id, task.observations, task.actions, task.horizon)
        self._task, self._scaling, self._is_users = (
            task,
            ActionScaling(task, engine.run),
            own.is_users(job.method),
        )
        # Episodes go from the method through the counter, the journal and the scaling to the engine.
        self.journal = Journal(self._scaling.run, self._after_episode)
        self.counter = Counter(
            shape, self.journal.simulate, np.random.default_rng(training), job.limit("episodes")
        )
        self.evaluator = Evaluator(
            self.journal.simulate, evaluation, settings.threshold, settings.curve_episodes
        )
        self.iteration = 0
        self._seed_globals(stage=0)
        self.method = kind(settings, job.repeats, self.counter, np.random.default_rng(directions))
        self._machines = [provenance(kind.libraries)]
        self._started = self._saved_at = time.monotonic()
        self._take_snapshot()

    def complete(self, saved: dict[str, Any] | None = None) -> dict[str, Any]:
        """Train to the job's limits, from the start or from a checkpoint, and return the record."""
        with threadpool_limits(1):  # so that sums keep their order whatever the machine's size
            if saved:
                self._restore(saved)
            elif not self._policy().is_finite():
                raise UserError(f"the first policy of {self.job.method} holds NaN or infinite values.")
            self._save()  # claims the folder, and finds a full disk before any work is done
            try:
                stopped_by = self._iterate_until_stopped()
                self._save()
                # This one is off the grid and stays out of the checkpoint, so that extending the run
                # gives the same curve as a run that had the larger budget from the start.
                if stopped_by != "divergence" and self.counter.episodes > self.evaluator.rows[-1].episodes:
                    self.evaluator.evaluate(self._policy(), self.iteration, self.counter)
            except KeyboardInterrupt:
                self._save()
                raise
        if self.iteration == 0 and stopped_by == "episodes":
            log.warning(
                "A budget of %d episodes is less than one iteration: nothing was trained.", self.job.budget
            )
        record = self._record(stopped_by)
        assert self.evaluator.kept is not None
        policy = replace(self._scaling.for_task(self.evaluator.kept), recipe=self._inputs.recipe())
        write_run(self.folder, record, self.evaluator.rows, policy)
        checkpoint.drop_previous(self.folder)
        return record

    def _iterate_until_stopped(self) -> str:
        job, counter, evaluator, idle = self.job, self.counter, self.evaluator, 0
        every = job.settings["curve_every"]
        while idle < _MOST_IDLE:
            policy = self._policy()
            if not policy.is_finite() or counter.unstable_streak >= _DIVERGED_AFTER:
                return "divergence"
            if not evaluator.rows or is_due(self.iteration, counter.episodes, evaluator.rows[-1], every):
                evaluator.evaluate(policy, self.iteration, counter)
                self._take_snapshot()
            if job.stop_at_threshold and evaluator.episodes_to_threshold is not None:
                return "threshold"
            if limit := job.passed_limit(counter.spent()):
                return limit
            before = counter.episodes
            self._seed_globals(stage=1)
            try:
                self.method.iterate()
            except BudgetSpent:
                return "episodes"
            self.iteration += 1
            idle = idle + 1 if counter.episodes == before else 0
            self._take_snapshot()
        raise UserError(
            f"{job.method} has simulated nothing in {_MOST_IDLE} iterations, so it would never spend its "
            "budget. Its iterate() must call self.values or self.counter.run."
        )

    def _policy(self) -> Policy:
        policy = self.method.policy()
        if not isinstance(policy, Policy):
            raise UserError(f"policy() of {self.job.method} must give a Policy, as self.policy_at does.")
        return replace(policy) if self._is_users else policy  # a copy, in case it keeps and changes its own

    def _seed_globals(self, stage: int) -> None:
        if self._is_users:
            seed_globals(
                int(np.random.SeedSequence([self.job.seed, self.iteration, stage]).generate_state(1)[0])
            )

    def _after_episode(self) -> None:
        if time.monotonic() - self._saved_at >= CHECKPOINT_SECONDS:
            self._save()
        rows = self.evaluator.rows
        self._watch(self.counter, rows[-1].eval_return if rows else None)

    def _take_snapshot(self) -> None:
        state = self.method.state()
        self._snapshot = {
            "iteration": self.iteration,
            "counter": self.counter.state(),
            "method": deepcopy(state) if self._is_users else state,  # ours change no array in place
            "random": self.method.random.bit_generator.state,
            "evaluator": self.evaluator.state(),
        }
        self.journal.clear()

    def _save(self) -> None:
        run = {
            "identity": self._identity | self._inputs.fields(),
            "seconds": self._seconds(),
            "machines": self._machines,
            "task_sample": self._task.sample,
        }
        try:
            checkpoint.save(self.folder, run | self._snapshot | {"journal": self.journal.state()})
        except Unstorable as error:
            raise UserError(
                f"the state of {self.job.method} holds {error}, which cannot be stored as it is. Use "
                "numbers, text, None and NumPy arrays, in lists, tuples and dicts."
            ) from None
        self._saved_at = time.monotonic()

    def _restore(self, saved: dict[str, Any]) -> None:
        self.iteration = saved["iteration"]
        self.counter.restore(saved["counter"])
        self.method.restore(saved["method"])
        self.method.random.bit_generator.state = saved["random"]
        self.evaluator.restore(saved["evaluator"])
        self._take_snapshot()
        self.journal.restore(saved["journal"])
        self._started -= saved["seconds"]
        self._machines = [each for each in saved["machines"] if each not in self._machines] + self._machines
        log.info("Resuming after %s episodes.", f"{self.counter.episodes:,}")

    def _seconds(self) -> float:
        return round(time.monotonic() - self._started, 2)

    def _record(self, stopped_by: str) -> dict[str, Any]:
        evaluator, counter = self.evaluator, self.counter
        missed = "diverged" if stopped_by == "divergence" else "budget"
        return {
            **self._identity,
            **self._inputs.fields(),
            "status": missed if evaluator.episodes_to_threshold is None else "reached",
            "stopped_by": stopped_by,
            **counter.spent(),
            "episodes_to_threshold": evaluator.episodes_to_threshold,
            "confirmed_return": evaluator.confirmed_return,
            "policy_return": evaluator.kept_return if np.isfinite(evaluator.kept_return) else None,
            "eval_episodes": evaluator.episodes,
            "unstable_episodes": counter.unstable,
            "episodes_with_gaps": counter.with_gaps,
            "notes": as_json(self.method.notes()),
            "seconds": self._seconds(),
            **self._machines[-1],
            "earlier_machines": self._machines[:-1],
        }
