"""What is published must be what the repository's settings and code would make now."""

import json
import shutil
import subprocess
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest
from smtp_report.findings.cells import UNITS
from smtp_report.findings.procedure import finalists
from smtp_report.findings.stored import Findings, find, grids
from smtp_report.pages import outdated_pages
from smtp_report.paper_table import SWIMMER, TASKS, paper_count, task_name
from smtp_report.published import (
    AUTHORS,
    BTP_ABLATION,
    BTP_RESULTS,
    ENGINES,
    FINALISTS,
    MAIN,
    ON_V5,
    SMALLEST_K,
    Published,
)
from smtp_report.words.blocks import blocks, tables
from smtp_report.words.facts import facts
from smtp_report.words.progress import progress_table
from support import shipped_searches

from threepoint.analysis.runs import read_table, write_tables
from threepoint.analysis.trials import winners_config
from threepoint.errors import UserError
from threepoint.runs import packed
from threepoint.runs.record import finished_record
from threepoint.study.manifest import Study
from threepoint.study.published import reference_cell, references
from threepoint.study.schema import FIRST_TUNING_SEED
from threepoint.study.settings import resolve_settings
from threepoint.study.tuning import FINAL
from threepoint.workflow.publish import shipped_study
from threepoint.workflow.replicate import Cost, cost_table

ROOT = Path(__file__).parents[1]
PUBLISHED = ROOT / "results" / "published"
ROBOTS = list(map(task_name, TASKS))
STUDIES = sorted(path.parent.name for path in PUBLISHED.glob("*/study.json"))


@pytest.fixture(scope="module")
def published(tmp_path_factory):
    """With fresh tables, and then without the runs, which the report must not need."""
    folder = shutil.copytree(PUBLISHED, tmp_path_factory.mktemp("results") / "published")
    for name in STUDIES:
        write_tables(Study.load(folder / name))
    for pack in folder.glob("*/runs-*.tar.xz"):
        pack.unlink()
    return Published(folder)


@pytest.fixture(scope="module")
def found(published):
    return find(published)


@pytest.mark.parametrize("name", STUDIES)
def test_each_published_run_has_todays_settings_and_revisions(name):
    planned = shipped_study(name, PUBLISHED / name)
    assert Study.load(planned.folder) == planned, "publish the study again"
    runs = planned.runs()
    for folder in packed.packed_runs(planned.folder):
        assert finished_record(folder, runs[folder])  # refuses other settings or revisions


def test_the_replication_is_published_only_after_its_tuning(published):
    untuned = set(shipped_searches())
    untuned -= set(map(tuple, published.table("tuning", "trials")[["env", "method"]].to_numpy()))
    runs = pd.concat(published.runs.values())
    finished = runs[runs["status"] != "missing"]
    assert len(finished) and not untuned & set(map(tuple, finished[["env", "base_method"]].to_numpy()))
    for name, runs in published.runs.items():
        assert set(runs["seed"] >= FIRST_TUNING_SEED) == {name.startswith("search-")}, name


def test_no_run_of_stp_or_smtp_is_censored_before_the_papers_count_in_any_unit(published):
    runs = published.runs[MAIN].query("method in ('stp', 'smtp') and status != 'reached'")
    runs = runs.assign(count=list(map(paper_count, runs["env"], runs["method"]))).query("count < inf")
    assert set(runs["env"]) == set(TASKS)
    assert runs[~runs[list(UNITS)].ge(1.25 * runs["count"], axis=0).all(axis=1)].empty


def test_stp_and_smtp_are_reported_with_the_winners_of_the_grid(published, found):
    winners = {(grid.env, grid.method, grid.repeats): grid.winner for grid in found.grids}
    cells = [c for name in (MAIN, SMALLEST_K) for c in published.cells(name) if c.name in ("stp", "smtp")]
    assert len(cells) == 16
    for cell in cells:
        smtps = winners[cell.env, "smtp", cell.repeats]
        winner = winners.get((cell.env, cell.name, cell.repeats), smtps | {"step": 2 * smtps["step"]})
        if cell.repeats == 1 and cell.name == "stp":  # it is there to share SMTP's trial points
            winner = smtps | {"step": 2 * smtps["step"]}
        assert winner.items() <= cell.settings.items(), cell


def test_the_ars_beside_btp_has_its_policy_and_shift():
    cells = {(cell.env, cell.name): cell.settings for cell in Study.load(PUBLISHED / BTP_ABLATION).cells}
    for env in TASKS[:3]:
        alike = cells[env, "ars-v2t-alike"]
        for name in ("clip", "bias", "shift"):
            assert alike[name] == cells[env, "btp"][name], (env, name)


def test_btp_is_reported_on_seeds_that_its_ablation_lacks(published):
    assert not set(published.runs[BTP_RESULTS]["seed"]) & set(published.runs[BTP_ABLATION]["seed"])


def test_the_table_on_v5_has_the_cells_of_the_main_one():
    def cells(study):
        planned = shipped_study(study, PUBLISHED).cells
        return [replace(cell, env=task_name(cell.env)) for cell in planned]

    small = [cell for cell in cells(MAIN) if cell.env not in ("Ant", "Humanoid")]
    differing = {cell.name for cell, on_v5 in zip(small, cells(ON_V5), strict=True) if cell != on_v5}
    assert differing == {"stp", "smtp"}  # which search-2018 has refined


