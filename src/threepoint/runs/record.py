"""A run's folder: run.json, curve.csv and policy.npz."""

import csv
import json
import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from threepoint.errors import UserError
from threepoint.runs import curve, packed
from threepoint.runs.curve import Row
from threepoint.runs.fields import RecordFields
from threepoint.runs.job import Job
from threepoint.simulation.policy import Policy
from threepoint.storage import decode, parse_json, write_whole

FORMAT = 1
RECORD, CURVE, POLICY = "run.json", "curve.csv", "policy.npz"
_ADVICE = "Delete it, and the same command writes it again."


def write_run(folder: Path, record: Mapping[str, Any], rows: Sequence[Row], policy: Policy) -> None:
    """run.json goes last: once it is there, the others are."""
    text = json.dumps({"format": FORMAT, **record, "curve": curve.seal(rows)}, indent=1) + "\n"
    files = {CURVE: curve.to_text(rows).encode(), POLICY: policy.to_bytes(), RECORD: text.encode()}
    write_whole({folder / name: content for name, content in files.items()})


def read_record(folder: Path) -> dict[str, Any] | None:
    """None if the folder holds no finished run."""
    path = folder / RECORD
    try:
        record = parse_json(packed.read_bytes(path), FORMAT, path, _ADVICE)
    except (FileNotFoundError, NotADirectoryError):
        return None
    except OSError as error:
        raise UserError(f"cannot read {path}: {error.strerror}.") from None
    RecordFields.check(record, path, _ADVICE)
    return record


def read_curve(folder: Path, record: Mapping[str, Any] | None = None) -> list[Row]:
    """Checked against the folder's record, which a caller that has read it passes on."""
    path, record = folder / CURVE, record or read_record(folder)
    try:
        return curve.from_text(decode(packed.read_bytes(path), path), record)
    except (OSError, ValueError, csv.Error) as error:
        raise UserError(f"{path} is damaged ({error}). {_ADVICE}") from None


def finished_record(folder: Path, job: Job) -> dict[str, Any] | None:
    """The folder's record, if it goes as far as the job asks. A run with other settings is an error."""
    record = read_record(folder)
    if record is None:
        return None
    job.require_same_run(record, folder)
    far_enough = (
        record["stopped_by"] == "divergence"
        or (record["stopped_by"] == "episodes" and record["budget"] >= (job.budget or math.inf))
        or record["episodes"] >= (job.budget or math.inf)
        or record.get("paper_episodes", 0) >= (job.max_paper_episodes or math.inf)
        or (job.max_steps is not None and record["env_steps"] >= job.max_steps)
        or (job.stop_at_threshold and _reached_on_the_grid(record))
    )
    return record if far_enough and packed.exists(folder / CURVE) and packed.exists(folder / POLICY) else None


def _reached_on_the_grid(record: Mapping[str, Any]) -> bool:
    """And not only at a last, unscheduled evaluation, which a run with a larger budget would not make."""
    reached = record["episodes_to_threshold"]
    return reached is not None and (reached < record["episodes"] or record["stopped_by"] == "threshold")
