"""`threepoint verify`: checks a stored run by simulating it again, in part or in full."""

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
from threepoint.methods.settings import revisions, settings_object
from threepoint.runs.curve import Row
from threepoint.runs.edits import edited
from threepoint.runs.job import Job
from threepoint.runs.policy_file import load_policy
from threepoint.runs.provenance import provenance
from threepoint.runs.record import RECORD, read_curve, read_record
from threepoint.simulation import LANES
from threepoint.simulation.engine import Engine
from threepoint.simulation.episode import Batch
from threepoint.training.agreement import EPISODES, Agreement
from threepoint.training.evaluation import CONFIRMATION_EPISODES
from threepoint.training.inputs import Inputs
from threepoint.training.run import Run
from threepoint.training.seeds import evaluation_seeds, streams
from threepoint.training.start import task_of
from threepoint.user_code.sources import Accesses

# Unless all is asked for, a run that took longer than this is replayed only so far.
REPLAYED_SECONDS = 30


class Check(NamedTuple):
    what: str
    matched: bool
    detail: str


class Audit:
    def __init__(self, folder: Path, threads: int = 1, whole: bool = False) -> None:
        record = read_record(folder)
        if record is None:
            raise UserError(f"{folder} holds no finished run: it has no {RECORD}.")
        try:
            self._settings = settings_object(record["method"], record["settings"])
        except (KeyError, ValidationError):
            raise UserError(f"{folder / RECORD} has a method or settings that this version lacks.") from None
        METHODS[record["method"]].check_installed()
        self._record, self._threads, self._whole = record, threads, whole
        self._rows, self._policy = read_curve(folder), load_policy(folder)
        # From the policy's own copies of the task's files, which may since have changed or gone.
        self._job = replace(Job.of(record), task_arguments=self._policy.recipe.unpacked)
        if self._policy.recipe.is_outdated(self._job.env):
            raise UserError(
                f"{folder} cannot be verified: {self._job.env} is now registered with other arguments."
            )
        #: What differs between then and now. Gaits are chaotic, so any of it may change every number.
        self.obstacles = [
            *differing_conditions(record),
            *(f"{name} has been edited" for name in edited(record["sources"])),
        ]
        self.agreement: Agreement | None = None  # once `checks` is done, for a run of the lanes

    def checks(self) -> Iterator[Check]:
        record, stream = self._record, streams(self._job.seed).evaluation
        inputs = Inputs(self._job, None, Accesses())
        with closing(task_of(self._job)) as task:
            self.obstacles += filter(None, [task.check()])
            with Engine(task, self._threads, record["engine"]) as engine:
                if engine.name != record["engine"]:
                    self.obstacles.append(f"the engine was {record['engine']} and is {engine.name}")
                training = self._check_training(engine, inputs)  # first, while the task is as fresh as it was
                seeds = evaluation_seeds(stream, self._settings.curve_episodes)
                yield self._check_return(
                    "The policy's return on the curve", record["policy_return"], seeds, engine
                )
                if (reached := record["episodes_to_threshold"]) is not None:
                    seeds = evaluation_seeds(stream, CONFIRMATION_EPISODES, reached)
                    yield self._check_return(
                        "The confirmed return", record["confirmed_return"], seeds, engine
                    )
                yield training
            if engine.name == LANES:
                self.agreement = Agreement.of(
                    task, self._policy, evaluation_seeds(stream, EPISODES), self._threads
                )

    def _check_return(self, what: str, recorded: float | None, seeds: list[int], engine: Engine) -> Check:
        episodes = list(engine.run(Batch([self._policy] * len(seeds), seeds)))
        unstable = any(episode.unstable for episode in episodes)
        if unstable or recorded is None:
            detail = f"recorded {recorded or 'unstable'}, now {'unstable' if unstable else 'stable'}"
            return Check(what, unstable and recorded is None, detail)
        returns = [episode.total for episode in episodes]
        mean, error = float(np.mean(returns)), np.std(returns) / math.sqrt(max(len(returns) - 1, 1))
        detail = f"recorded {recorded:,.2f}, now {mean:,.2f} ± {error:,.2f} over {len(returns)} episodes"
        return Check(what, mean == recorded, detail)

    def _check_training(self, engine: Engine, inputs: Inputs) -> Check:
        share = math.inf if self._whole else REPLAYED_SECONDS / max(self._record["seconds"], 1e-3)
        steps, total = share * self._record["env_steps"], self._record["episodes"]
        rows = [row for index, row in enumerate(self._rows) if index < 2 or not row.env_steps > steps]
        whole = len(rows) == len(self._rows)
        what = (
            f"All {total:,} episodes of training"
            if whole
            else f"The first {rows[-1].episodes:,} of {total:,} episodes of training"
        )
        # Without a threshold nothing is confirmed, which saves time and changes no row.
        job = replace(
            self._job, settings=self._job.settings | {"threshold": None}, budget=max(rows[-1].episodes, 1)
        )
        with tempfile.TemporaryDirectory() as scratch:
            run = Run(job, Path(scratch), engine, lambda *_: None, {}, inputs)
            run.complete()
        replayed: list[Row | None] = [*run.evaluator.rows, *[None] * len(rows)]
        for stored, again in zip(rows, replayed, strict=False):
            if repr(stored) != repr(again):  # as text, where NaN equals NaN
                return Check(what, False, f"the curves part at {stored.episodes:,} episodes")
        rest = "" if whole else "; the rest is not checked, unless you add --all"
        return Check(what, True, f"{len(rows)} of the curve's {len(self._rows)} rows{rest}")


def differing_conditions(record: dict[str, Any]) -> list[str]:
    """The processor, library versions and revisions that are not those which made a run."""
    now = _conditions(provenance(METHODS[record["method"]].libraries)) | revisions(record["method"])
    ours = {key: record["settings"].get(key) for key in revisions(record["method"])}
    then = [_conditions(machine) | ours for machine in (record, *record["earlier_machines"])]
    return sorted(
        {
            f"{key} was {value} and is {now.get(key, 'gone')}"
            for was in then
            for key, value in was.items()
            if value != now.get(key)
        }
    )


def _conditions(machine: dict[str, Any]) -> dict[str, Any]:
    """Our own version is left out: the revisions say whether our behaviour has changed."""
    versions = {name: value for name, value in machine["versions"].items() if name != "threepoint"}
    return {"the processor": machine["processor"], **versions}
