"""Runs a function in a forked process, so that nothing it does to its process reaches the caller."""

import atexit
import contextlib
import ctypes
import gc
import io
import math
import os
import pickle
import signal
import sys
import tempfile
import threading
import time
import traceback
from collections.abc import Callable, Iterator
from typing import IO, Any, NoReturn, TypeVar

from threepoint.errors import Failure, UserError
from threepoint.user_code import IMPORTED, describe

Result = TypeVar("Result")

STOP_SIGNALS = signal.SIGINT, signal.SIGTERM, signal.SIGHUP
GRACE_SECONDS = 10.0  # for a process to save its work after a signal
_SET_PARENT_DEATH_SIGNAL = 1  # of prctl


def isolated(function: Callable[[], Result], grace: float = GRACE_SECONDS) -> Result:
    """The function's result. A UserError or an interruption is raised again, and any other end is a Failure.

    A signal to stop is passed on, and so is the death of the caller.
    """
    if any(module.threads for module in IMPORTED.values()):  # a fork could wait for their locks for ever
        return function()
    for stream in (sys.stdout, sys.stderr):
        stream.flush()
    # Not a pipe, which processes that the function starts would keep open.
    with tempfile.TemporaryFile() as answer:
        if (child := os.fork()) == 0:
            _serve(function, answer)
        with noting_signals() as signals:
            status = _wait(child, signals, grace)
        answer.seek(0)
        outcome = pickle.loads(content) if (content := answer.read()) else None
    if signals:
        raise KeyboardInterrupt
    if outcome is None:
        how = f"was killed ({signal.strsignal(-status)})" if status < 0 else f"exited with status {status}"
        raise Failure(f"the process {how} before its work was done.")
    result, error = outcome
    if error:
        raise error
    return result  # type: ignore[no-any-return]


@contextlib.contextmanager
def noting_signals() -> Iterator[list[int]]:
    """Collects the signals to stop, in place of acting on them."""
    signals: list[int] = []
    with contextlib.ExitStack() as stack:
        for number in STOP_SIGNALS if threading.current_thread() is threading.main_thread() else ():
            if signal.getsignal(number) != signal.SIG_IGN:  # as under nohup
                before = signal.signal(number, lambda number, frame: signals.append(number))
                stack.callback(signal.signal, number, before)
        yield signals


def _wait(child: int, signals: list[int], grace: float) -> int:
    deadline, pause = math.inf, 0.001
    while not (ended := os.waitpid(child, os.WNOHANG))[0]:
        if signals and deadline == math.inf:
            os.kill(child, signal.SIGTERM)
            deadline = time.monotonic() + grace
        if time.monotonic() > deadline or signals.count(signal.SIGINT) > 1:
            os.kill(child, signal.SIGKILL)
        time.sleep(pause := min(1.02 * pause, 0.05))
    return os.waitstatus_to_exitcode(ended[1])


def _serve(function: Callable[[], Any], answer: IO[bytes]) -> NoReturn:
    try:
        stop_with_parent()
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        atexit._clear()
        gc.freeze()  # which also leaves `_finish` only the objects of this process
        outcome = _outcome(function)
        pickle.dump(outcome, answer)
        answer.flush()
        _finish()
    finally:
        os._exit(0)


def stop_with_parent() -> None:
    ctypes.CDLL(None).prctl(_SET_PARENT_DEATH_SIGNAL, signal.SIGTERM)


def _outcome(function: Callable[[], Any]) -> tuple[Any, BaseException | None]:
    try:
        result = function()
        sys.stdout.flush()
        return result, None
    except (UserError, Failure, KeyboardInterrupt, BrokenPipeError) as error:
        return None, error
    except BaseException as error:  # the user's code may raise anything, even SystemExit
        traceback.print_exc()
        return None, Failure(describe(error))


def _finish() -> None:
    """What Python would do at its exit, for the files and the handlers of the user's code."""
    atexit._run_exitfuncs()
    files = [
        each for each in gc.get_objects() if issubclass(type(each), io.TextIOWrapper | io.BufferedWriter)
    ]
    for file in (*files, sys.stdout, sys.stderr):
        with contextlib.suppress(OSError, ValueError):
            file.flush()
