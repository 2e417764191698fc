"""MuJoCo's C library: its functions for compiled code, and what becomes of its messages."""

import ctypes
import os
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any, cast

import llvmlite.binding
import mujoco
from numba import types

LIBRARY = ctypes.CDLL(str(next(Path(mujoco.__file__).parent.glob("libmujoco.*"))))


def _link(name: str) -> Callable[[int, int], None]:
    # Linked by name and not by address, so that code which calls it can be cached.
    address = ctypes.cast(getattr(LIBRARY, name), ctypes.c_void_p).value
    llvmlite.binding.add_symbol(name, address)
    function: Any = types.ExternalFunction(name, types.void(types.intp, types.intp))
    return cast("Callable[[int, int], None]", function)


mj_step = _link("mj_step")
mj_forward = _link("mj_forward")
mj_resetData = _link("mj_resetData")
mj_rnePostConstraint = _link("mj_rnePostConstraint")


class _Message(ctypes.Structure):
    """The leading fields of mjLogMessage."""

    _fields_ = (("level", ctypes.c_int), ("topic", ctypes.c_int), ("subject", ctypes.c_char * 1024))


def _handle(pointer: "ctypes._Pointer[_Message]") -> None:
    """Drop warnings, since episodes record instability themselves; end the process on an error.

    MuJoCo cannot go on after an error, and no exception can cross the compiled loop.
    """
    message = pointer.contents
    if message.level == mujoco.mjtLogLevel.mjLOG_ERROR:
        subject = message.subject.decode(errors="replace")
        print(f"threepoint: MuJoCo stopped with a fatal error: {subject}", file=sys.stderr, flush=True)
        os._exit(1)


_HANDLER = ctypes.CFUNCTYPE(None, ctypes.POINTER(_Message))(_handle)


def take_over_messages() -> None:
    """Keep MuJoCo from printing warnings and from writing MUJOCO_LOG.TXT."""
    LIBRARY.mju_setLogHandler(_HANDLER)
