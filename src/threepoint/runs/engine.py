"""Which engine plays a run: the one that began it, or else the one that was asked for where it can."""

import logging
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from threepoint.errors import UserError
from threepoint.runs.job import engine_of
from threepoint.simulation import LANES
from threepoint.simulation.engine import Engine

log = logging.getLogger(__name__)


def engine_to_try(request: str | None, stored: Mapping[str, Any] | None) -> str:
    return engine_of(stored) if stored else request or LANES


def engine_fields(
    engine: Engine, tried: str, stored: Mapping[str, Any] | None, folder: Path
) -> dict[str, str | None]:
    """What a run records of its engine. A new run may fall back to MuJoCo, and a stored one may not."""
    if engine.name == tried:
        return {"engine": tried, "engine_obstacle": (stored or {}).get("engine_obstacle")}
    obstacle = engine.obstacle or "the task has a simulator of its own"
    if stored:
        raise UserError(
            f"{folder} holds a run that the {tried} began, and they cannot run here: {obstacle}. "
            "It is untouched. Carry on where they can, or choose another folder or study name."
        )
    announce_fallback(engine)
    return {"engine": engine.name, "engine_obstacle": obstacle}


def announce_fallback(engine: Engine) -> None:
    if engine.obstacle is not None:
        log.warning("%s runs on MuJoCo, which is slower: %s.", engine.task.id, engine.obstacle.rstrip("."))
