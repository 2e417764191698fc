"""One process at a time in a folder."""

import errno
import fcntl
import logging
import os
import socket
import time
from pathlib import Path
from typing import TextIO

from threepoint.errors import UserError

_GLANCE_SECONDS = 0.1  # `is_held` takes the lock for a moment

log = logging.getLogger(__name__)


def lock(folder: Path, patience: float = 0) -> TextIO:
    """Hold the folder until the returned file is closed, waiting up to `patience` seconds for it.

    The kernel frees the lock when its owner dies, however it dies, so a lock is never stale.
    """
    try:
        folder.mkdir(parents=True, exist_ok=True)
        file = (folder / ".lock").open("a+")
    except OSError as error:
        raise UserError(f"cannot write in the folder {folder}: {error.strerror}.") from None
    deadline = time.monotonic() + patience + _GLANCE_SECONDS
    while not _try_lock(file, folder):
        if time.monotonic() >= deadline:
            with file:
                file.seek(0)
                raise UserError(
                    f"{folder} is in use by {file.read() or 'another process'}. Wait for it or stop it, "
                    "then run the same command again."
                )
        time.sleep(0.2)
    try:
        os.ftruncate(file.fileno(), 0)
        os.write(file.fileno(), f"process {os.getpid()} on {socket.gethostname()}".encode())
    except OSError:
        pass  # the name is a courtesy, and a full disk is reported where it matters
    return file


def is_held(folder: Path) -> bool:
    """Whether a process holds the folder, on any node. Nothing is written."""
    try:
        with (folder / ".lock").open() as file:
            fcntl.flock(file, fcntl.LOCK_SH | fcntl.LOCK_NB)
    except OSError as error:
        return isinstance(error, BlockingIOError)
    return False


def _try_lock(file: TextIO, folder: Path) -> bool:
    try:
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        if error.errno in (errno.EAGAIN, errno.EACCES):
            return False
        log.warning("This file system has no locks, so nothing keeps a second process out of %s.", folder)
    return True
