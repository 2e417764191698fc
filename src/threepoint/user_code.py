"""Runs what users wrote, their tasks and their methods, without letting it disturb our own output."""

import contextlib
import ctypes
import importlib
import os
import sys
import traceback
from collections.abc import Iterator
from pathlib import Path
from types import ModuleType

from threepoint.errors import UserError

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
    if str(Path.cwd()) not in sys.path:  # a console script does not look there by itself
        sys.path.append(str(Path.cwd()))
    importlib.invalidate_caches()
    # Cached bytecode would hide an edit that kept the file's size and came within the same second.
    before, sys.dont_write_bytecode = sys.dont_write_bytecode, True
    try:
        with prints_to_stderr():
            return importlib.import_module(name)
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


def describe(error: BaseException) -> str:
    """An error on one line, with the last place in the user's own files that it passed."""
    own = [frame for frame in traceback.extract_tb(error.__traceback__) if is_users(Path(frame.filename))]
    place = f", in line {own[-1].lineno} of {Path(own[-1].filename).name}" if own else ""
    return f"{type(error).__name__}: {' '.join(str(error).split())}{place}"


def is_users(file: Path) -> bool:
    """Whether this source file is neither ours, nor Python's, nor of an installed library."""
    return (
        file.suffix == ".py"
        and not {"site-packages", "dist-packages"} & set(file.parts)
        and not any(file.is_relative_to(Path(home).parent) for home in (__file__, os.__file__))
    )
