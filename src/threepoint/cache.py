"""Where compiled code is kept between processes. Nothing in it is needed, and it may be deleted."""

import contextlib
import functools
import hashlib
import os
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

import llvmlite.binding as llvm

_DIGEST_BYTES = 32


@functools.cache
def processor() -> str:
    """A name that differs wherever the instruction set does, since a cluster's nodes share their home."""
    features = hashlib.sha256(llvm.get_host_cpu_features().flatten().encode()).hexdigest()[:8]
    return f"{llvm.get_host_cpu_name()}-{features}"


def _place() -> Path:
    base = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111 (never raises)
    return Path(os.environ.get("THREEPOINT_CACHE") or Path(base, "threepoint"), processor())


def folder() -> Path | None:
    """The cache of this kind of processor, or None if it cannot be written."""
    try:
        _place().mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=_place()).close()
    except OSError:
        return None
    return _place()


def remembered(name: str, make: Callable[[], bytes]) -> bytes:
    """What `make` gave for this name before, in any process. Of many that start at once, one makes it."""
    if (content := _read(_place() / name)) is not None:
        return content
    if (home := folder()) is None:
        return make()
    with _turn(home / f"{name}.lock"):
        if (content := _read(home / name)) is None:
            content = make()
            _write(home / name, content)
    return content


def _read(path: Path) -> bytes | None:
    """None for a damaged file too, which as machine code would crash the process."""
    try:
        stored = path.read_bytes()
    except OSError:
        return None
    digest, content = stored[:_DIGEST_BYTES], stored[_DIGEST_BYTES:]
    return content if hashlib.sha256(content).digest() == digest else None


def _write(path: Path, content: bytes) -> None:
    draft = path.with_name(f"{path.name}.{os.urandom(8).hex()}.draft")
    with contextlib.suppress(OSError):  # a full disk only costs the next process some time
        try:
            draft.write_bytes(hashlib.sha256(content).digest() + content)
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)


@contextlib.contextmanager
def _turn(path: Path) -> Iterator[None]:
    """Saves work and no more: without locks, each process makes its own copy and the last one stays."""
    with contextlib.ExitStack() as stack:
        with contextlib.suppress(OSError, ImportError):
            import fcntl

            fcntl.flock(stack.enter_context(path.open("a")), fcntl.LOCK_EX)
        yield
