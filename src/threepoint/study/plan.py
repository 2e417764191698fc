"""From a config to a study's cells."""

from collections.abc import Sequence

from threepoint.errors import UserError
from threepoint.methods import METHODS
from threepoint.study.config import Config, refuse_too_many
from threepoint.study.entries import SETTINGS, STUDY, Author, CellConfig
from threepoint.study.files import ConfigFile, name_of, shipped, shipped_studies
from threepoint.study.manifest import RESULTS, Cell, Study
from threepoint.study.resume import StoredCells
from threepoint.study.settings import settings_of
from threepoint.tasks.names import modules_of
from threepoint.user_code import sources


def plan_study(files: Sequence[ConfigFile], fresh: bool = False) -> Study:
    """The user's files go on top of the shipped study that they name, or of quick if they name none.

    Unless `fresh`, a cell that is stored already keeps the defaults that it began with.
    """
    name = name_of(files) or "quick"
    config = Config([shipped(f"studies/{name}"), *files] if name in shipped_studies() else files)
    refuse_too_many(sum(len(repeats(each)) * len(each["seeds"]) for each in config.cells))
    stored = StoredCells(None if fresh else RESULTS / name)
    cells = [stored.resume(make_cell(each, k)) for each in config.cells for k in repeats(each)]
    if not cells:
        raise UserError("the study skips every cell, so there is nothing to run.")
    return Study(
        RESULTS / name, cells, config["theory"], config.notices + stored.notices(), **config.presentation()
    )


def repeats(config: CellConfig) -> list[int]:
    return list(config["repeats"]) if METHODS[config.method].has_repeats else [1]


def make_cell(config: CellConfig, k: int) -> Cell:
    task = config.task
    given = [key for key, entry in config.section(SETTINGS).items() if entry.author is Author.USER]
    if config.entries[STUDY, "repeats"].author is not Author.DEFAULTS:
        given.append("repeats")
    return Cell(
        env=config.env,
        name=config.name,
        method=config.method,
        repeats=k,
        seeds=sorted(config["seeds"]),
        settings=settings_of(config),
        budget=config["episodes"],
        max_steps=config["max_steps"],
        max_paper_episodes=config["paper_episodes"],
        stop_at_threshold=config["stop_at_threshold"],
        engine=config["engine"],
        task_id=None if task.id == config.env else task.id,
        task_arguments=task.arguments,
        task_fingerprint=task.fingerprint,
        given=sorted(given),
        sources=sources.of_modules(*modules_of(task.id, config.method)),
    )
