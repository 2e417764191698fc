"""What is published must be what the repository's settings and code would make now."""

import json
import shutil
from itertools import product
from pathlib import Path

import pandas as pd
import pytest
from support import shipped_searches

from threepoint.analysis.runs import read_table, write_tables
from threepoint.analysis.thresholds import threshold_table
from threepoint.analysis.trials import winners_config
from threepoint.config.schema import FIRST_TUNING_SEED
from threepoint.errors import UserError
from threepoint.report.findings.stored import Findings, find
from threepoint.report.pages import outdated_pages
from threepoint.report.published import BTP_SAME_POLICY, BTP_WALKER, FURTHER_SEEDS, MAIN, MOMENTUM, Published
from threepoint.report.words.blocks import blocks
from threepoint.report.words.facts import facts
from threepoint.runs import packed
from threepoint.runs.record import finished_record
from threepoint.study.plan import Study
from threepoint.study.tuning import FINAL
from threepoint.workflow.publish import shipped_study

ROOT = Path(__file__).parents[1]
PUBLISHED = ROOT / "results" / "published"
STUDIES = sorted(path.parent.name for path in PUBLISHED.glob("*/study.json"))


@pytest.fixture(scope="module")
def published(tmp_path_factory):
    """With fresh tables, and then without the runs, which the report must not need."""
    folder = shutil.copytree(PUBLISHED, tmp_path_factory.mktemp("results") / "published")
    for name in STUDIES:
        write_tables(Study.load(folder / name))
    for pack in folder.glob("*/runs-*.tar.gz"):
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
    runs = pd.concat(runs for name, runs in published.runs.items() if name != "control")
    finished = runs[runs["status"] != "missing"]
    assert len(finished) and not untuned & set(map(tuple, finished[["env", "base_method"]].to_numpy()))
    assert finished["seed"].max() < FIRST_TUNING_SEED


@pytest.mark.parametrize(("table", "variants"), [(MAIN, MOMENTUM), ("table-2018", "momentum-2018")])
def test_the_momentum_variants_have_smtps_effective_step(table, variants):
    def effective(cell):
        return cell.settings["step"] / (1 - cell.settings["momentum"])

    smtp = {
        cell.env: effective(cell) for cell in shipped_study(table, PUBLISHED).cells if cell.name == "smtp"
    }
    for cell in shipped_study(variants, PUBLISHED).cells:
        assert effective(cell) == pytest.approx(smtp[cell.env]), cell.name


def test_the_ars_beside_btp_has_its_policy_and_shift():
    cells = {(cell.env, cell.name): cell.settings for cell in Study.load(PUBLISHED / BTP_SAME_POLICY).cells}
    for env in {env for env, _ in cells}:
        for name in ("clip", "bias", "shift"):
            assert cells[env, "ars-v2t-alike"][name] == cells[env, "btp"][name], (env, name)


def test_no_run_of_btps_design_had_a_reported_seed_or_walker2d(published):
    design = published.btp_design()
    assert design["seed"].min() >= FIRST_TUNING_SEED and "Walker2d-v5" not in set(design["env"])


def test_the_runs_that_evaluate_z_at_momentum_one_half_are_those_without_momentum():
    curves = [
        run / "curve.csv" for run in packed.packed_runs(PUBLISHED / MOMENTUM) if "beta-0.5-z" in run.parts
    ]
    assert curves
    for curve in curves:
        plain = curve.parents[3] / "beta-0" / curve.relative_to(curve.parents[2])
        assert packed.read_bytes(curve) == packed.read_bytes(plain), curve


def test_one_three_point_run_reaches_the_threshold_beyond_swimmer_as_the_prose_says(published):
    runs = pd.concat(published.runs.values()).query(
        "env != 'Swimmer-v5' and status == 'reached' and base_method in ['stp', 'stp-is', 'smtp', 'smtp-is']"
    )
    on_v5 = runs["env"].str.endswith("-v5")
    assert runs.loc[on_v5, ["env", "repeats"]].to_numpy().tolist() == [["Hopper-v5", 1]]
    assert {*product(["Hopper2018-v0", "HalfCheetah2018-v0"], ["stp", "smtp"])} <= {
        *zip(runs["env"], runs["method"], strict=True)
    }


