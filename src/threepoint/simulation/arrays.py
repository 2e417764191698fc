"""The arrays in which compiled code leaves a batch's episodes."""

import math
from typing import NamedTuple

import numpy as np

from threepoint.simulation.episode import Batch, Ending, Episode, Trajectory
from threepoint.simulation.moments import Moments
from threepoint.simulation.policy import Array
from threepoint.tasks.task import Task


class Outcomes(NamedTuple):
    """The first axis runs over the episodes. Those with room for their rewards are recorded."""

    ends: Array  # the total, the length and the ending
    qpos: Array  # the last
    sums: Array  # the first observation, and the sums and squares of the offsets from it
    handovers: Array  # NaN where the episode had ended
    observations: Array
    actions: Array
    rewards: Array

    @classmethod
    def room_for(cls, batch: Batch, task: Task) -> "Outcomes":
        count, recorded, steps = len(batch.seeds), batch.recorded, task.max_steps
        return cls(
            np.empty((count, 3)),
            np.empty((count, len(task.qpos()))),
            np.zeros((count, 3, task.observations)),
            np.full((count, batch.stints - 1), np.nan),
            np.empty((recorded, steps + 1, task.observations)),
            np.empty((recorded, steps, task.actions)),
            np.empty((recorded, steps)),
        )

    def episodes(self) -> list[Episode]:
        _, means, squares = Moments.from_offsets(self.ends[:, 1:2], *self.sums.swapaxes(0, 1))
        episodes, handovers = [], self.handovers.tolist()
        for index, (total, steps, ending) in enumerate(self.ends.tolist()):
            length = int(steps)
            endings = ending == Ending.TERMINATED, ending == Ending.UNSTABLE
            moments = Moments(length, means[index], squares[index])
            earned = [subtotal for subtotal in handovers[index] if not math.isnan(subtotal)]
            path = self._trajectory(index, length)
            episodes.append(
                Episode(total, length, *endings, moments, path, handovers=earned, qpos=self.qpos[index])
            )
        return episodes

    def _trajectory(self, index: int, length: int) -> Trajectory | None:
        """Copies, so that a short episode does not hold on to a long buffer."""
        if index >= len(self.rewards):
            return None
        return Trajectory(
            self.observations[index, : length + 1].copy(),
            self.actions[index, :length].copy(),
            self.rewards[index, :length].copy(),
        )
