"""The job of `threepoint train`: one seed of one cell, in a folder of the user's choice."""

import logging
from pathlib import Path

from threepoint.config.merge import STUDY, Choice, Entry
from threepoint.runs.job import Job
from threepoint.runs.record import finished_record, read_curve
from threepoint.study.origin import Origin, carry_on
from threepoint.study.plan import make_cell, repeats

log = logging.getLogger(__name__)


def plan_run(choice: Choice, seed: int, folder: Path) -> Job:
    carried = carry_on(choice.merge([Entry(STUDY, "seeds", [seed], "--seed")]), Origin.of_run(folder))
    if carried.kept:
        log.info(
            "%s carries on as it began, with %s. To take the new ones, choose another folder or delete it.",
            folder,
            ", ".join(carried.kept),
        )
    job = make_cell(carried, *repeats(carried.choice)).job(seed)
    if record := finished_record(folder, job):
        read_curve(folder, record)  # or a damaged run would be called finished
    return job
