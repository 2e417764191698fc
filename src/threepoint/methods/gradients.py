"""What the two policy-gradient methods share."""

import numpy as np

from threepoint.methods.base import RunSettings
from threepoint.simulation.episode import Episode, Trajectory
from threepoint.simulation.policy import Array
from threepoint.values import Count, Fraction, Positive


class GradientSettings(RunSettings):
    discount: Fraction = 0.995
    gae: Fraction = 0.97
    initial_std: Positive = 1.0
    cg_steps: Count = 10


def discounted_sums(values: Array, factor: float) -> Array:
    """Entry t is the sum over s ≥ t of factor^(s − t) values[s]."""
    from threepoint.methods.kernels import discount

    discount(backwards := np.array(values[::-1], np.float64), float(factor))
    return backwards[::-1]


def usable(episodes: list[Episode], shift: float) -> list[tuple[Trajectory, bool]]:
    """The stable episodes with their rewards shifted, and whether the task ended each."""
    return [
        (episode.trajectory._replace(rewards=episode.trajectory.rewards - shift), episode.terminated)
        for episode in episodes
        if episode.trajectory and not episode.unstable
    ]
