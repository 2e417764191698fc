"""Shortens the start and the end of the workflow's own processes, which are most of a brief job."""

import atexit
import gc
import sys


def collect_garbage_seldom() -> None:
    """Imports make millions of objects that live to the end, and by default are searched again and again."""
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)


def do_without(*libraries: str) -> None:
    """Optional ones, which another library would import only because they are installed."""
    for name in libraries:
        sys.modules.setdefault(name, None)  # type: ignore[arg-type]
