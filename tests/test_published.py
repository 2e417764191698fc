"""What is published must be what the repository's settings and code would make now."""

import json
import shutil
import subprocess
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest
from support import shipped_searches

from threepoint.analysis.runs import THREE_POINT, read_table, write_tables
from threepoint.analysis.statistics import Estimate
from threepoint.analysis.trials import winners, winners_config
from threepoint.config.schema import FIRST_TUNING_SEED
from threepoint.config.settings import resolve_settings
from threepoint.errors import UserError
from threepoint.report.findings.averaging import median_gain
from threepoint.report.findings.cells import Outcome, chance_of_fewer, finished_cell
from threepoint.report.findings.premises import premises
from threepoint.report.findings.procedure import STP_STEPS, finalists
from threepoint.report.findings.stored import Findings, find, grids
from threepoint.report.pages import outdated_pages
from threepoint.report.paper_table import SWIMMER, paper_count, task_name
from threepoint.report.published import (
    AUTHORS,
    BONUS,
    BTP_ABLATION,
    BTP_SAME_POLICY,
    BTP_TARGETS,
    BTP_WALKER,
    ENGINES,
    FINALISTS,
    FURTHER_SEEDS,
    MAIN,
    MOMENTUM,
    ON_V5,
    SMALL_STEP,
    Published,
)
from threepoint.report.words.blocks import blocks
from threepoint.report.words.experiments import best_step
from threepoint.report.words.facts import facts
from threepoint.report.words.progress import progress_table
from threepoint.runs import packed
from threepoint.runs.record import finished_record
from threepoint.study.plan import Study
from threepoint.study.tuning import FINAL
from threepoint.workflow.publish import shipped_study
from threepoint.workflow.replicate import Cost, cost_table

ROOT = Path(__file__).parents[1]
PUBLISHED = ROOT / "results" / "published"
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
    assert finished["seed"].max() < FIRST_TUNING_SEED


def effective_step(settings):
    return settings["step"] / (1 - settings["momentum"])


@pytest.mark.parametrize(
    ("table", "variants"), [(MAIN, MOMENTUM), ("replication-v5", "replication-momentum")]
)
def test_the_momentum_variants_have_smtps_effective_step(table, variants):
    smtp = {cell.env: cell.settings for cell in shipped_study(table, PUBLISHED).cells if cell.name == "smtp"}
    for cell in shipped_study(variants, PUBLISHED).cells:
        assert effective_step(cell.settings) == pytest.approx(effective_step(smtp[cell.env])), cell.name


def test_the_ars_beside_btp_has_its_policy_and_shift():
    cells = {(cell.env, cell.name): cell.settings for cell in Study.load(PUBLISHED / BTP_SAME_POLICY).cells}
    for env in {env for env, _ in cells}:
        alike = cells.get((env, "ars-v2t-alike"), cells[env, "ars-v2t"])
        for name in ("clip", "bias", "shift"):
            assert alike[name] == cells[env, "btp"][name], (env, name)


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


def test_the_table_on_v5_has_the_cells_of_the_main_one():
    def cells(study):
        planned = shipped_study(study, PUBLISHED).cells
        return [replace(cell, env=task_name(cell.env)) for cell in planned]

    assert cells(ON_V5) == [cell for cell in cells(MAIN) if cell.env not in ("Ant", "Humanoid")]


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
    assert published.cells(FINALISTS) == [replace(c, settings=c.settings | evaluation) for c in chosen]


def test_btp_is_reported_with_the_defaults_that_it_ships(published):
    studies = BTP_TARGETS, FURTHER_SEEDS, BTP_SAME_POLICY, BTP_ABLATION, BTP_WALKER
    cells = [cell for study in studies for cell in published.cells(study) if cell.name == "btp"]
    assert len(cells) == 17 and all(cell.settings == resolve_settings(cell.env, "btp", {}) for cell in cells)


def test_ars_is_ahead_on_the_three_small_tasks_as_the_readme_says(found):
    small = ["Swimmer", "Hopper", "HalfCheetah"]
    assert premises(found)["beats-ars"] == dict.fromkeys(small, "does not hold") | {"Ant": "undecided"}


