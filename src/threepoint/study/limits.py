"""A study's tables are those of a fresh folder, even where its runs have gone beyond its present limits.

A run is evaluated once more where it ends, and a longer run has passed that point without stopping. So
the longer run stays whole, and a shorter one is trained beside it.
"""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from threepoint.runs import checkpoint
from threepoint.runs.curve import Row
from threepoint.runs.job import LIMITS, Job
from threepoint.runs.record import finished_record, read_curve, stored_run

SHORTER = "shorter"  # beside a study's runs/


class Outcome(NamedTuple):
    folder: Path
    record: dict[str, Any]
    rows: list[Row]


def outcome_of(folder: Path, job: Job) -> Outcome | None:
    """Until a shorter run has been trained, the longer is cut at its last evaluation within the limits."""
    record = finished_record(folder, job)
    place, shorter = run_for(folder, job, record)
    if place != folder and (exact := finished_record(place, shorter)):
        return Outcome(place, exact, read_curve(place, exact))
    return Outcome(folder, *_cut(record, read_curve(folder, record), job)) if record else None


def count_provisional(runs: Mapping[Path, Job]) -> int:
    """How many of these still await their shorter run."""
    places = {folder: run_for(folder, job) for folder, job in runs.items()}
    return sum(run[0] != folder and not finished_record(*run) for folder, run in places.items())


def notice(runs: int) -> str:
    return (
        f"Runs that went beyond the present limits: {runs:,}. They stay whole. The workflow trains them "
        "again up to the limits, and until then the tables cut them at their last evaluation within those."
    )


def run_for(folder: Path, job: Job, record: Mapping[str, Any] | None = None) -> tuple[Path, Job]:
    """The run that gives what `job` asks of a study's `folder`: that one, unless it has gone too far.

    A caller that has the folder's finished record passes it on.
    """
    record = record or finished_record(folder, job)
    stored = record or checkpoint.progress(folder)
    if stored is None:
        return folder, job
    job.require_same_run(stored, folder)
    if not _went_further(stored, job) or (record and _stops_on_its_curve(record, folder, job)):
        return folder, job
    shorter, cell = (
        replace(job, engine=stored["engine"]),
        folder.parents[4].joinpath(SHORTER, *folder.parts[-4:-1]),
    )
    for place in sorted(cell.glob(f"{folder.name}-*")):
        if (run := stored_run(place)) and not shorter.differences(run) and _limits(run) == _limits(vars(job)):
            return place, shorter
    return cell / f"{folder.name}-{shorter.engine}-{job.digest}", shorter


def _limits(job: Mapping[str, Any]) -> list[Any]:
    return [job["stop_at_threshold"], *(job[limit] for limit, _ in LIMITS.values())]


def _went_further(stored: Mapping[str, Any], job: Job) -> bool:
    reached, passed = stored["episodes_to_threshold"], job.passed_limit(stored)
    return (
        stored["episodes"] > job.limit("episodes")
        or (job.stop_at_threshold and reached is not None and reached < stored["episodes"])
        or (passed is not None and Job.of(stored).limit(passed) > job.limit(passed))
    )


def _stops_on_its_curve(record: Mapping[str, Any], folder: Path, job: Job) -> bool:
    """A stop at the threshold falls on an evaluation, so the longer run has all that the shorter would."""
    if not job.stop_at_threshold or record["status"] != "reached" or record["unstable_episodes"]:
        return False
    return bool(_cut(record, read_curve(folder, record), job)[0]["stopped_by"] == "threshold")


def _cut(record: Mapping[str, Any], rows: list[Row], job: Job) -> tuple[dict[str, Any], list[Row]]:
    if not (_went_further(record, job) or any(job.passed_limit(row._asdict()) for row in rows[-2:-1])):
        return {**record, "stopped_by": _why_it_stops(record, job)}, rows
    reached, kept, stopped_by = record["episodes_to_threshold"], rows[:1], "episodes"
    for row in rows[1:]:
        if (job.stop_at_threshold and kept[-1].episodes == reached) or row.episodes > job.limit("episodes"):
            break
        if limit := job.passed_limit(row._asdict()):
            # A run ends with the iteration that passes the limit, which may be this row's.
            kept += [row] * (row.iteration <= kept[-1].iteration + 1)
            stopped_by = limit
            break
        kept.append(row)
    last = kept[-1]
    cut = {
        **record,
        **{column: getattr(last, column) for _, column in LIMITS.values()},
        "stopped_by": stopped_by,
    }
    if reached is None or reached > last.episodes:
        return cut | {"status": "budget", "episodes_to_threshold": None, "confirmed_return": None}, kept
    return cut | ({"stopped_by": "threshold"} if job.stop_at_threshold else {}), kept


def _why_it_stops(record: Mapping[str, Any], job: Job) -> str:
    """A run may end in the same place for a reason that its job no longer gives."""
    if record["stopped_by"] == "divergence" or (
        record["stopped_by"] == "threshold" and job.stop_at_threshold
    ):
        return str(record["stopped_by"])
    return job.passed_limit(record) or "episodes"
