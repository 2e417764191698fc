"""What is published must be what the repository's settings and code would make now."""

import json
from pathlib import Path

import pytest

from threepoint.analysis.runs import gather, read_table
from threepoint.analysis.thresholds import threshold_table
from threepoint.analysis.trials import winners_config
from threepoint.analysis.typeset import markdown
from threepoint.study.layers import read_user_documents
from threepoint.study.plan import Study, plan_study
from threepoint.study.tuning import plan_tuning

ROOT = Path(__file__).parents[1]
PUBLISHED = ROOT / "results" / "published"


@pytest.mark.parametrize("name", sorted(path.parent.name for path in PUBLISHED.glob("*/runs")))
def test_a_published_study_has_todays_settings_and_its_table_is_in_the_docs(name):
    planned = Study(PUBLISHED / name, plan_study(read_user_documents([], [f"study={name}"])).cells)
    assert Study.load(planned.folder) == planned
    assert {path.parent for path in planned.folder.glob("runs/**/run.json")} == planned.runs().keys()
    runs, _ = gather(planned)  # refuses a run with other settings or revisions
    assert "missing" not in set(runs["status"])
    table = markdown(threshold_table(runs)).partition("\n\n")[0]
    assert any(table in page.read_text() for page in [ROOT / "README.md", *ROOT.glob("docs/*.md")])


def test_the_tuned_defaults_are_the_winners_of_the_published_trials():
    trials = read_table(PUBLISHED / "tuning", "trials")
    assert (ROOT / "config" / "tuned.yaml").read_text() == winners_config(trials)
    searches = {(search.env, search.name): search for search in plan_tuning([]).searches}
    for row in trials.itertuples():
        cell = searches[row.env, row.method].at_rung(row.rung, [row.trial])[row.trial]
        assert (cell.budget, cell.seeds) == (row.budget, json.loads(row.seeds))
        assert json.loads(row.settings).items() <= cell.settings.items()