def test_every_success_of_the_table_has_been_played_in_mujoco(published, found):
    solved = int((published.runs[MAIN]["status"] == "reached").sum())
    assert sum(task.replayed for task in found.replays) == solved, "run `threepoint replay`"


def test_no_cell_differs_between_the_versions_of_a_task_as_the_manual_says(found):
    assert premises(found)["versions-that-differ"] == []
    unlike = replace(found.task_versions[0], chance=Estimate(0.8, 0.6, 0.9))
    changed = found.model_copy(update={"task_versions": [unlike]})
    assert premises(changed)["versions-that-differ"] == ["stp on Swimmer"]


def trials_of(published, env, method):
    return published.table("tuning", "trials").query("env == @env and method == @method")


def test_momentum_helps_on_no_task_as_the_readme_says(found):
    alike = dict.fromkeys(["Swimmer", "HalfCheetah", "Ant", "Humanoid"], "one and the same search")
    assert premises(found)["momentum-helps"] == alike | {"Hopper": "undecided"}


@pytest.mark.parametrize("method", ["smtp", "smtp-is"])
@pytest.mark.parametrize("env", ["Ant2018-v0", "Humanoid2018-v0"])
def test_smtp_stays_far_from_the_large_tasks_thresholds_as_the_prose_says(published, env, method):
    runs = finished_cell(published.runs[MAIN], env, method)
    assert (runs["best_return"] < 0.6 * runs["threshold"]).all()
    assert (runs["trial_episodes"] <= paper_count(env, method)).all()
    trials = trials_of(published, env, method)
    winner = trials.query("rung == @FINAL and rank == 1").squeeze()
    assert winner["at_edge"] == "[]" and not trials["reached"].any()


@pytest.mark.parametrize(("pair", "times"), [(("stp", "smtp"), 5), (("stp-is", "smtp-is"), 3)])
def test_stp_has_several_times_the_budget_on_ant_as_the_prose_says(published, pair, times):
    plain, with_momentum = (finished_cell(published.runs[MAIN], "Ant2018-v0", name) for name in pair)
    assert round(plain["budget"].max() / with_momentum["budget"].max()) == times


def test_only_four_baselines_win_at_an_edge_as_the_prose_says(published):
    at_edge = winners(published.table("tuning", "trials")).dropna(subset="at_edge").query("at_edge != '[]'")
    assert set(zip(at_edge["env"].map(task_name), at_edge["method"], strict=True)) == {
        ("Ant", "ng-lin"),
        ("Ant", "trpo-nn"),
        ("Ant", "cma-es"),
        ("Humanoid", "ng-lin"),
    }


def test_cma_wins_with_its_smallest_sigma_on_ant_as_the_prose_says(published):
    trials = trials_of(published, "Ant2018-v0", "cma-es")
    final = trials.query("rung == @FINAL").sort_values("rank")
    assert [json.loads(each)["sigma"] for each in final["settings"]] == sorted(
        {json.loads(each)["sigma"] for each in trials["settings"]}
    )
    assert final["best_return_mean"].iloc[0] == pytest.approx(final["best_return_mean"].iloc[1], rel=0.05)


def test_ars_v1t_tried_three_values_of_its_noise_alone_on_ant_as_the_prose_says(published):
    trials = trials_of(published, "Ant2018-v0", "ars-v1t")
    tried = [json.loads(each) for each in trials["settings"].unique()]
    assert len({each.pop("noise") for each in tried}) == 3
    assert tried == [{"step": 0.015}] * 3  # the step of ars-v2t


def test_seeds_differ_as_much_as_steps_on_humanoid_as_the_prose_says(published):
    trials = trials_of(published, "Humanoid2018-v0", "smtp")
    returns = trials.pivot_table("best_return_mean", index="trial", columns="seeds")
    of_seeds, of_steps = ((returns.max(axis=axis) - returns.min(axis=axis)).max() for axis in (1, 0))
    assert of_seeds >= of_steps


