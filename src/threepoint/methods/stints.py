"""The scores of trials that take turns within one episode."""

import numpy as np

from threepoint.simulation.episode import Batch, Episode
from threepoint.simulation.policy import Array

PARTS = 5  # of a stint. The first is not scored: the robot still moves as the trial before left it.


def stint_returns(episodes: list[Episode], batch: Batch, horizon: int, shift: float) -> Array:
    """Each stint's shifted return, scaled to an episode. To the simulator each part is a stint of its own."""
    edges = np.append(np.arange(batch.stints) * batch.stint_steps(horizon), horizon)
    returns = np.concatenate([_of_episode(each, edges, shift) for each in episodes])
    # A trial whose turn never came is neither good nor bad.
    return np.where(np.isnan(returns), np.nanmedian(returns), returns)


def _of_episode(episode: Episode, edges: Array, shift: float) -> Array:
    begun = len(episode.handovers) + 1
    earned = np.concatenate([[0], episode.handovers, np.full(len(edges) - begun, episode.total)])
    earned = earned - shift * np.minimum(edges, episode.length)
    starts, ends = slice(1, None, PARTS), slice(PARTS, None, PARTS)
    returns: Array = (earned[ends] - earned[starts]) * edges[-1] / (edges[ends] - edges[starts])
    last = (begun - 1) // PARTS
    returns[last + 1 :] = np.nan
    if episode.terminated or episode.unstable:  # it would have cost the rest of an episode
        returns[last] = -np.inf
    return returns
