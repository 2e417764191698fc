"""What both compiled loops do with a lane's memory."""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from threepoint.simulation.jit import compiled
from threepoint.simulation.lanes.layout import Layout
from threepoint.simulation.policy import Array


@compiled
def start(layout: Layout, lane: Array, numbers: Array, max_steps: float) -> None:
    """Make the lane ready for `begin`."""
    for slot in range(layout.scratch):
        lane[slot] = 0.0
    copy(numbers, lane[layout.start :], len(numbers))
    lane[layout.limit] = max_steps


@compiled
def rest(layout: Layout, lane: Array) -> None:
    """NaN touches nothing, so this lane never makes the others branch. Its length keeps `begin` off."""
    for slot in range(layout.scratch):
        lane[slot] = np.nan if layout.state <= slot < layout.ctrl else 0.0
    lane[layout.outcome + 1] = 1.0


@compiled
def copy(source: Array, target: Array, count: int) -> None:
    for entry in range(count):
        target[entry] = source[entry]


def _caller(result: Any) -> Any:
    """Calls the function at an address with one argument."""

    def typed(_: Any, function: Any, argument: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            returned = ir.VoidType() if result is types.void else context.get_value_type(result)
            kind = ir.FunctionType(returned, [values[1].type])
            value = builder.call(builder.inttoptr(values[0], kind.as_pointer()), [values[1]])
            return None if result is types.void else value

        return result(function, argument), generate

    return intrinsic(typed)


call, call_for_number = _caller(types.void), _caller(types.float64)
