"""How Numba compiles the episode loops."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

from numba import njit

Function = TypeVar("Function", bound=Callable[..., Any])


def compiled(function: Function) -> Function:
    # Counting references to the arrays would cost more than all the arithmetic, so nothing may allocate.
    options: dict[str, Any] = {"nogil": True, "error_model": "numpy", "_nrt": False}
    return cast("Function", njit(**options)(function))
