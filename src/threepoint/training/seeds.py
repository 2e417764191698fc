"""Every random number of a run comes from its seed, through separate streams."""

from typing import NamedTuple

import numpy as np


class Streams(NamedTuple):
    method: np.random.SeedSequence
    training: np.random.SeedSequence
    evaluation: np.random.SeedSequence


def streams(seed: int) -> Streams:
    return Streams(*np.random.SeedSequence(seed).spawn(3))


def evaluation_seeds(stream: np.random.SeedSequence, count: int, *occasion: int) -> list[int]:
    """The curve's seeds; or, given the episodes spent, fresh ones for the confirmation made then."""
    branch = np.random.SeedSequence(stream.entropy, spawn_key=(*stream.spawn_key, *occasion))
    return [int(seed) for seed in np.random.default_rng(branch).integers(2**63, size=count)]
