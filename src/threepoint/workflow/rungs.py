"""The tuning's tables. They take no time to make, so Snakemake's own process makes them."""

import json
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from threepoint.storage import write_whole
from threepoint.study.manifest import Study
from threepoint.study.tuning import FINAL, Search
from threepoint.workflow import stamps

if TYPE_CHECKING:
    import pandas as pd

_LAST_RUNG = "last_rung"  # a column of the rankings of a search that has a final


def as_study(folder: Path, search: Search, rung: int, trials: Iterable[int]) -> Study:
    return Study(folder, list(search.at_rung(rung, trials).values()))


def stamp(search: Search, rung: Study) -> str:
    return stamps.fingerprint([stamps.of_plan(rung), *range(FINAL, search.last_rung + 1)])


def entrants(search: Search, rung: int, ranking_before: str | Path) -> tuple[Search, int, list[int]]:
    before = _read(ranking_before)
    ranked = dict(zip(map(int, before["trial"]), map(json.loads, before["settings"]), strict=True))
    search, trials = search.entrants(rung, ranked)
    return search, rung, trials


def write_ranking(table: str, folder: Path, search: Search, rung: int, trials: Sequence[int]) -> None:
    from threepoint.analysis.trials import rank_trials

    ranking = rank_trials(search, rung, trials, folder)
    if search.last_rung >= FINAL:
        ranking[_LAST_RUNG] = search.last_rung
    write_whole({Path(table): ranking.to_csv(index=False).encode()})
    stamps.write(table, stamp(search, as_study(folder, search, rung, trials)))


def write_all(table: str, rankings: Sequence[str]) -> None:
    write_whole({Path(table): gather(map(Path, rankings)).to_csv(index=False).encode()})
    stamps.write(table, stamps.fingerprint(map(str, rankings)))


def gather(rankings: Iterable[Path]) -> "pd.DataFrame":
    """One table, as text. A final that was widened replaces the one before it, whose trials it has too."""
    import pandas as pd

    tables = ((path.parent, _read(path)) for path in rankings)
    latest = {(search, table["rung"].iloc[0]): table for search, table in tables}
    return pd.concat(latest.values()).drop(columns=_LAST_RUNG, errors="ignore")


def of_finished_searches(tuning: Path) -> list[Path]:
    found = []
    for first in sorted(tuning.glob("rungs/*/*/rung0.csv")):
        last = int(_read(first).iloc[0].get(_LAST_RUNG, FINAL - 1))
        rankings = [first.with_name(f"rung{rung}.csv") for rung in range(last + 1)]
        if all(path.exists() for path in rankings):
            found += rankings
    return found


def _read(ranking: str | Path) -> "pd.DataFrame":
    import pandas as pd

    return pd.read_csv(ranking, dtype=str, keep_default_na=False)
