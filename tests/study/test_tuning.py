import csv
import json
import math
import shutil
import subprocess
import sys
from fractions import Fraction

import pytest
from support import shipped_searches, write_made_up_run

from threepoint.analysis.runs import read_table
from threepoint.analysis.trials import trials_figure, winners
from threepoint.errors import UserError
from threepoint.resources import CONFIG, ROOT
from threepoint.study import defaults
from threepoint.study.files import ConfigFile, shipped
from threepoint.study.spaces import Listed, draw
from threepoint.study.tuning import FINAL, plan_tuning
from threepoint.study.yaml_file import parse_document, read_document
from threepoint.workflow import rungs
from threepoint.workflow.adopt import adopt

THREE_POINT = ["stp", "stp-is", "smtp", "smtp-is"]
TINY = """
envs: Swimmer2018-v0
methods: smtp
trials: 7
episodes: 1000
tuning_seeds: 1000
final_seeds: 2000
"""


def searches_of(text):
    return plan_tuning([ConfigFile.of(parse_document(text, "mine.yaml"))]).searches


def race(search, folder, plateau):
    """Every rung, on made-up runs whose return is plateau(settings, seed). Gives the gathered table."""
    tables = [search.folder(folder) / f"rung{rung}.csv" for rung in range(search.last_rung + 1)]
    for rung, table in enumerate(tables):
        first = search, 0, range(len(search.trials))
        entrants = rungs.entrants(search, rung, tables[rung - 1]) if rung else first
        for run, job in rungs.as_study(folder, *entrants).runs().items():
            write_made_up_run(run, job, None, plateau(job.settings, job.seed))
        rungs.write_ranking(table, folder, *entrants)
    rungs.write_all(folder / "tables" / "trials.csv", tables)
    return read_table(folder, "trials")


def winner(trials):
    (row,) = winners(trials).itertuples()
    return json.loads(row.settings), json.loads(row.at_edge)


@pytest.fixture(scope="module")
def of_2018():
    return [search for (env, _), search in shipped_searches().items() if "2018" in env]


def test_every_cell_of_the_table_but_the_control_has_a_search_with_a_final_that_widens(of_2018):
    table = shipped("studies/replication").keys
    cells = {(env, method) for env in table.envs for method in table.methods if method != "ars-v2t"}
    assert {(search.env, search.name) for search in of_2018} == cells
    assert all(search.final_seeds and search.widenings for search in of_2018)


def test_no_trial_is_dropped_before_the_papers_count(of_2018):
    with (CONFIG / "published-episodes.csv").open() as file:
        counts = {f"{row['task']}2018-v0": row for row in csv.DictReader(file)}
    counted = [search for search in of_2018 if counts[search.env].get(search.name, "").isdigit()]
    assert len(counted) == 31
    for search in counted:
        assert search.at_rung(0, [0])[0].budget >= int(counts[search.env][search.name]), search.name


@pytest.mark.parametrize("trials", ["", "trials: 1", "trials: 5", "trials: 6"])
def test_at_least_half_of_the_three_point_trials_have_a_constant_step(trials):
    searches = searches_of(f"methods: {THREE_POINT}\n{trials}")
    assert len(searches) == 20
    for search in searches:
        constant = [trial.settings for trial in search.trials if trial.settings["half_life"] is None]
        assert 2 * len(constant) >= len(search.trials)
        assert {each["step"] for each in constant} == {trial.settings["step"] for trial in search.trials}


@pytest.mark.parametrize("form", ["", "-is"])
def test_stp_and_smtp_try_the_very_same_effective_steps_even_beyond_their_ranges(of_2018, form):
    def effective_steps(method):
        for search in (each for each in of_2018 if each.name == method + form):
            steps = [trial.settings["step"] for trial in search.trials]
            steps += map(float, search.edges(steps.index(max(steps)))["step"])
            yield [step / (1 - search.trials[0].settings.get("momentum", 0)) for step in steps]

    assert list(effective_steps("stp")) == list(effective_steps("smtp")) != []


def test_the_search_costs_what_its_page_says(of_2018, monkeypatch):
    lengths = {"Hopper2018-v0": 400, "Ant2018-v0": 700, "Humanoid2018-v0": 150}
    monkeypatch.setattr(defaults, "steps_per_episode", lambda env: lengths.get(env, 1000))
    hours = [(search.name, search.core_seconds() / 3600) for search in of_2018]
    whole, theirs = sum(each for _, each in hours), sum(each for name, each in hours if name in THREE_POINT)
    said = f"{whole:.0f} core-hours on the lanes, {theirs:.0f} of them for the paper's four methods"
    assert said in (ROOT / "docs" / "tuning.md").read_text()


