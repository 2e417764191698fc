"""Beside a table lies a hash of what it was made from, so that it is made again when that changes.

Snakemake keeps such facts in .snakemake/, which stays behind when results/ is copied.
"""

import contextlib
import hashlib
from collections.abc import Iterable
from pathlib import Path

from threepoint.runs import packed
from threepoint.runs.record import CURVE, RECORD
from threepoint.storage import write_whole
from threepoint.study import published
from threepoint.study.manifest import Study


def fingerprint(sources: Iterable[object]) -> str:
    return f"{hashlib.sha256(repr(list(sources)).encode()).hexdigest()}\n"


def of_plan(study: Study) -> str:
    cells = [(cell.env, cell.name, cell.seeds, cell.job(0).digest) for cell in study.cells]
    return fingerprint([cells, study.presentation()])


def of_study(study: Study) -> str:
    """Of the plan and of every record."""
    files = [run / name for run in study.runs() for name in (RECORD, CURVE)]
    if study.baselines:
        files += sorted(published.FOLDER.glob(f"*/{packed.PATTERN}"))
    return fingerprint([of_plan(study), *(hashlib.sha256(_content(path)).digest() for path in files)])


def write(table: str | Path, stamp: str) -> None:
    write_whole({_beside(table): stamp.encode()})


def matches(table: str | Path, stamp: str) -> bool:
    return _content(_beside(table)) == stamp.encode()


def _beside(table: str | Path) -> Path:
    return Path(table).with_name(f".{Path(table).name}.stamp")


def _content(path: Path) -> bytes:
    with contextlib.suppress(OSError):
        return path.read_bytes()
    return b""