def test_the_other_small_searches_get_no_further_on_humanoid_as_the_prose_says(published):
    def best_return(method):
        return finished_cell(published.runs[MAIN], "Humanoid2018-v0", method)["best_return"].median()

    assert max(best_return("ars-v1t"), best_return("cma-es")) <= best_return("smtp")


def test_every_seed_of_ng_lin_solves_humanoid_within_the_papers_count_as_the_prose_says(published):
    runs = finished_cell(published.runs[MAIN], "Humanoid2018-v0", "ng-lin")
    assert (runs["episodes_to_threshold"] < paper_count("Humanoid2018-v0", "ng-lin")).all()


def test_trpo_runs_out_of_steps_near_humanoids_threshold_as_the_prose_says(published):
    runs = finished_cell(published.runs[MAIN], "Humanoid2018-v0", "trpo-nn")
    assert set(zip(runs["stopped_by"], runs["max_steps"], strict=True)) == {("steps", 20_000_000)}
    assert (runs["best_return"] > 5000).all() and (runs["status"] != "reached").all()


def test_the_bonus_helps_on_humanoid_but_far_too_little_as_the_prose_says(published):
    runs = published.runs[BONUS]
    best = runs.groupby("method")["best_return"]
    assert best.min()["bonus"] > best.max()["smtp"]
    assert (runs["best_return"] < runs["threshold"] / 8).all()


def test_most_successes_of_ars_on_ant_lie_beyond_the_budget_of_smtp_is_as_the_prose_says(published):
    ars, smtp_is = (
        finished_cell(published.runs[MAIN], "Ant2018-v0", name) for name in ("ars-v2t", "smtp-is")
    )
    assert ars["episodes_to_threshold"].median() > smtp_is["budget"].max()


def seeds_solved_within(trial, count):
    in_time = trial.spent["paper_episodes"] < count
    return ((trial.returns >= trial.setting("threshold")) & in_time).any(axis=1).sum()


def test_the_authors_procedure_on_hopper_ends_as_the_prose_says(found, published):
    env = "Hopper2018-v0"
    stp, smtp = (each for each in found.best_settings if each.env == env)
    assert stp.count == pytest.approx(paper_count(env, "stp"), rel=0.3)
    assert smtp.settings == {"step": 0.01, "momentum": 0.5, "K": 2}
    (trial,) = (each for each in grids(published, FINALISTS)[env] if each.cell.method == "smtp")
    count = paper_count(env, "smtp")
    assert trial.spent["paper_episodes"][:, -1].mean() > 1.5 * count
    assert seeds_solved_within(trial, count) == 3


@pytest.mark.parametrize(("method", "seeds_in_time"), [("stp", 3), ("smtp", 1)])
def test_the_authors_procedure_on_halfcheetah_ends_as_the_prose_says(published, method, seeds_in_time):
    env = "HalfCheetah2018-v0"
    (trial,) = (each for each in grids(published, FINALISTS)[env] if each.cell.method == method)
    count = paper_count(env, method)
    assert (trial.spent["paper_episodes"][:, -1] == 1.5 * count).all()
    assert trial.returns.mean(axis=0).max() < trial.setting("threshold") == 3430
    assert seeds_solved_within(trial, count) == seeds_in_time


def test_the_grid_finds_our_step_on_halfcheetah_as_the_prose_says(found):
    env = "HalfCheetah2018-v0"
    (theirs,) = (each.settings for each in found.best_settings if (each.env, each.method) == (env, "smtp"))
    ours = resolve_settings(env, "smtp", {})
    assert theirs["K"] == 1 and effective_step(theirs) == pytest.approx(effective_step(ours), rel=0.05)


