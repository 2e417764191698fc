"""Importing and running what users wrote: their tasks and their methods."""

import contextlib
import ctypes
import functools
import importlib
import os
import random
import sys
import traceback
from collections.abc import Iterator
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

import gymnasium
import numpy as np

from threepoint.errors import UserError
from threepoint.user_code import sources


class Imported(NamedTuple):
    """What importing one of the user's modules did."""

    files: sources.Accesses
    tasks: set[str]  # the ids that it registered
    callbacks: bool  # whether it installed one of MuJoCo's
    threads: bool  # whether it left any running
    folder: Path | None  # the working directory that it changed to


IMPORTED: dict[str, Imported] = {}

_LIBC = ctypes.CDLL(None)


@contextlib.contextmanager
def prints_to_stderr() -> Iterator[None]:
    """Standard output is for results. This also catches what compiled code and child processes print."""
    _flush()
    with contextlib.ExitStack() as stack:
        with contextlib.suppress(OSError):  # one of the two is closed
            stack.callback(os.close, kept := os.dup(1))
            stack.callback(os.dup2, kept, 1)
            os.dup2(2, 1)
        stack.callback(_flush)
        stack.enter_context(contextlib.redirect_stdout(sys.stderr))
        yield


def _flush() -> None:
    if sys.__stdout__ and not sys.__stdout__.closed:
        sys.__stdout__.flush()
    _LIBC.fflush(None)


def import_module(name: str, owner: str) -> ModuleType:
    """`owner` is "task" or "method"."""
    if name in sys.modules:
        return sys.modules[name]
    sources.add_package(name)
    importlib.invalidate_caches()
    folder, tasks, callbacks, threads = Path.cwd(), _specs(), mujoco_callbacks(), _threads()
    # Cached bytecode would hide an edit that kept the file's size and came within the same second.
    before, sys.dont_write_bytecode = sys.dont_write_bytecode, True
    try:
        with prints_to_stderr(), sources.watching() as files:
            module = importlib.import_module(name)
        IMPORTED[name] = Imported(
            files,
            {key for key, spec in _specs().items() if tasks.get(key) != spec},
            mujoco_callbacks() != callbacks,
            _threads() > threads,
            None if Path.cwd() == folder else Path.cwd(),
        )
    except (Exception, SystemExit) as error:
        absent = isinstance(error, ModuleNotFoundError) and f"{name}.".startswith(f"{error.name}.")
        advice = " It must be installed, on PYTHONPATH or in the working directory." if absent else ""
        if absent and name.endswith(".py"):
            advice = " Leave out the '.py'."
        raise UserError(
            f"cannot import the {owner}'s module {name!r} ({describe(error)}).{advice}"
        ) from error
    finally:
        sys.dont_write_bytecode = before
        os.chdir(folder)
    return module


def _specs() -> dict[str, tuple[int, str]]:
    """A module may replace a task's entry, or edit it."""
    return {key: (id(spec), repr(vars(spec))) for key, spec in gymnasium.registry.items()}


def mujoco_callbacks() -> list[str]:
    """The names of those that are installed. They apply to every model in the process."""
    mujoco = sys.modules.get("mujoco")
    return [name.removeprefix("get_") for name in _callback_getters(mujoco) if getattr(mujoco, name)()]


@functools.cache
def _callback_getters(mujoco: ModuleType | None) -> list[str]:
    return [name for name in dir(mujoco) if name.startswith("get_mjcb_") and name != "get_mjcb_time"]


def _threads() -> int:
    return len(list(Path("/proc/self/task").glob("*")))


def seed_globals(seed: int) -> None:
    """For code that draws from the global generators of Python, NumPy or PyTorch."""
    random.seed(seed)
    np.random.seed(seed % 2**32)  # noqa: NPY002
    if torch := sys.modules.get("torch"):
        torch.default_generator.manual_seed(seed)


@contextlib.contextmanager
def keeping_globals() -> Iterator[None]:
    """Leaves the global generators as they were."""
    torch: Any = sys.modules.get("torch")
    states = random.getstate(), np.random.get_state(), torch and torch.get_rng_state()  # noqa: NPY002
    try:
        yield
    finally:
        random.setstate(states[0])
        np.random.set_state(states[1])  # noqa: NPY002
        if torch:
            torch.set_rng_state(states[2])


def describe(error: BaseException) -> str:
    """An error on one line, with the last place in the user's own files that it passed."""
    frames = traceback.extract_tb(error.__traceback__)
    own = [frame for frame in frames if sources.is_users(frame.filename)]
    place = f", in line {own[-1].lineno} of {Path(own[-1].filename).name}" if own else ""
    return f"{type(error).__name__}: {' '.join(str(error).split())}{place}"
