"""Publishes a tuning's finished searches, and makes their winners the defaults."""

import argparse
import sys
from pathlib import Path

import pandas as pd

from threepoint.analysis.runs import read_table
from threepoint.analysis.thresholds import paper_rows
from threepoint.analysis.trials import SEARCH, winners_config
from threepoint.errors import UserError, report_errors
from threepoint.methods import METHODS
from threepoint.resources import ROOT
from threepoint.storage import write_whole
from threepoint.workflow import rungs


def adopt(tuning: Path, root: Path = ROOT) -> None:
    """Searches that were published before stay, unless `tuning` has made them again."""
    finished = rungs.of_finished_searches(tuning)
    if not finished:
        raise UserError(f"{tuning} holds no finished search.")
    trials = rungs.gather(finished)
    published = root / "results" / "published" / "tuning"
    table = published / "tables" / "trials.csv"
    if table.exists():
        earlier = pd.read_csv(table, dtype=str)
        redone = earlier.set_index(SEARCH).index.isin(trials.set_index(SEARCH).index)
        trials = pd.concat([earlier[~redone], trials])
    write_whole({table: _in_the_papers_order(trials).to_csv(index=False).encode()})
    trials = read_table(published, "trials")
    write_whole({root / "config" / "tuned.yaml": winners_config(trials, with_doubts=False).encode()})


def _in_the_papers_order(trials: pd.DataFrame) -> pd.DataFrame:
    """Other tasks and methods come last."""
    names = dict.fromkeys([*paper_rows(), *METHODS, *trials["env"], *trials["method"]])
    places = {name: place for place, name in enumerate(names)}
    return trials.sort_values(SEARCH, key=lambda column: column.map(places), kind="stable")


if __name__ == "__main__":
    parser = argparse.ArgumentParser("python -m threepoint.workflow.adopt", description=__doc__)
    parser.add_argument("tuning", type=Path, nargs="?", default=Path("results/tuning"), help="(%(default)s)")
    sys.exit(report_errors(lambda: adopt(parser.parse_args().tuning)))
