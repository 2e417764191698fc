"""The tuning's tables. They take no time to make, so Snakemake's own process makes them."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from threepoint.storage import write_whole
from threepoint.study.plan import Study
from threepoint.study.tuning import Search
from threepoint.workflow import stamps


def as_study(folder: Path, search: Search, rung: int, trials: Iterable[int]) -> Study:
    return Study(folder, list(search.at_rung(rung, trials).values()))


def stamp(rung: Study) -> str:
    return stamps.fingerprint([rung.manifest()])


def write_ranking(table: str, folder: Path, search: Search, rung: int, trials: Sequence[int]) -> None:
    from threepoint.analysis.trials import rank_trials

    write_whole({Path(table): rank_trials(search, rung, trials, folder).to_csv(index=False).encode()})
    stamps.write(table, stamp(as_study(folder, search, rung, trials)))


def write_all(table: str, rankings: Sequence[str]) -> None:
    import pandas as pd

    trials = pd.concat(pd.read_csv(path, dtype=str) for path in rankings)
    write_whole({Path(table): trials.to_csv(index=False).encode()})
    stamps.write(table, stamps.fingerprint(map(str, rankings)))
