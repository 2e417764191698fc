"""Finds a way for MuJoCo to draw, with or without a display."""

import logging
import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager

MISSING = (
    "MuJoCo found no OpenGL to draw with: neither EGL nor OSMesa works here. Install libosmesa6 "
    "(Debian, Ubuntu), mesa-libOSMesa (Fedora, RHEL) or mesalib (conda-forge)."
)

_KNOWN = ("egl", "osmesa", "glfw")  # to Gymnasium
_FALLBACKS = ("egl", "osmesa") if sys.platform == "linux" else ("glfw",)
_WITHOUT_WINDOWS = {"SDL_VIDEODRIVER": "dummy", "SDL_AUDIODRIVER": "dummy"}  # for tasks that draw with pygame
_PROBE_SECONDS = 60
_PROBE = """
import mujoco
context = mujoco.GLContext(16, 16)
context.make_current()
mujoco.MjrContext(mujoco.MjModel.from_xml_string("<mujoco/>"), mujoco.mjtFontScale.mjFONTSCALE_50).free()
context.free()
"""

log = logging.getLogger(__name__)


@contextmanager
def working_backend() -> Iterator[str | None]:
    """Point MuJoCo at the first backend that works, the user's own first. With none, it draws nothing."""
    wanted = os.environ.get("MUJOCO_GL", "").strip().lower()
    candidates = dict.fromkeys([wanted, *_FALLBACKS] if wanted in _KNOWN else _FALLBACKS)
    backend = next(filter(_works, candidates), None)
    if wanted and backend not in (wanted, None):
        log.warning("MUJOCO_GL=%s cannot draw here, so %s is used.", wanted, backend)
    variables = _variables(backend or "disable") | _WITHOUT_WINDOWS
    before = {name: os.environ[name] for name in variables if name in os.environ}
    os.environ.update(variables)
    try:
        yield backend
    finally:
        for name in variables:
            os.environ.pop(name, None)
        os.environ.update(before)


def _variables(backend: str) -> dict[str, str]:
    return {"MUJOCO_GL": backend, "PYOPENGL_PLATFORM": backend if backend in ("egl", "osmesa") else ""}


def _works(backend: str) -> bool:
    """Asks another process: a bad driver may crash or hang, and PyOpenGL keeps the first that it loads."""
    command, environment = [sys.executable, "-P", "-c", _PROBE], os.environ | _variables(backend)
    try:
        subprocess.run(command, env=environment, capture_output=True, timeout=_PROBE_SECONDS, check=True)
    except subprocess.SubprocessError:
        return False
    return True
