"""What made a run: its bytes repeat on this processor and these versions."""

import contextlib
import functools
import platform
import subprocess
from importlib.metadata import version
from pathlib import Path
from typing import Any

from threepoint.resources import ROOT

_ALWAYS = ["threepoint", "numpy", "numba", "mujoco", "gymnasium"]
_version = functools.cache(version)


def provenance(libraries: tuple[str, ...]) -> dict[str, Any]:
    versions = {name: _version(name) for name in (*_ALWAYS, *libraries)}
    return {
        "versions": {"python": platform.python_version(), **versions},
        "commit": _commit(),
        "processor": _processor(),
    }


@functools.cache
def _commit() -> str | None:
    """None outside a checkout. It ends in -dirty if the code differs from it."""
    if not (ROOT / ".git").exists():
        return None

    def git(*arguments: str) -> str:
        return subprocess.check_output(["git", "-C", ROOT, *arguments], text=True, stderr=subprocess.DEVNULL)

    try:
        changed = git("--no-optional-locks", "status", "--porcelain", "--", "src")
        return git("rev-parse", "HEAD").strip() + ("-dirty" if changed else "")
    except (OSError, subprocess.CalledProcessError):
        return None


@functools.cache
def _processor() -> str:
    with contextlib.suppress(OSError, KeyError), Path("/proc/cpuinfo").open() as file:
        lines = (line.partition(":") for line in file.read().split("\n\n")[0].splitlines())
        facts = {key.strip(): value.strip() for key, _, value in lines}
        return f"{facts['model name']} (family {facts['cpu family']}, model {facts['model']})"
    return platform.processor() or platform.machine()
