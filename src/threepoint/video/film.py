"""Films the episode that the engine scores.

Gaits are chaotic, so the policy is not asked twice: Gymnasium replays the actions that the engine recorded.
"""

import logging
import math
from collections.abc import Iterator
from contextlib import closing
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from rich.console import Console
from rich.progress import track

from threepoint.simulation.episode import Batch, Episode
from threepoint.simulation.policy import Policy
from threepoint.user_code import prints_to_stderr
from threepoint.video.encoding import FRAME_RATES, drafting, encode
from threepoint.video.opengl import working_backend

if TYPE_CHECKING:
    from threepoint.tasks.task import Task

log = logging.getLogger(__name__)


def render(
    policy: Policy, out: Path, seed: int = 0, seconds: float | None = None, size: int = 480
) -> Episode:
    """Film up to `seconds` of an episode in real time, `size` pixels high, and return the whole episode."""
    with drafting(out) as draft, working_backend() as backend, prints_to_stderr():
        # Only now, because MuJoCo settles on a backend when it is imported.
        from threepoint.simulation.actor import task_of_policy
        from threepoint.simulation.engine import Engine
        from threepoint.video.camera import Camera

        with (
            closing(task_of_policy(policy)) as task,
            Engine(task) as engine,
            closing(Camera(engine.task, size, bool(backend))) as camera,
        ):
            (episode,) = engine.run(Batch([policy], [seed], record=True))
            step = _step_seconds(camera.task.env.unwrapped)
            stride = max(1, round(1 / (step * FRAME_RATES[draft.suffix])))
            states = episode.length + 1 - episode.unstable  # a broken state is not worth drawing
            if seconds is not None and seconds < states * step:
                states = max(1, round(seconds / step))
            shown = islice(_replay(camera.task, episode, seed, policy.clip), 0, states, stride)
            frames, console = math.ceil(states / stride), Console(stderr=True)
            bar = track(
                shown, "Frames", frames, console=console, transient=True, disable=not console.is_terminal
            )
            encode((camera.picture() for _ in bar), 1 / (step * stride), size, draft)
    return episode


def _replay(task: "Task", episode: Episode, seed: int, clip: bool) -> Iterator[None]:
    """Take `task` through the episode, pausing at each state."""
    assert episode.trajectory is not None
    observations, actions, _ = episode.trajectory
    observation, faithful = task.reset(seed)[0], True
    for index in range(episode.length + 1):
        if index:
            observation = task.env.step(task.action(actions[index - 1], clip))[0]
        reading = task.observe(observation)
        if faithful and not (faithful := ((reading == observations[index]) | ~np.isfinite(reading)).all()):
            log.warning(
                "%s does not repeat itself from a seed: from step %d, the film is not the scored episode.",
                task.id,
                index,
            )
        yield


def _step_seconds(env: Any) -> float:
    """The simulated time, unless the task has none or its steps are too long to watch."""
    step = getattr(env, "dt", None)
    if isinstance(step, float) and 0 < step <= 1:
        return step
    return 1 / float(env.metadata.get("render_fps") or FRAME_RATES[".mp4"])
