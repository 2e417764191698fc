"""Where the traced code keeps what the loops around it read and write."""

from typing import NamedTuple

from threepoint.tracer.machine import Library, Target

TASK_FUNCTIONS = "begin", "tally", "step"


class Layout(NamedTuple):
    """The first slot of each. A slot is a row of the memory, with a column for each lane."""

    state: int  # qpos, then qvel
    ctrl: int
    start: int  # what `begin` starts an episode from
    observation: int
    info: int
    action: int
    clips: int  # whether the action is clipped, and whether it is then rounded to float32
    limit: int  # of the episode's steps
    reward: int  # then whether the episode is truncated
    outcome: int  # total, length, ending; the first observation; sums and squares of the offsets from it
    scratch: int  # all before it is zero when an episode starts
    policy: int


class TaskCode(NamedTuple):
    library: Library
    layout: Layout
    target: Target