def test_the_control_needs_up_to_twice_the_papers_count_as_the_prose_says(found):
    cells = pd.concat(found.thresholds[name] for name in ("table-2018", "control-2018"))
    control = cells.query("method == 'ars-v2t'").dropna(subset="episodes_median")
    assert control["env"].nunique() == 5
    assert (control["episodes_median"] / control["published"].astype(float)).between(1.4, 2).all()


def test_the_papers_counts_on_swimmer_come_from_different_procedures_as_the_prose_says(found):
    best = {each.method: each for each in found.best_settings if each.env == "Swimmer2018-v0"}
    assert (best["smtp"].count, best["smtp"].settings["K"]) == (80, 1) and best["stp"].count == 100
    theirs, stated, further, *_ = found.ladder
    assert theirs.smtp.low <= 80 < min(rung.smtp.low for rung in found.ladder[1:])
    assert theirs.stp.high < 320 == pytest.approx(further.stp.value, rel=0.1)
    assert max(rung.ratio.value for rung in found.ladder) <= 1.25
    assert max(theirs.ratio.high, stated.ratio.high) < 4 < further.ratio.high


def test_the_gradient_methods_are_ahead_of_btp_on_halfcheetah_as_the_prose_says(published):
    cells = threshold_table(published.main_runs.query("env == 'HalfCheetah-v5'"))
    assert cells.nsmallest(3, "episodes_median")["method"].tolist() == ["trpo-nn", "ng-lin", "btp"]


def test_btps_further_seeds_have_the_settings_of_its_first():
    (further,) = Study.load(PUBLISHED / FURTHER_SEEDS).cells
    (first,) = (c for c in Study.load(PUBLISHED / MAIN).cells if (c.env, c.name) == (further.env, "btp"))
    assert further.settings == first.settings and first.seeds + further.seeds == list(range(40))


def test_btps_policy_brings_more_seeds_of_ars_to_the_threshold_as_the_prose_says(published):
    reached = threshold_table(published.runs[BTP_SAME_POLICY]).set_index(["method", "env"])["reached"]
    assert all(reached["ars-v2t-alike"] > reached["ars-v2t"])


def test_the_seeds_on_walker2d_end_as_the_prose_says(published):
    runs = published.runs[BTP_WALKER]
    last, ours = runs["curve"].map(lambda curve: curve[max(curve)]), runs["method"] == "btp"
    assert sum(last[ours] > 2 * last[~ours].max()) == 3 and sum(last[ours] < last[~ours].max()) == 2
    falls_at_once = runs["env_steps"] / runs["episodes"] < 15
    assert sorted(runs.loc[falls_at_once, "method"]) == ["btp", "cma-es"]


def test_the_published_runs_stay_small():
    assert sum(path.stat().st_size for path in PUBLISHED.glob("*/runs-*.tar.gz")) < 30e6


def test_the_readme_the_docs_and_the_report_are_up_to_date(found):
    assert list(outdated_pages(ROOT, blocks(found))) == [], "run ./run paper"
    assert json.loads((ROOT / "paper" / "facts.json").read_bytes()) == facts(found), "run ./run paper"


def test_the_findings_come_back_from_their_file_as_they_were(found, tmp_path):
    found.save(path := tmp_path / "findings.json")
    loaded = Findings.load(path)
    assert loaded.model_dump_json() == found.model_dump_json()
    assert [list(map(type, c.findings)) for c in loaded.claims] == [
        list(map(type, c.findings)) for c in found.claims
    ]
    pd.testing.assert_frame_equal(loaded.thresholds[MAIN], found.thresholds[MAIN])
    for text, cause in ('{"format": 99}', "newer format"), ('{"format": 1}', "damaged"), ("[", "damaged"):
        path.write_text(text)
        with pytest.raises(UserError, match=cause):
            Findings.load(path)


def test_the_tuned_defaults_are_the_winners_of_the_published_trials():
    trials = read_table(PUBLISHED / "tuning", "trials")
    assert (ROOT / "config" / "tuned.yaml").read_text() == winners_config(trials)
    searches = shipped_searches()
    for row in trials.itertuples():
        search = searches[row.env, row.method]
        (cell,) = search.at_rung(row.rung, [0]).values()
        assert (cell.budget, cell.seeds) == (row.budget, json.loads(row.seeds))
        widened = row.rung == FINAL and row.trial >= len(search.trials)
        assert widened or json.loads(row.settings) == search.searched(row.trial)
