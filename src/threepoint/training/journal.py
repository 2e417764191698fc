"""The episodes since the last snapshot, so that a checkpoint can fall in the middle of an iteration.

An iteration of ARS on Humanoid takes minutes. A resumed run starts it again from the snapshot, asks for
the same batches, and gets the finished episodes back without simulating them.
"""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from threepoint.simulation.episode import Batch, Episode, Trajectory
from threepoint.simulation.moments import Moments


class Journal:
    def __init__(self, run: Callable[[Batch], Iterable[Episode]], after_episode: Callable[[], None]) -> None:
        self._run, self._after_episode = run, after_episode
        self._batches: dict[str, list[Episode]] = {}

    def simulate(self, name: str, batch: Batch) -> list[Episode]:
        finished = self._batches.setdefault(name, [])
        for episode in self._run(batch.part(len(finished))):
            finished.append(episode)
            self._after_episode()
        # The method may change a trajectory in place, and a checkpoint needs it as it was.
        return [
            each._replace(trajectory=Trajectory(*map(np.copy, each.trajectory))) if each.trajectory else each
            for each in finished
        ]

    def clear(self) -> None:
        self._batches = {}

    def state(self) -> dict[str, Any]:
        return {name: [*map(_fields, batch)] for name, batch in self._batches.items()}

    def restore(self, state: dict[str, Any]) -> None:
        self._batches = {name: [_episode(fields) for fields in batch] for name, batch in state.items()}


def _fields(episode: Episode) -> list[Any]:
    return [[*field] if isinstance(field, tuple) else field for field in episode]


def _episode(fields: list[Any]) -> Episode:
    episode: Any = Episode(*fields)
    path = episode.trajectory and Trajectory(*episode.trajectory)
    return episode._replace(moments=Moments(*episode.moments), trajectory=path)  # type: ignore[no-any-return]
