"""A run's folder: run.json, curve.csv and policy.npz."""

import csv
import io
import json
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from threepoint.errors import UserError
from threepoint.runs import packed
from threepoint.runs.job import Job
from threepoint.simulation.policy import Policy
from threepoint.storage import check_format, write_whole

FORMAT = 1
RECORD, CURVE, POLICY = "run.json", "curve.csv", "policy.npz"
_ESSENTIAL = ("env", "method", "seed", "settings", "status", "episodes", "env_steps", "budget", "stopped_by")


class Row(NamedTuple):
    """One evaluation on the curve."""

    iteration: int
    episodes: int
    env_steps: int
    paper_episodes: float
    eval_return: float  # NaN if an episode was unstable


def write_run(folder: Path, record: Mapping[str, Any], rows: Iterable[Row], policy: Policy) -> None:
    """run.json goes last: once it is there, the others are."""
    curve = "".join(",".join(map(str, row)) + "\n" for row in [Row._fields, *rows])
    text = json.dumps({"format": FORMAT, **record}, indent=1) + "\n"
    write_whole(
        {folder / CURVE: curve.encode(), folder / POLICY: policy.to_bytes(), folder / RECORD: text.encode()}
    )


def read_record(folder: Path) -> dict[str, Any] | None:
    """None if the folder holds no finished run."""
    path = folder / RECORD
    advice = "Delete it, and the same command writes it again."
    try:
        record = dict(json.loads(packed.read_bytes(path)))
    except (FileNotFoundError, NotADirectoryError):
        return None
    except (OSError, TypeError, ValueError) as error:
        raise UserError(f"{path} is damaged ({error}). {advice}") from None
    check_format(record.get("format"), FORMAT, path)
    if missing := [key for key in _ESSENTIAL if key not in record]:
        raise UserError(f"{path} is damaged: it has no {missing[0]!r}. {advice}")
    return record


def read_curve(folder: Path) -> list[Row]:
    path = folder / CURVE
    try:
        text = packed.read_bytes(path).decode()
        header, *lines = csv.reader(io.StringIO(text))
        if tuple(header) != Row._fields or not lines or not text.endswith("\n"):
            raise ValueError("it is cut short, or has other columns")
        return [Row(int(a), int(b), int(c), float(d), float(e)) for a, b, c, d, e in lines]
    except (OSError, ValueError, csv.Error) as error:
        raise UserError(
            f"{path} is damaged ({error}). Delete it, and the same command writes it again."
        ) from None


def finished_record(folder: Path, job: Job) -> dict[str, Any] | None:
    """The folder's record, if it goes as far as the job asks. A run with other settings is an error."""
    record = read_record(folder)
    if record is None:
        return None
    job.require_same_run(record, folder)
    far_enough = (
        record["stopped_by"] == "divergence"
        or (record["stopped_by"] == "episodes" and record["budget"] >= job.budget)
        or record["episodes"] >= job.budget
        or (job.max_steps is not None and record["env_steps"] >= job.max_steps)
        or (job.stop_at_threshold and _reached_on_the_grid(record))
    )
    return record if far_enough and packed.exists(folder / CURVE) and packed.exists(folder / POLICY) else None


def _reached_on_the_grid(record: Mapping[str, Any]) -> bool:
    """And not only at a last, unscheduled evaluation, which a run with a larger budget would not make."""
    reached = record["episodes_to_threshold"]
    return reached is not None and (reached < record["episodes"] or record["stopped_by"] == "threshold")