def test_the_grids_step_on_hopper_stands_as_the_prose_says(published):
    env = "Hopper2018-v0"
    ours, at_four, at_two = (
        finished_cell(published.runs[SMALL_STEP], env, name)
        for name in ("smtp", "small-step", "small-step-k2")
    )
    assert at_four["best_return"].median() / ours["best_return"].median() == pytest.approx(2, abs=0.2)
    assert at_two["trial_episodes_to_threshold"].min() > paper_count(env, "smtp")
    assert (at_two["paper_episodes_to_threshold"] <= paper_count(env, "smtp")).sum() == 6
    ars, ng_lin = (
        chance_of_fewer(at_two, finished_cell(published.runs[MAIN], env, name))
        for name in ("ars-v2t", "ng-lin")
    )
    assert ars.value < 0.5 < ars.high and ng_lin.low > 0.5


def test_hoppers_searches_end_as_the_prose_says(published):
    env = "Hopper2018-v0"
    trials = published.table("tuning", "trials").query("env == @env and method in @THREE_POINT")
    assert (trials["budget"] == 10_000).all() and trials.query("rung == @FINAL")["reached"].max() == 3
    assert sum(Outcome.of(finished_cell(published.runs[MAIN], env, name)).solved for name in THREE_POINT) == 9


@pytest.mark.parametrize("env", [SWIMMER, "Hopper2018-v0", "HalfCheetah2018-v0"])
def test_a_smaller_k_than_the_papers_solves_the_most_seeds_as_the_prose_says(found, env):
    grid = [each for each in found.repeats if each.env == env]
    (stated,) = (each for each in grid if each.chance is None)
    best = max(grid, key=lambda each: each.outcome.solved)
    assert int(best.name) < int(stated.name) and best.outcome.solved > stated.outcome.solved


@pytest.mark.parametrize(
    ("env", "lowest", "highest"), [("Ant2018-v0", "120", "20"), ("Humanoid2018-v0", "120", "20")]
)
def test_no_k_solves_a_large_task_as_the_prose_says(found, env, lowest, highest):
    grid = {each.name: each.outcome for each in found.repeats if each.env == env}
    assert list(grid) == ["20", "40", "80", "120"] and not any(each.solved for each in grid.values())
    ranked = sorted(grid, key=lambda k: grid[k].best_return)
    assert (ranked[0], ranked[-1]) == (lowest, highest)


def test_no_k_changes_a_verdict_as_the_prose_says(found):
    in_the_table = {(entry.env, entry.beside.pace) for entry in found.table if entry.method == "smtp"}
    assert {(each.env, each.beside.pace) for each in found.repeats} == in_the_table


def test_smtp_is_ahead_of_two_baselines_on_swimmer_as_the_prose_says(found):
    medians = {entry.method: entry.outcome.median.value for entry in found.table if entry.env == SWIMMER}
    assert medians["smtp"] < min(medians["ars-v2t"], medians["ng-lin"])


def test_the_control_needs_up_to_twice_the_papers_count_as_the_prose_says(found):
    control = [entry for entry in (*found.table, *found.longer_control) if entry.method == "ars-v2t"]
    ratios = {entry.env: entry.outcome.median.value / paper_count(entry.env, "ars-v2t") for entry in control}
    assert len(ratios) == 5 and all(1.4 < ratio < 2 for ratio in ratios.values())


def test_the_average_gains_nothing_and_lags_at_more_momentum_as_the_prose_says(found):
    assert median_gain(found.averaging_in_the_table).high == 1
    assert median_gain([pair for pair in found.averaging_by_momentum if pair.momentum == 0.9]).high < 1
    on_hopper = [gain for pair in found.averaging_by_momentum if "Hopper" in pair.env for gain in pair.gains]
    assert max(on_hopper) == pytest.approx(4 / 3, abs=0.03)


def test_the_best_constant_steps_lie_beyond_stps_grid_as_the_prose_says(found):
    assert all(float(best_step(found.steps, method)["step"]) > max(STP_STEPS) for method in ("stp", "smtp"))


def test_btps_medians_lie_beside_its_targets_as_the_prose_says(found):
    under = {(task_name(each.env), each.outcome.median.value < each.episodes) for each in found.btp_targets}
    assert under == {
        *((task, True) for task in ("Swimmer", "HalfCheetah", "Ant")),
        *((task, False) for task in ("Hopper", "Humanoid")),
    }


