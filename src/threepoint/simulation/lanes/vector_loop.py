"""Steps and resets the copies of a vector environment, free of Python's lock. Each has a lane to itself."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from threepoint.simulation.episode import Ending
from threepoint.simulation.jit import compiled
from threepoint.simulation.lanes import slots
from threepoint.simulation.lanes.layout import Layout
from threepoint.simulation.numba_cache import cached
from threepoint.simulation.policy import Array

Flags = NDArray[np.bool_]


@cached
@compiled
def advance(
    code: tuple[int, int, float, Any],
    memory: Array,
    blocks: tuple[int, int],
    actions: Array,
    resets: Flags,
    starts: Array,
    results: tuple[Array, Array, Array, Flags, Flags],
) -> bool:
    """Resets the copies that are marked, and steps the others if there are actions. False for a bad action.

    `code` has the addresses of `begin` and `step`, the time limit, and the layout as a plain tuple, since
    Numba takes microseconds to recognise a named one. `results` are the observations, the infos and the
    rewards, and whether each copy has terminated and is truncated.
    """
    for action in actions.flat:
        if not abs(action) < np.inf:
            return False
    begin, step, max_steps, places = code
    layout, lanes = Layout(*places), memory.shape[2]
    observations, infos, rewards, terminated, truncated = results
    for number in range(*blocks):
        block, first = memory[number], number * lanes
        copies = range(first, min(first + lanes, len(resets)))
        if len(actions):
            for copy in copies:
                slots.copy(actions[copy], block[layout.action :, copy - first], actions.shape[1])
            slots.call(step, block.ctypes.data)
        fresh = False
        for copy in copies:
            if resets[copy]:
                slots.start(layout, block[:, copy - first], starts[copy], max_steps)
                fresh = True
        if fresh:
            for lane in range(len(copies), lanes):
                slots.rest(layout, block[:, lane])
            slots.call(begin, block.ctypes.data)
        for copy in copies:
            values = block[:, copy - first]
            slots.copy(values[layout.observation :], observations[copy], observations.shape[1])
            slots.copy(values[layout.info :], infos[copy], infos.shape[1])
            ending = values[layout.outcome + 2]
            rewards[copy], terminated[copy] = values[layout.reward], ending == Ending.TERMINATED.value
            truncated[copy] = values[layout.reward + 1] > 0 or ending == Ending.UNSTABLE.value
    return True
