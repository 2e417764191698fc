"""`threepoint check`: trains a cell of the published table again, and compares the runs."""

import math
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

from threepoint import terminal
from threepoint.errors import Failure, UserError
from threepoint.methods import METHODS
from threepoint.runs.curve import best_return
from threepoint.study import published
from threepoint.study.limits import Outcome, outcome_of
from threepoint.study.manifest import MAIN, Cell, Study
from threepoint.study.presentation import pick
from threepoint.training.audit import differing_conditions
from threepoint.training.progress import duration
from threepoint.workflow.batches import Batch, PlannedRun
from threepoint.workflow.monitor import Monitor

LEVEL = 0.01


def check(task: str, method: str, seeds: Sequence[int] | None, cores: int) -> bool:
    """Whether the cell repeats: bit for bit, or as a sample where this machine rounds otherwise."""
    cell, source = _find(task, method)
    if absent := sorted(set(seeds or ()) - set(cell.seeds)):
        raise UserError(
            f"seed {absent[0]} is not published; this cell has {cell.seeds[0]} to {cell.seeds[-1]}."
        )
    METHODS[cell.method].check_installed()
    theirs, cell = _outcomes(cell, source), replace(cell, seeds=sorted(seeds or cell.seeds))
    seconds = [theirs[seed].record["seconds"] for seed in cell.seeds]
    print(f"Training {len(seconds)} of the {len(theirs)} published seeds of {cell.name} on {cell.env} again.")
    expected = duration(max(sum(seconds) / cores, *seconds))
    print(
        f"They took {duration(sum(seconds))} of one core, so expect {expected} with --cores {cores}.",
        flush=True,
    )
    with tempfile.TemporaryDirectory(prefix="threepoint-") as scratch:
        _train(study := Study(Path(scratch, "check"), [cell]), cores)
        ours = _outcomes(cell, study.folder)
    # As text, where NaN equals NaN.
    differing = [
        seed
        for seed, run in ours.items()
        if repr([run.rows, _score(run)]) != repr([theirs[seed].rows, _score(theirs[seed])])
    ]
    header = "Seed", "Published: episodes", "best return", "Here: episodes", "best return", "Curve"
    rows = (
        [seed, *_shown(theirs[seed]), *_shown(run), "differs" if seed in differing else "same"]
        for seed, run in ours.items()
    )
    terminal.console().print(terminal.table(header, rows, names=0))
    if not differing:
        print("The cell repeats: every curve is the same to the last bit.")
        return True
    if not (
        reasons := sorted(
            {reason for seed in differing for reason in differing_conditions(theirs[seed].record)}
        )
    ):
        print("The cell does not repeat, although the processor and the versions are the same.")
        return False
    print(f"These are other runs, as rounding can make them: {'; '.join(reasons)}.")
    return _alike_as_samples(list(ours.values()), list(theirs.values()))


def _find(task: str, method: str) -> tuple[Cell, Path]:
    """In the main table if it is there, which has the 2018 tasks."""
    studies = published.references()
    main = next(study for study in studies if study.folder.name == MAIN)
    try:
        env = pick("task", task, list(dict.fromkeys(cell.env for cell in main.cells)))
    except UserError:
        env = pick("task", task, list(dict.fromkeys(cell.env for study in studies for cell in study.cells)))
    cells = [cell for study in studies for cell in study.cells if cell.env == env and cell.name in METHODS]
    name = pick("method", method, list(dict.fromkeys(cell.name for cell in cells)))
    if found := published.reference_cell(studies, cells[0].task, name):
        return found
    raise UserError(f"no whole cell of {name} on {env} is published.")


def _outcomes(cell: Cell, study: Path) -> dict[int, Outcome]:
    return {job.seed: run for folder, job in cell.runs(study) if (run := outcome_of(folder, job))}


def _train(study: Study, cores: int) -> None:
    runs = [PlannedRun(folder, job, 0.0) for folder, job in study.runs().items()]

    def job(first: int) -> None:
        (batch := Batch(runs[first::cores])).save()
        arguments = "train", f"{batch.stem}.json", str(max(1, cores // len(runs)))
        ended = subprocess.run(
            [sys.executable, "-m", __package__, *arguments], capture_output=True, text=True
        )
        if ended.returncode:
            raise Failure(ended.stderr.strip())

    with Monitor(study), ThreadPoolExecutor(cores) as pool:
        list(pool.map(job, range(min(cores, len(runs)))))


def _alike_as_samples(ours: Sequence[Outcome], theirs: Sequence[Outcome]) -> bool:
    from threepoint.analysis.statistics import rank_test

    p = rank_test([*map(_score, ours)], [*map(_score, theirs)])
    verdict = "do not differ significantly" if p >= LEVEL else "differ significantly"
    print(f"As samples, these {len(ours)} runs and the {len(theirs)} published {verdict}", end=" ")
    print(f"(Mann-Whitney, p = {p:.2g}, level {LEVEL}).")
    if 2 / math.comb(len(ours) + len(theirs), len(ours)) >= LEVEL:
        print("So few seeds could show no difference at that level. Check more of them.")
    return p >= LEVEL


def _score(run: Outcome) -> tuple[int | None, float]:
    return run.record["episodes_to_threshold"], best_return(run.rows)


def _shown(run: Outcome) -> tuple[str, str]:
    count, best = _score(run)
    return f">{run.record['episodes']:,}" if count is None else f"{count:,}", f"{best:,.1f}"
