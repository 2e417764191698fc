"""policy.npz: a policy, with the arguments and files of its task."""

import io
from dataclasses import replace
from pathlib import Path

import numpy as np

from threepoint.errors import UserError
from threepoint.runs import packed, upgrade
from threepoint.simulation.policy import Policy
from threepoint.storage import check_format, pack_arrays, read_arrays
from threepoint.tasks.recipe import Recipe

FORMAT = 3
NAME = "policy.npz"
MAX_BYTES = 64 * 2**20


def to_bytes(policy: Policy) -> bytes:
    return pack_arrays({"format": np.array(FORMAT), **policy.arrays(), **policy.recipe.arrays()})


def load_policy(path: Path) -> Policy:
    """From a policy's file or a run's folder, on disk or in a pack."""
    if path.is_dir() or packed.exists(path / NAME):
        path /= NAME
    in_a_pack = packed.exists(path) and not path.exists()
    stored = read_arrays(
        path, "policy", MAX_BYTES, io.BytesIO(packed.read_bytes(path)) if in_a_pack else None
    )
    check_format(stored["format"].tolist() if "format" in stored else None, FORMAT, path)
    arrays = upgrade.policy(stored)
    try:
        return replace(Policy.from_arrays(arrays), recipe=Recipe.from_arrays(arrays))
    except KeyError as error:
        raise UserError(f"{path} is damaged, or is not a policy: it has no {error}.") from error
    except ValueError as error:
        raise UserError(f"{path} is damaged: {error}.") from error
