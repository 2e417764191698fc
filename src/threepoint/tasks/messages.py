"""MuJoCo's warnings, which it would print and write to MUJOCO_LOG.TXT."""

import contextlib
from collections.abc import Iterator

import mujoco


@contextlib.contextmanager
def without_mujoco_warnings() -> Iterator[None]:
    """For code that reads `data.warning` itself."""
    before = mujoco.get_mju_user_warning()
    mujoco.set_mju_user_warning(lambda _: None)
    try:
        yield
    finally:
        mujoco.set_mju_user_warning(before)
