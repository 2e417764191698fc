"""Where the traced code keeps what the episode loop reads and writes."""

from typing import NamedTuple

from threepoint.tracer.machine import Library, Target

TASK_FUNCTIONS = "begin", "step"


class Layout(NamedTuple):
    """The first slot of each. A slot is a row of the memory, with a column for each lane."""

    state: int  # qpos, then qvel
    observation: int
    action: int
    clips: int
    reward: int
    outcome: int  # total, length, ending; the first observation; sums and squares of the offsets from it
    scratch: int  # all before it is zero when an episode starts
    policy: int


class TaskCode(NamedTuple):
    library: Library
    layout: Layout
    target: Target