def test_btp_stands_beside_ars_on_the_large_tasks_as_the_prose_says(found, published):
    ant, humanoid = found.btp_targets[-2:]
    ars_on_ant, ars_on_humanoid = (
        Outcome.of(finished_cell(published.runs[MAIN], each.env, "ars-v2t")) for each in (ant, humanoid)
    )
    assert ant.seeds_under == 10
    assert 3.5 < ars_on_ant.median.value / ant.outcome.median.value < 5
    assert (ars_on_humanoid.solved, humanoid.outcome.solved) == (1, 0)


def test_btps_policy_brings_most_seeds_of_ars_to_hoppers_threshold_as_the_prose_says(found):
    solved = {each.name: each.outcome.solved for each in found.btp_same_policy if "Hopper" in each.env}
    assert solved["ars-v2t"] < solved["ars-v2t-alike"] == 29 and solved["btp"] == 30


def test_settling_wins_as_many_pairs_on_humanoid_as_the_prose_says(published):
    settled, plain = (
        finished_cell(published.runs[BTP_ABLATION], "Humanoid2018-v0", name) for name in ("settling", "btp")
    )
    assert sum(one > other for one in settled["best_return"] for other in plain["best_return"]) == 21
    assert (Outcome.of(settled).solved, Outcome.of(plain).solved) == (1, 0)


def test_the_seeds_on_walker2d_end_as_the_prose_says(found):
    ours, *others = found.btp_walker
    assert len(others) == 2 and all(ours.last[2] > each.median.value for each in others)
    assert all(abs(last) < 10 for last in ours.last[:2])


def test_the_papers_counts_on_swimmer_come_from_different_procedures_as_the_prose_says(found):
    best = {each.method: each for each in found.best_settings if each.env == "Swimmer2018-v0"}
    assert (best["smtp"].count, best["smtp"].settings["K"]) == (80, 1) and best["stp"].count == 100
    theirs, stated, further, *_ = found.ladder
    assert theirs.smtp.low <= 80 < min(rung.smtp.low for rung in found.ladder[1:])
    assert theirs.stp.high < 320 == pytest.approx(further.stp.value, rel=0.1)
    assert max(rung.ratio.value for rung in found.ladder) <= 1.25
    assert max(theirs.ratio.high, stated.ratio.high) < 4 < further.ratio.high


@pytest.mark.skipif(not (ROOT / ".git").exists(), reason="only git knows which files are committed")
def test_all_that_is_published_stays_under_40_megabytes():
    committed = subprocess.check_output(["git", "ls-files"], cwd=PUBLISHED, text=True).splitlines()
    assert 0 < sum(path.stat().st_size for name in committed if (path := PUBLISHED / name).exists()) < 40e6


def test_the_manual_has_the_cost_that_replicate_prints(found):
    costs = {name: Cost.of(Study.load(PUBLISHED / name)) for name in found.progress}
    whole = {name: each for name, each in found.progress.items() if each.finished == each.planned}
    *_, printed = cost_table({name: costs[name] for name in whole}, cores=32).splitlines()
    assert progress_table(whole).iloc[-1].tolist()[1:] == printed.split()[1:]


def test_the_published_runs_stay_small():
    assert sum(path.stat().st_size for path in PUBLISHED.glob("*/runs-*.tar.xz")) < 30e6


def test_the_readme_the_docs_and_the_report_are_up_to_date(found):
    assert list(outdated_pages(ROOT, blocks(found))) == [], "run ./run paper"
    assert json.loads((ROOT / "paper" / "facts.json").read_bytes()) == facts(found), "run ./run paper"


def test_the_findings_come_back_from_their_file_as_they_were(found, tmp_path):
    found.save(path := tmp_path / "findings.json")
    loaded = Findings.load(path)
    assert loaded.model_dump_json() == found.model_dump_json()
    assert facts(loaded) == facts(found)
    for claims in ("experimental_claims", "theoretical_claims"):
        before, after = (
            [list(map(type, c.findings)) for c in getattr(each, claims)] for each in (found, loaded)
        )
        assert before == after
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
