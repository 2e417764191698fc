import json
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from support import study_of, write_made_up_run

from threepoint import style
from threepoint.analysis.latex import latex
from threepoint.analysis.repeats import repeats_figure
from threepoint.analysis.rewards import reward_figure
from threepoint.analysis.runs import gather, read_table, write_tables
from threepoint.analysis.thresholds import threshold_table
from threepoint.analysis.trials import rank_trials, winners_config
from threepoint.analysis.typeset import markdown
from threepoint.errors import UserError
from threepoint.study.files import ConfigFile
from threepoint.study.presentation import PlotOptions
from threepoint.study.tuning import plan_tuning
from threepoint.study.yaml_file import parse_document, read_document
from threepoint.workflow.adopt import adopt

STUDY = "study: a\nenvs: swimmer\nmethods: [stp, smtp, ars-v1t, ars-v2t, cma-es]\nepisodes: 400"
ABSENT = object()
COUNTS = {
    "stp": [100, 200, 400],
    "smtp": [100, None, 300],
    "ars-v1t": [100, None, None],
    "ars-v2t": [100, 100, ABSENT],
    "cma-es": [ABSENT] * 3,
}


@pytest.fixture
def study(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    study = study_of(STUDY)
    for folder, job in study.runs().items():
        if (count := COUNTS[job.method][job.seed]) is not ABSENT:
            write_made_up_run(folder, job, count)
    return study


def test_misses_are_censored_and_never_dropped(study):
    write_tables(study)
    table = threshold_table(read_table(study.folder, "runs")).set_index("method")
    assert table["seeds"].tolist() == [3, 3, 3, 2, 0]
    assert table["reached"].tolist() == [3, 2, 1, 2, 0]
    np.testing.assert_allclose(table["episodes_mean"], [700 / 3, *[np.nan] * 4])
    np.testing.assert_allclose(table["episodes_median"], [200, 300, *[np.nan] * 3])
    np.testing.assert_allclose(table["paper_episodes_median"][:2], [20, 30])
    np.testing.assert_allclose(table["trial_episodes_median"], [2 * 2 * 2, 2 * 2 * 3, *[np.nan] * 3])
    assert table["published"].tolist()[:4] == ["320", "80", "100", "427"]


def test_the_markdown_has_the_papers_shape(study):
    lines = markdown(threshold_table(gather(study)[0])).splitlines()
    header, _, ours, paper = ([cell.strip() for cell in line.split("|")[1:-1]] for line in lines[:4])
    assert header == ["Task", "Threshold", "K", "STP", "SMTP", "ARS V1-t", "ARS V2-t", "CMA-ES"]
    assert ours[:4] == ["Swimmer-v5", "325", "2", "200 [100 to 400]; mean 233; 3/3 in 400"]
    assert ours[4:] == ["300 [100 to >400]; 2/3 in 400", "1/3 in 400", "2/2 in 400; 1 missing", "missing"]
    assert paper == ["", "", "paper", "320", "80", "100", "427", ""]


def test_a_run_that_went_further_is_cut_at_the_studys_budget(study):
    runs, curves = gather(study_of(STUDY.replace("400", "250")))
    assert runs["status"].tolist()[:3] == ["reached", "reached", "budget"]
    assert curves["episodes"].max() == 200


def test_another_threshold_is_not_set_beside_the_papers(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert threshold_table(gather(study_of(STUDY + "\nthreshold: 100"))[0])["published"].isna().all()


def test_a_run_of_another_task_is_never_pooled(study):
    path = next(iter(study.runs())) / "run.json"
    path.write_text(json.dumps(json.loads(path.read_text()) | {"env": "Swimmer-v4"}))
    with pytest.raises(UserError, match="env Swimmer-v4, not Swimmer-v5"):
        gather(study)


@pytest.mark.parametrize("name", ["run.json", "curve.csv"])
def test_a_truncated_record_is_named(study, name):
    path = next(iter(study.runs())) / name
    path.write_bytes(path.read_bytes()[:-3])
    with pytest.raises(UserError, match=f"seed0/{name} is damaged"):
        gather(study)


def test_names_stay_text(study):
    table = threshold_table(gather(study)[0]).assign(env=r"my_mod:<b>|$\x&")
    assert r"my\_mod:\ensuremath{<}b\ensuremath{>}{\textbar}\${\textbackslash}x\&" in latex(table)
    assert r"my\_mod:&lt;b>\|\$\\x&amp;" in markdown(table)


def test_the_reward_figure_shows_the_mean_the_extremes_and_the_threshold(study):
    runs, curves = gather(study)
    (axes,) = reward_figure(runs, curves, options=PlotOptions(band="range")).axes
    stp, threshold = axes.lines[0], axes.lines[-1]
    assert (stp.get_color(), axes.get_xlabel(), axes.get_ylabel()) == (
        style.COLOURS["stp"],
        "Episodes",
        "Return",
    )
    assert np.interp(150, *stp.get_data()) == pytest.approx((330 + 215 + 100) / 3)
    band = axes.collections[0].get_paths()[0]
    assert [band.contains_point((150, y)) for y in (95, 105, 325, 335)] == [False, True, True, False]
    assert (threshold.get_ydata()[0], threshold.get_linestyle()) == (325, "--")
    assert reward_figure(runs, curves, "env_steps").axes[0].lines[0].get_xdata()[-1] == 400_000


@pytest.mark.parametrize("figure", [reward_figure, lambda runs, _: repeats_figure(runs)])
def test_a_threshold_far_above_the_runs_is_named_and_does_not_flatten_them(study, figure):
    runs, curves = gather(study)
    axes = figure(runs.assign(threshold=6000.0), curves).axes[0]
    assert 330 < axes.get_ylim()[1] < 500
    assert [text.get_text() for text in axes.texts] == ["↑ Threshold: 6,000"]
    axes = figure(runs.assign(threshold=1000.0), curves).axes[0]
    assert axes.get_ylim()[1] > 1000
    assert not axes.texts


def test_the_k_figure_draws_a_miss_as_a_cross_at_its_budget(study):
    _, below = repeats_figure(gather(study)[0]).axes
    crosses = {line.get_color(): list(line.get_ydata()) for line in below.lines if line.get_marker() == "x"}
    assert crosses == {style.COLOURS["smtp"]: [400]}


def test_trials_are_ranked_by_seeds_reached_then_speed_then_return(tmp_path):
    text = "envs: swimmer\nmethods: stp\ntrials: 5\ntuning_seeds: [1000, 1001]\nepisodes: 400"
    (search,) = plan_tuning([ConfigFile.of(parse_document(text, "mine.yaml"))]).searches
    outcomes = [([None, None], 10), ([100, None], 10), ([400, 400], 10), ([None, None], 20), ([300, 400], 10)]
    for trial, (counts, plateau) in zip(search.trials, outcomes, strict=True):
        for (folder, job), count in zip(trial.runs(tmp_path), counts, strict=True):
            write_made_up_run(folder, replace(job, stop_at_threshold=False), count, plateau)
    ranked = rank_trials(search, 2, range(5), tmp_path)
    assert ranked["trial"].tolist() == [4, 2, 1, 3, 0]
    winner = study_of(f"study: a\nmethods: stp\n{winners_config(ranked)}").cells[0]
    assert winner.settings["step"] == search.trials[4].settings["step"]


def test_analysis_never_imports_the_simulator():
    modules = "threepoint.analysis.rewards, threepoint.analysis.trials, smtp_report.build"
    code = f"import sys, {modules}; print(sorted({{'mujoco', 'numba', 'torch'}} & set(sys.modules)))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "[]\n"


def test_adopting_a_search_keeps_those_adopted_before(tmp_path):
    for method in ("stp", "cma-es", "stp"):
        text = f"envs: swimmer\nmethods: {method}\ntrials: 2\ntuning_seeds: 1000\nepisodes: 400"
        (search,) = plan_tuning([ConfigFile.of(parse_document(text, "mine.yaml"))]).searches
        search.folder(tmp_path / method).mkdir(parents=True, exist_ok=True)
        for trial, count in zip(search.trials, [300, 100], strict=True):
            write_made_up_run(*next(trial.runs(tmp_path)), count)
        for rung in range(3):
            ranked = rank_trials(search, rung, range(2), tmp_path)
            ranked.to_csv(search.folder(tmp_path / method) / f"rung{rung}.csv", index=False)
        adopt(tmp_path / method, root=tmp_path)
    assert len(read_table(tmp_path / "results/published/tuning", "trials")) == 12
    winners = read_document(tmp_path / "config" / "tuned.yaml").content["overrides"]
    assert [winner["methods"] for winner in winners] == ["stp", "cma-es"]
    assert float(winners[0]["settings"]["step"]) == search.trials[1].settings["step"]
