"""A finished run's folder: run.json, curve.csv and policy.npz."""

import csv
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from threepoint import typed_json
from threepoint.errors import UserError
from threepoint.runs import checkpoint, curve, packed, policy_file, upgrade
from threepoint.runs.curve import Row
from threepoint.runs.fields import RecordFields
from threepoint.runs.job import Job
from threepoint.simulation.policy import Policy
from threepoint.storage import parse_json, write_whole

FORMAT = 2
RECORD, CURVE, POLICY = "run.json", "curve.csv", policy_file.NAME
_ADVICE = "Delete it, and the same command writes it again."


def write_run(folder: Path, record: Mapping[str, Any], rows: Sequence[Row], policy: Policy) -> None:
    """run.json goes last: once it is there, the others are."""
    text = typed_json.dumps({"format": FORMAT, **record, "curve": curve.seal(rows)}, indent=1) + "\n"
    files = {CURVE: curve.to_text(rows).encode(), POLICY: policy_file.to_bytes(policy), RECORD: text.encode()}
    write_whole({folder / name: content for name, content in files.items()})


def read_record(folder: Path) -> dict[str, Any] | None:
    """None if the folder holds no finished run."""
    path = folder / RECORD
    try:
        stored = parse_json(packed.read_bytes(path), FORMAT, path, _ADVICE)
    except (FileNotFoundError, NotADirectoryError):
        return None
    except OSError as error:
        raise UserError(f"cannot read {path}: {error.strerror}.") from None
    record = upgrade.record(stored, lambda: packed.read_bytes(folder / CURVE))
    RecordFields.check(record, path, _ADVICE)
    return record


def stored_run(folder: Path) -> dict[str, Any] | None:
    """The record, or for an unfinished run its job and progress in the same fields."""
    return read_record(folder) or checkpoint.progress(folder)


def read_curve(folder: Path, record: Mapping[str, Any] | None = None) -> list[Row]:
    """Checked against the folder's record, which a caller that has read it passes on."""
    path, record = folder / CURVE, record or read_record(folder)
    try:
        rows = curve.parse(packed.read_bytes(path))
        if record:
            curve.check(rows, record)
    except (OSError, ValueError, csv.Error) as error:
        raise UserError(f"{path} is damaged ({error}). {_ADVICE}") from None
    return rows


def finished_record(folder: Path, job: Job) -> dict[str, Any] | None:
    """The folder's record, if it goes as far as the job asks. A run with other settings is an error."""
    record = read_record(folder)
    if record is None:
        return None
    job.require_same_run(record, folder)
    spent = record["budget"] if record["stopped_by"] == "episodes" else record["episodes"]
    far_enough = (
        record["stopped_by"] == "divergence"
        or spent >= job.limit("episodes")
        or job.passed_limit(record)
        or (job.stop_at_threshold and _reached_on_the_grid(record))
    )
    return record if far_enough and packed.exists(folder / CURVE) and packed.exists(folder / POLICY) else None


def _reached_on_the_grid(record: Mapping[str, Any]) -> bool:
    """And not only at a last, unscheduled evaluation, which a run with a larger budget would not make."""
    reached = record["episodes_to_threshold"]
    return reached is not None and (reached < record["episodes"] or record["stopped_by"] == "threshold")
