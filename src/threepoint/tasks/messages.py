"""What becomes of the warnings and errors of MuJoCo's C library."""

import ctypes
import os
import sys
from pathlib import Path

import mujoco

LIBRARY = ctypes.CDLL(str(next(Path(mujoco.__file__).parent.glob("libmujoco.*"))))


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
