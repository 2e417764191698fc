"""curve.csv. It is read however an editor or a spreadsheet has saved it, and checked against run.json."""

import csv
import math
from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

from threepoint.values import whole


class Row(NamedTuple):
    """One evaluation on the curve."""

    iteration: int
    episodes: int
    env_steps: int
    paper_episodes: float
    eval_return: float  # NaN if an episode was unstable


def to_text(rows: Iterable[Row]) -> str:
    return "".join(",".join(map(str, row)) + "\n" for row in [Row._fields, *rows])


def seal(rows: Sequence[Row]) -> dict[str, Any]:
    """What a record keeps of its curve, to tell a whole one from one that is cut."""
    last = rows[-1].eval_return
    return {"rows": len(rows), "last_return": last if math.isfinite(last) else None}


def from_text(text: str, record: Mapping[str, Any] | None) -> list[Row]:
    """Raises a ValueError that says what is wrong."""
    rows = _parse(text)
    sealed = record.get("curve") if record else None
    if not text.rstrip(" \t").endswith(("\n", "\r")) and seal(rows) != sealed:
        raise ValueError("its last line may be cut short")
    if rows[0].episodes or any(before.episodes >= row.episodes for before, row in pairwise(rows)):
        raise ValueError("its episodes do not rise from 0")
    if record:
        _compare(rows, record)
    return rows


def _parse(text: str) -> list[Row]:
    lines = [(number, line) for number, line in enumerate(text.splitlines(), 1) if line.strip(' \t,;"')]
    if lines and lines[0][1].startswith("sep="):  # a spreadsheet's hint
        del lines[0]
    if len(lines) < 2:
        raise ValueError("it has no rows")
    separator = max(",;\t", key=lines[0][1].count)
    header, *table = csv.reader((line for _, line in lines), delimiter=separator, skipinitialspace=True)
    header = [name.strip().lower() for name in header]
    if absent := [name for name in Row._fields if header.count(name) != 1]:
        raise ValueError(f"it must have one column {absent[0]!r}")
    places, rows = [header.index(name) for name in Row._fields], []
    for (number, _), cells in zip(lines[1:], table, strict=False):
        try:
            if len(cells) != len(header):
                raise ValueError(f"it has {len(cells)} values, not {len(header)}")
            iteration, episodes, steps, paper_episodes, mean = (cells[place] for place in places)
            counts = map(_count, (iteration, episodes, steps))
            rows.append(Row._make([*counts, _real(paper_episodes, separator), _real(mean, separator)]))
            if not math.isfinite(rows[-1].paper_episodes):
                raise ValueError(f"{paper_episodes!r} is not a count")
        except ValueError as error:
            raise ValueError(f"line {number}: {error}") from None
    return rows


def _count(text: str) -> int:
    return int(text) if text.isdecimal() else whole(text)


def _real(text: str, separator: str) -> float:
    """Where semicolons part the values, a comma is the decimal mark."""
    try:
        return float(text.replace(",", ".") if separator == ";" else text)
    except ValueError:
        raise ValueError(f"{text!r} is not a number") from None


def _compare(rows: Sequence[Row], record: Mapping[str, Any]) -> None:
    if (sealed := record.get("curve")) and sealed["rows"] != len(rows):
        raise ValueError(f"it has {len(rows):,} rows, where the run wrote {sealed['rows']:,}")
    end, reached, kept = record["episodes"], record["episodes_to_threshold"], record["policy_return"]
    diverged = record["stopped_by"] == "divergence"  # such a run is not evaluated at its end
    if rows[-1].episodes > end or (rows[-1].episodes < end and not diverged):
        raise ValueError(f"it ends at {rows[-1].episodes:,} episodes, and the run at {end:,}")
    if reached is not None and all(row.episodes != reached for row in rows):
        raise ValueError(f"it has no row at {reached:,} episodes, where the run reached its threshold")
    if (
        not sealed
        and kept is not None
        and not any(math.isclose(row.eval_return, kept, rel_tol=1e-6) for row in rows)
    ):
        raise ValueError("it lacks the row of the stored policy")