def test_the_points_are_those_of_haltons_sequence():
    def mirrored(index, base):
        return index and (index % base + mirrored(index // base, base)) / Fraction(base)

    bases = [2, 3, 5, 7, 11, 13, 17, 19]
    drawn = draw({base: Listed(list(range(30))) for base in bases}, 200)
    assert list(drawn) == [{base: int(30 * mirrored(n, base)) for base in bases} for n in range(1, 201)]


def test_a_study_that_does_not_tune_does_not_import_scipys_statistics():
    code = (
        "import sys, threepoint.workflow.context as c, threepoint.workflow.launch; "
        "c.plan_study(c.read_config(), fresh=True); print('scipy.stats' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "False\n"


def test_the_final_is_decided_by_its_fresh_seeds_alone(tmp_path):
    (search,) = searches_of(TINY + "search: {step: [0.1, 0.2, 0.3, 0.4], half_life: [none]}\nkeep_until: 600")
    trials = race(search, tmp_path, lambda settings, seed: settings["step"] * (100 if seed < 2000 else -10))
    assert trials["budget"].tolist() == [600] * (7 + 3) + [1000] * (2 + 2)
    assert trials["seeds"].tolist() == ["[1000]"] * 12 + ["[2000]"] * 2
    (search,) = searches_of(TINY.replace("7", "3") + "search: {step: [1, 2, 3, 4], half_life: [none]}")
    trials = race(
        search, tmp_path / "b", lambda settings, seed: settings["step"] * (9 if seed < 2000 else -1)
    )
    assert json.loads(trials[trials["rung"] == FINAL - 1]["settings"].iloc[0])["step"] == 4
    assert winner(trials)[0]["step"] == 3


@pytest.mark.parametrize(
    ("best", "step", "wider", "at_edge"),
    [
        (1, 1, 0, []),
        (1000, 1000, 1, []),  # the trial beyond it lost
        (1e4, 2.15e4, 2, []),
        (1e-9, 2.15e-6, 2, ["step"]),  # the widenings ran out
    ],
)
def test_a_winner_at_the_edge_widens_the_range(best, step, wider, at_edge, tmp_path):
    (search,) = searches_of(TINY + "search: {step: {log: [1e-4, 1e4]}, half_life: [none]}")
    trials = race(search, tmp_path, lambda settings, _: -10 * abs(math.log(settings["step"] / best)))
    settings, edges = winner(trials)
    assert (settings["step"], edges) == (pytest.approx(step, rel=0.01), at_edge)
    assert (trials["trial"] >= 7).sum() == wider and not trials.duplicated(["rung", "trial"]).any()


def test_a_range_is_not_widened_past_what_the_method_allows(tmp_path):
    (search,) = searches_of(TINY + "search: {step: [1], half_life: [none], momentum: {linear: [0, 0.99]}}")
    trials = race(search, tmp_path, lambda settings, _: 100 * settings["momentum"])
    assert winner(trials) == ({"step": 1, "half_life": None, "momentum": 0.957}, ["momentum"])


def test_adopting_a_2018_search_adds_its_winner_and_waits_for_its_final(tmp_path):
    table = "results/published/tuning/tables/trials.csv"
    (tmp_path / table).parent.mkdir(parents=True)
    shutil.copy(ROOT / table, tmp_path / table)
    (search,) = searches_of(TINY)
    settings, _ = winner(race(search, tmp_path / "tuning", lambda settings, _: settings["step"]))
    adopt(tmp_path / "tuning", root=tmp_path)

    def by_cell(root):
        overrides = read_document(root / "config" / "tuned.yaml").content["overrides"]
        return {(each["envs"], each["methods"]): each["settings"] for each in overrides}

    before, after = by_cell(ROOT), by_cell(tmp_path)
    before.pop((search.env, "smtp"), None)
    assert float(after.pop((search.env, "smtp"))["step"]) == settings["step"] and after == before
    trials = read_table(tmp_path / "results/published/tuning", "trials")
    figure = trials_figure(trials[trials["env"].str.startswith("Swimmer") & (trials["method"] == "smtp")])
    assert "Final" in [text.get_text() for text in figure.legends[0].get_texts()]

    (search.folder(tmp_path / "tuning") / f"rung{search.last_rung}.csv").unlink()
    with pytest.raises(UserError, match="no finished search"):
        adopt(tmp_path / "tuning", root=tmp_path)


def test_a_study_that_names_no_task_is_tuned_on_v5(tmp_path, monkeypatch):
    def versions(text):
        return {search.env.rpartition("-")[2] for search in searches_of(f"methods: cma-es\n{text}")}

    monkeypatch.chdir(tmp_path)
    assert (versions(""), versions("study: replication"), versions("study: mine")) == ({"v0"}, {"v0"}, {"v5"})


@pytest.mark.parametrize(
    ("line", "complaint"),
    [
        ("tuning_seeds: 1990-2000", "line 3: the final needs fresh seeds, but 2000"),
        ("final_seeds: 1000", "line 3: the final needs fresh seeds, but 1000"),
        ("final_seeds: 5", "greater than or equal to 1000"),
        ("widenings: 6", "less than or equal to 5"),
        ("search: {step: {log: [1, 2], hlaf: 1}}", "may add 'half: value'"),
        ("search: {step: {log: [1, 2], times: 0}}", "'times' must be positive"),
    ],
)
def test_a_mistake_in_a_search_is_named(line, complaint):
    with pytest.raises(UserError, match=complaint):
        searches_of(f"envs: Swimmer2018-v0\nmethods: stp\n{line}")
