"""A run's folder: run.json, curve.csv and policy.npz."""

import json
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from threepoint.control.policy import Policy
from threepoint.errors import UserError
from threepoint.storage import check_format, write_whole
from threepoint.study.evaluation import Row

FORMAT = 1
RECORD, CURVE, POLICY = "run.json", "curve.csv", "policy.npz"
_ESSENTIAL = ("env", "method", "seed", "settings", "status", "episodes", "env_steps", "budget", "stopped_by")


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
        record = dict(json.loads(path.read_bytes()))
    except (FileNotFoundError, NotADirectoryError):
        return None
    except (OSError, TypeError, ValueError) as error:
        raise UserError(f"{path} is damaged ({error}). {advice}") from None
    check_format(record.get("format"), FORMAT, path)
    if missing := [key for key in _ESSENTIAL if key not in record]:
        raise UserError(f"{path} is damaged: it has no {missing[0]!r}. {advice}")
    return record


def has_all_files(folder: Path) -> bool:
    return all((folder / name).exists() for name in (RECORD, CURVE, POLICY))


def goes_far_enough(
    record: Mapping[str, Any], budget: int, max_steps: int | None, stop_at_threshold: bool
) -> bool:
    return bool(
        record["stopped_by"] == "divergence"
        or (record["stopped_by"] == "episodes" and record["budget"] >= budget)
        or record["episodes"] >= budget
        or (max_steps is not None and record["env_steps"] >= max_steps)
        or (stop_at_threshold and record["status"] == "reached")
    )
