"""Checks a stored run by simulating parts of it again."""

import logging
import math
import tempfile
from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from pydantic import ValidationError

from threepoint.errors import UserError
from threepoint.methods import METHODS
from threepoint.runs.curve import Row
from threepoint.runs.job import IDENTITY, SOURCE, Job, engine_of, revisions
from threepoint.runs.packed import load_policy
from threepoint.runs.provenance import provenance
from threepoint.runs.record import POLICY, RECORD, read_curve, read_record
from threepoint.simulation import LANES
from threepoint.simulation.engine import Engine
from threepoint.simulation.episode import Batch
from threepoint.training.agreement import EPISODES, Agreement
from threepoint.training.evaluation import CONFIRMATION_EPISODES
from threepoint.training.loop import task_of, train
from threepoint.training.seeds import evaluation_seeds, streams

_REPLAYED_STEPS = 50_000

log = logging.getLogger(__name__)


class Check(NamedTuple):
    what: str
    matched: bool
    detail: str


class Audit:
    def __init__(self, folder: Path, threads: int = 1) -> None:
        record = read_record(folder)
        if record is None:
            raise UserError(f"{folder} holds no finished run: it has no {RECORD}.")
        try:
            self._job = Job(**{key: record[key] for key in (*IDENTITY, "budget")}, engine=engine_of(record))
            self._settings = self._job.method_settings()
        except (KeyError, TypeError, ValidationError):
            raise UserError(f"{folder / RECORD} has a method or settings that this version lacks.") from None
        METHODS[self._job.method].check_installed()
        self._record, self._threads = record, threads
        self._engine = self._engine_here = engine_of(record)
        self._rows, self._policy = read_curve(folder), load_policy(folder / POLICY)
        # From the policy's own copies of the task's files, which may since have changed or gone.
        self._job = replace(self._job, task_arguments=self._policy.recipe.unpacked)
        if self._policy.task_has_changed():
            raise UserError(
                f"{folder} cannot be verified: {self._job.env} is now registered with other arguments."
            )
        if self._job.settings.get(SOURCE) != revisions(self._job.method).get(SOURCE):
            log.warning("The source of %s has changed since this run was made.", self._job.method)

    def obstacles(self) -> list[str]:
        """What differs between then and now. Gaits are chaotic, so any of it may change every number."""
        here = provenance(METHODS[self._job.method].libraries)
        now = _conditions(here) | revisions(self._job.method)
        found: set[str] = set()
        with closing(task_of(self._job)) as task:
            found |= set(filter(None, [task.check()]))
        if self._engine_here != self._engine:
            found.add(f"the engine was {self._engine} and is {self._engine_here}")
        for machine in (self._record, *self._record.get("earlier_machines", [])):
            then = _conditions(machine) | self._job.settings
            found |= {
                f"{key} was {then.get(key)} and is {now[key]}" for key in now if then.get(key) != now[key]
            }
        return sorted(found)

    def checks(self) -> Iterator[Check]:
        with closing(task_of(self._job)) as task:
            task.check()
        record, stream = self._record, streams(self._job.seed).evaluation
        seeds = evaluation_seeds(stream, self._settings.curve_episodes)
        yield self._check_return("The policy's return on the curve", record.get("policy_return"), seeds)
        if (reached := record.get("episodes_to_threshold")) is not None:
            seeds = evaluation_seeds(stream, CONFIRMATION_EPISODES, reached)
            yield self._check_return("The confirmed return", record["confirmed_return"], seeds)
        yield self._check_start()

    def agreement(self) -> Agreement | None:
        """After `checks`. None unless the lanes made the run, and can play it here."""
        if not self._engine == self._engine_here == LANES:
            return None
        seeds = evaluation_seeds(streams(self._job.seed).evaluation, EPISODES)
        return Agreement.of(self._policy, seeds, self._threads)

    def _check_return(self, what: str, recorded: float | None, seeds: list[int]) -> Check:
        with Engine(task_of(self._job), self._threads, self._engine) as engine:
            self._engine_here = engine.name
            episodes = list(engine.run(Batch([self._policy] * len(seeds), seeds)))
        unstable = any(episode.unstable for episode in episodes)
        if unstable or recorded is None:
            detail = f"recorded {recorded or 'unstable'}, now {'unstable' if unstable else 'stable'}"
            return Check(what, unstable and recorded is None, detail)
        returns = [episode.total for episode in episodes]
        mean, error = float(np.mean(returns)), np.std(returns) / math.sqrt(max(len(returns) - 1, 1))
        detail = f"recorded {recorded:,.2f}, now {mean:,.2f} ± {error:,.2f} over {len(returns)} episodes"
        return Check(what, mean == recorded, detail)

    def _check_start(self) -> Check:
        rows = [row for index, row in enumerate(self._rows) if index < 2 or row.env_steps <= _REPLAYED_STEPS]
        job, what = self._job, f"The first {rows[-1].episodes:,} episodes of training"
        # Without a threshold nothing is confirmed, which saves time and changes no row.
        settings = job.settings | {"threshold": None}
        with tempfile.TemporaryDirectory() as scratch:
            replay = replace(job, settings=settings, budget=max(rows[-1].episodes, 1))
            train(replay, Path(scratch), self._threads)
            replayed: list[Row | None] = [*read_curve(Path(scratch)), *[None] * len(rows)]
        for stored, again in zip(rows, replayed, strict=False):
            if repr(stored) != repr(again):  # as text, where NaN equals NaN
                return Check(what, False, f"the curves part at {stored.episodes:,} episodes")
        return Check(what, True, f"{len(rows)} rows of the curve")


def _conditions(machine: dict[str, Any]) -> dict[str, Any]:
    """Our own version is left out: the revisions say whether our behaviour has changed."""
    versions = {name: value for name, value in machine.get("versions", {}).items() if name != "threepoint"}
    return {"the processor": machine.get("processor"), **versions}
