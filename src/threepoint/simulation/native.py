"""The functions of MuJoCo's C library, for compiled code."""

import ctypes
from collections.abc import Callable
from typing import Any, cast

import llvmlite.binding
from numba import types

from threepoint.tasks.messages import LIBRARY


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
