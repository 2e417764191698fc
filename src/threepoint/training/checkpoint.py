"""A run's state on disk: a tree of JSON values and arrays, in an .npz file without pickles."""

import contextlib
import json
import logging
from pathlib import Path
from typing import Any

import numpy as np

from threepoint.errors import UserError
from threepoint.storage import check_format, pack_arrays, read_arrays, write_whole

FORMAT = 1
LATEST, PREVIOUS = "checkpoint.npz", "checkpoint.previous.npz"

log = logging.getLogger(__name__)


def save(folder: Path, state: dict[str, Any]) -> None:
    """The checkpoint before this one stays as a fallback, until `drop_previous`."""
    arrays: dict[str, Any] = {}

    def set_aside(array: np.ndarray[Any, Any]) -> dict[str, str]:
        arrays[name := str(len(arrays))] = array
        return {"$array": name}

    tree = json.dumps({"format": FORMAT, **state}, default=set_aside)
    content = pack_arrays({"tree": np.frombuffer(tree.encode(), np.uint8), **arrays})
    write_whole({folder / LATEST: content}, backup=folder / PREVIOUS)


def drop_previous(folder: Path) -> None:
    (folder / PREVIOUS).unlink(missing_ok=True)


def load(folder: Path) -> dict[str, Any] | None:
    problems = []
    for path in (folder / LATEST, folder / PREVIOUS):
        if path.exists():
            try:
                state = _read(path)
            except UserError as problem:
                problems.append(problem)
                continue
            check_format(state.get("format"), FORMAT, path)
            if problems:
                log.warning("%s Carrying on from %s.", problems[0], path.name)
                path.replace(folder / LATEST)  # or the next save would keep the damaged one instead
            return state
    if problems:
        raise UserError(
            f"{problems[0]} Nothing was changed. Restore it from a copy, or delete it to train this run "
            "again from its start."
        )
    return None


def progress(folder: Path) -> dict[str, Any] | None:
    """Whose checkpoint it is, and how far it has got. This only looks: damage is for `load` to mend."""
    for name in (LATEST, PREVIOUS):
        with contextlib.suppress(UserError, KeyError):
            state = _read(folder / name)
            spent = {key: state["counter"][key] for key in ("episodes", "env_steps")}
            return {
                **state["identity"],
                **spent,
                "episodes_to_threshold": state["evaluator"]["episodes_to_threshold"],
            }
    return None


def _read(path: Path) -> dict[str, Any]:
    arrays = read_arrays(path, "checkpoint")
    try:
        text = arrays["tree"].tobytes()
        return dict(
            json.loads(text, object_hook=lambda node: arrays[node["$array"]] if "$array" in node else node)
        )
    except (KeyError, TypeError, ValueError) as error:
        raise UserError(f"{path} is damaged, or is not a checkpoint ({error}).") from error
