"""A run's state on disk: a tree of values and arrays, in an .npz file without pickles."""

import contextlib
import logging
from collections import defaultdict
from pathlib import Path
from typing import Any

import numpy as np

from threepoint import typed_json
from threepoint.errors import UserError
from threepoint.runs import upgrade
from threepoint.storage import check_format, pack_arrays, read_arrays, write_whole

FORMAT = 2
LATEST, PREVIOUS = "checkpoint.npz", "checkpoint.previous.npz"

log = logging.getLogger(__name__)


def save(folder: Path, state: dict[str, Any]) -> None:
    """The checkpoint before this one stays as a fallback, until `drop_previous`."""
    arrays: typed_json.Arrays = {}
    tree = typed_json.dumps({"format": FORMAT, **state}, arrays)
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
    """The run's job and progress, in the fields of a record. Damage is left for `load` to report."""
    for name in (LATEST, PREVIOUS):
        with contextlib.suppress(UserError, KeyError):
            state = _read(folder / name, with_arrays=False)
            counter = state["counter"]
            return dict(state["identity"]) | {
                "episodes": counter["episodes"],
                "env_steps": counter["env_steps"],
                "paper_episodes": counter["perturbed_steps"] / 1000,
                "episodes_to_threshold": state["evaluator"]["episodes_to_threshold"],
                "rows": state["evaluator"]["rows"],
                "seconds": state["seconds"],
            }
    return None


def _read(path: Path, with_arrays: bool = True) -> dict[str, Any]:
    stored = read_arrays(path, "checkpoint", only=None if with_arrays else "tree")
    arrays = stored if with_arrays else defaultdict(lambda: np.empty(0), stored)
    try:
        return upgrade.checkpoint(dict(typed_json.loads(arrays["tree"].tobytes(), arrays)))
    except (KeyError, TypeError, ValueError) as error:
        raise UserError(f"{path} is damaged, or is not a checkpoint ({error}).") from error