def test_the_lanes_repeat_the_very_cells_that_mujoco_made(published):
    planned = shipped_study("replication-v5", PUBLISHED)
    runs = [(cell.env, cell.name, seed, cell.budget) for cell in planned.cells for seed in cell.seeds]
    made = published.made_by_mujoco()[["env", "method", "seed", "budget"]]
    assert list(made.itertuples(index=False, name=None)) == runs
    small = [replace(c, engine="lanes") for c in planned.cells if c.env not in ("Ant-v5", "Humanoid-v5")]
    assert published.cells(ENGINES) == small


def test_the_finalists_are_those_of_the_finished_grids_with_the_authors_evaluation(published):
    evaluation = {"curve_every": 5, "curve_episodes": 100}
    screened = [grid for env, grid in grids(published, AUTHORS).items() if env != SWIMMER]
    chosen = [trial.cell for grid in screened for trial in finalists(grid)]
    expected = [replace(c, settings=c.settings | evaluation) for c in chosen]
    unlimited = {"budget": None, "max_paper_episodes": None}
    assert [replace(c, **unlimited) for c in published.cells(FINALISTS)] == [
        replace(c, **unlimited) for c in expected
    ]


def test_a_baseline_on_the_papers_tasks_has_the_methods_defaults():
    studies, compared = references(), []
    for cell in (cell for study in studies for cell in study.cells if task_name(cell.env) in ROBOTS):
        settings = reference_cell(studies, cell.task, cell.name)[0].settings
        differing = dict(settings.items() - resolve_settings(cell.env, cell.name, {}).items())
        assert set(differing) <= ({"fit_patience", "critic_batch"} if "-v5" in cell.env else set()), cell
        compared.append((cell.env, cell.name))
    assert ("Swimmer-v5", "btp") in compared


def test_btp_is_reported_with_the_defaults_that_it_ships(published):
    cells = [c for study in (BTP_RESULTS, BTP_ABLATION) for c in published.cells(study) if c.name == "btp"]
    assert len(cells) == 16
    for cell in cells:
        given = {} if task_name(cell.env) in ROBOTS else {"threshold": None}
        assert cell.settings == resolve_settings(cell.env, "btp", given), cell.env


def test_every_success_of_the_table_has_been_played_in_mujoco(published, found):
    solved = sum((published.runs[name]["status"] == "reached").sum() for name in (MAIN, SMALLEST_K))
    assert sum(task.replayed for task in found.replays) == solved, "run `threepoint replay`"
    btps = (published.runs[BTP_RESULTS]["status"] == "reached").sum()
    assert len(published.table(BTP_RESULTS, "replayed")) == btps


@pytest.mark.skipif(not (ROOT / ".git").exists(), reason="only git knows which files are committed")
def test_all_that_is_published_stays_under_40_megabytes():
    committed = subprocess.check_output(["git", "ls-files"], cwd=PUBLISHED, text=True).splitlines()
    assert 0 < sum(path.stat().st_size for name in committed if (path := PUBLISHED / name).exists()) < 40e6


def test_the_manual_has_the_cost_that_replicate_prints(found):
    costs = {name: Cost.of(Study.load(PUBLISHED / name)) for name in found.progress}
    whole = {name: each for name, each in found.progress.items() if each.finished == each.planned}
    *_, printed = cost_table({name: costs[name] for name in whole}, cores=32).splitlines()
    assert progress_table(whole).iloc[-1].tolist()[1:] == printed.split()[1:]


def test_the_readme_the_docs_and_the_report_are_up_to_date(found):
    assert list(outdated_pages(ROOT, blocks(found))) == [], "run ./run paper"
    assert json.loads((ROOT / "paper" / "facts.json").read_bytes()) == facts(found), "run ./run paper"
    stored = {path.stem: path.read_text() for path in (PUBLISHED / "report" / "tables").glob("*.csv")}
    assert stored == {name: table.to_csv(index=False) for name, table in tables(found).items()}


def test_the_findings_come_back_from_their_file_as_they_were(found, tmp_path):
    found.save(path := tmp_path / "findings.json")
    loaded = Findings.load(path)
    assert loaded.model_dump_json() == found.model_dump_json()
    assert facts(loaded) == facts(found)
    before, after = (
        [list(map(type, c.findings)) for c in each.theoretical_claims] for each in (found, loaded)
    )
    assert before == after
    for text, cause in ('{"format": 99}', "newer format"), ('{"format": 1}', "damaged"), ("[", "damaged"):
        path.write_text(text)
        with pytest.raises(UserError, match=cause):
            Findings.load(path)


def test_the_tuned_defaults_are_the_winners_of_the_published_trials():
    trials = read_table(PUBLISHED / "tuning", "trials")
    assert (ROOT / "config" / "tuned.yaml").read_text() == winners_config(trials, with_doubts=False)
    searches = shipped_searches()
    for row in trials.itertuples():
        search = searches[row.env, row.method]
        (cell,) = search.at_rung(row.rung, [0]).values()
        assert (cell.budget, cell.seeds) == (row.budget, json.loads(row.seeds))
        widened = row.rung == FINAL and row.trial >= len(search.trials)
        assert widened or json.loads(row.settings) == search.searched(row.trial)
