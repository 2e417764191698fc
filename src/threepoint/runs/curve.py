"""curve.csv, and its check against run.json."""

import csv
import math
from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise
from typing import Any, NamedTuple


class Row(NamedTuple):
    """One evaluation on the curve."""

    iteration: int
    episodes: int
    env_steps: int
    paper_episodes: float
    eval_return: float  # NaN if an episode was unstable


def best_return(rows: Iterable[Row]) -> float:
    return max((row.eval_return for row in rows if not math.isnan(row.eval_return)), default=math.nan)


def to_text(rows: Iterable[Row]) -> str:
    return "".join(",".join(map(str, row)) + "\n" for row in [Row._fields, *rows])


def seal(rows: Sequence[Row]) -> dict[str, Any]:
    """What a record keeps of its curve, to tell a whole one from one that is cut."""
    last = rows[-1].eval_return
    return {"rows": len(rows), "last_return": last if math.isfinite(last) else None}


def parse(content: bytes) -> list[Row]:
    """Raises a ValueError that says what is wrong."""
    header, *lines = [cells for cells in csv.reader(content.decode("utf-8-sig").splitlines()) if cells] or [
        []
    ]
    if tuple(header) != Row._fields or not lines:
        raise ValueError(f"it must have rows, under the header {','.join(Row._fields)}")
    return [Row(int(a), int(b), int(c), float(d), float(e)) for a, b, c, d, e in lines]


def check(rows: Sequence[Row], record: Mapping[str, Any]) -> None:
    """Raises a ValueError if these are not the rows of the record's run."""
    if rows[0].episodes or any(before.episodes >= row.episodes for before, row in pairwise(rows)):
        raise ValueError("its episodes do not rise from 0")
    if len(rows) != record["curve"]["rows"]:
        raise ValueError(f"it has {len(rows):,} rows, where the run wrote {record['curve']['rows']:,}")
    if seal(rows)["last_return"] != record["curve"]["last_return"]:
        raise ValueError("its last return is not the one that the run wrote")
    end, reached = record["episodes"], record["episodes_to_threshold"]
    diverged = record["stopped_by"] == "divergence"  # such a run is not evaluated at its end
    if rows[-1].episodes > end or (rows[-1].episodes < end and not diverged):
        raise ValueError(f"it ends at {rows[-1].episodes:,} episodes, and the run at {end:,}")
    if reached is not None and all(row.episodes != reached for row in rows):
        raise ValueError(f"it has no row at {reached:,} episodes, where the run reached its threshold")
