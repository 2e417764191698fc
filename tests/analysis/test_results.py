import re
import shutil
import subprocess
import sys

import matplotlib
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from made_up_cells import cell
from support import study_of, write_made_up_run

import threepoint as tp
from threepoint.analysis import panels, thresholds
from threepoint.analysis.comparison import comparison_table, solved_table
from threepoint.analysis.latex import latex
from threepoint.analysis.rewards import reward_figure
from threepoint.analysis.typeset import markdown, write_comparison, write_thresholds
from threepoint.errors import UserError
from threepoint.methods import METHODS
from threepoint.resources import ROOT
from threepoint.study import published
from threepoint.study.manifest import MAIN, Study
from threepoint.study.presentation import PlotOptions, TableOptions, pick

COUNTS = {
    "stp": [300, 400, 500, 600, 700, None],
    "smtp": [100, 100, 200, 200, 200, 200],
    "btp": [None] * 6,
    "ars-v2t": [100, 200, 300, 400, 700, 800, 900],
}
MINE = "study: mine\nenvs: [Swimmer-v5, Hopper-v5]\nmethods: [stp, smtp, btp]\nseeds: 0-5\nepisodes: 800\n"


def made(text, folder=None):
    study = study_of(text)
    study = Study(folder, study.cells) if folder else study
    study.save()
    for run, job in study.runs().items():
        write_made_up_run(run, job, COUNTS[job.method][job.seed])
    return study.folder


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    return tp.load(made(MINE, tmp_path_factory.mktemp("mine")))


@pytest.fixture
def ours(tmp_path, monkeypatch):
    """Published studies with ARS and SMTP on Swimmer alone."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(published, "FOLDER", tmp_path / "ours")
    text = "study: a\nenvs: Swimmer-v5\nepisodes: 1000\n"
    made(text + "methods: ars-v2t\nseeds: 0-6", tmp_path / "ours" / MAIN)
    made(text + "methods: [ars-v2t, smtp]\nseeds: 0-5", tmp_path / "ours" / "engines-v5")


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    plt.close("all")


def test_the_tables_have_every_run_and_setting(results):
    assert len(results.runs) == 36 and len(results.curves) == 36 * 9
    assert results.thresholds["episodes_median"].tolist()[:2] == [550, 200]
    for row, job in zip(
        results.runs.to_dict("records"), Study.load(results.folder).runs().values(), strict=True
    ):
        assert all(
            row[name] == value for name, value in job.settings.items() if isinstance(value, int | float)
        )


def test_a_comparison_gives_the_ratio_the_chance_and_a_verdict(results):
    table = results.compare("SMTP", "stp")
    assert table["env"].tolist() == ["Swimmer-v5", "Hopper-v5"]
    row = table.iloc[0]
    assert row["ratio_low"] < row["ratio"] == 200 / 550 < row["ratio_high"] < 1
    assert (row["probability"], row["verdict"], row["against_reached"]) == (1, "better", 5)
    back = results.compare("stp", "smtp").iloc[0]
    assert (back["ratio_low"], back["verdict"]) == (pytest.approx(1 / row["ratio_high"]), "worse")
    assert (len(results.compare("smtp")), len(results.compare())) == (4, 6)


@pytest.mark.parametrize(
    ("counts", "columns", "verdict"),
    [
        ([100] * 6, {"status": ["missing"] + ["reached"] * 5}, "seeds missing"),
        ([100] * 6, {"threshold": 300.0}, "thresholds differ"),
        ([100] * 4, {}, "too few seeds"),
        ([400, 600] * 3, {}, "undecided"),
    ],
)
def test_no_winner_is_named_without_grounds(counts, columns, verdict):
    usual = {"repeats": 2, "threshold": 325.0, "max_steps": None}
    runs = pd.concat([cell("smtp", counts, **usual | columns), cell("stp", [500] * 6, **usual)])
    assert comparison_table(runs)["verdict"].tolist() == [verdict]


def test_without_a_threshold_the_best_returns_are_compared():
    usual = {"repeats": 1, "threshold": None, "max_steps": None}
    cells = [cell(name, [None] * 5, best_return=best, **usual) for name, best in (("a", 7.0), ("b", np.nan))]
    table = comparison_table(pd.concat([*cells, cell("c", [None] * 5, budget=10, **usual)]))
    assert table["verdict"].tolist() == ["better", "budgets differ", "budgets differ"]
    assert set(table["measure"]) == {"best_return"} and table["ratio"].isna().all()


def test_the_share_solved_counts_every_seed_and_ends_at_the_budget(results):
    stp = results.solved.query("env == 'Swimmer-v5' and method == 'stp'")
    assert stp["episodes"].tolist() == [0, 300, 400, 500, 600, 700, 800]
    assert (stp["share"] * 6).tolist() == [0, 1, 2, 3, 4, 5, 5]
    line = results.plot("solved", envs="swimmer", methods="stp").axes[0].lines[0]
    assert all(y * 6 == min(max(x // 100 - 2, 0), 5) for x, y in line.get_xydata())


def test_a_seed_that_ran_out_of_steps_widens_the_share_upwards():
    runs = cell("smtp", [None, 500], repeats=1, threshold=325.0, stopped_by="steps", episodes=[100, 500])
    assert solved_table(runs).iloc[-1][["episodes", "share", "share_high"]].tolist() == [500, 0.5, 1]


def test_the_comparison_is_written_for_reading_and_for_programs(results, tmp_path):
    text = write_comparison(results.runs, tmp_path)
    assert "SMTP, K = 2 (6/6) | BTP (0/6)" in text and "at most 0.25" in text
    assert len(pd.read_csv(tmp_path / "tables/comparison.csv")) == 6


@pytest.mark.parametrize("kind", ["reward", "solved", "repeats"])
def test_a_plot_leaves_rcparams_alone_and_fits_a_column(results, kind):
    before = dict(matplotlib.rcParams)
    figure = results.plot(kind, envs=["hopper"], log=True, width=3.25)
    figure.draw_without_rendering()
    assert dict(matplotlib.rcParams) == before
    drawn = figure.get_tightbbox()
    assert figure.get_figwidth() == 3.25 and drawn.x0 >= 0 and drawn.x1 <= 3.25
    assert min(text.get_fontsize() for text in figure.findobj(plt.Text) if text.get_text()) >= 7


def test_a_plot_goes_into_the_users_axes_and_nowhere_else(results):
    figure, (left, right) = plt.subplots(1, 2, figsize=(6, 2))
    assert results.plot("reward", envs="Hopper-v5", methods=["smtp", "stp"], log=True, ax=right) is figure
    assert right.get_legend_handles_labels()[1] == ["SMTP", "STP"] and right.get_xscale() == "log"
    assert not (left.lines or figure.legends) and len(plt.get_fignums()) == 1
    assert figure.get_size_inches().tolist() == [6, 2]
    with pytest.raises(UserError, match="needs 2 axes"):
        results.plot("reward", ax=left)


@pytest.mark.parametrize(
    ("band", "middle", "edges"),
    [
        ("range", 215, (100, 330)),
        ("std", 215, (215 - 115 * 1.2**0.5, 215 + 115 * 1.2**0.5)),
        ("quartiles", 215, (100, 330)),
        ("interval", 215, (100, 330)),
        (None, 215, None),
        ("off", 215, None),
    ],
)
def test_each_kind_of_band(results, band, middle, edges):
    """At 500 episodes three seeds of STP have 330, and three have 100."""
    (axes,) = results.plot("reward", envs="swimmer", methods="stp", band=band).axes
    assert np.interp(500, *axes.lines[0].get_data()) == pytest.approx(middle, abs=1)
    assert len(axes.collections) == bool(edges)
    if edges:
        x, y = axes.collections[0].get_paths()[0].vertices.T
        assert (y[abs(x - 500) < 6].min(), y[abs(x - 500) < 6].max()) == pytest.approx(edges, abs=4)


def test_a_curve_ends_where_its_runs_end(results):
    curves = results.curves.query("env == 'Swimmer-v5' and method == 'stp'")
    cut = curves[curves["episodes"] <= 200 + 100 * curves["seed"]]
    (axes,) = reward_figure(results.runs.query("env == 'Swimmer-v5' and method == 'stp'"), cut).axes
    line, *single_seeds, _ = axes.lines
    assert [each.get_xdata()[-1] for each in (line, *single_seeds)] == [400, 500, 600, 700]


def test_one_wild_seed_sets_no_axis(results):
    wild = results.curves.assign(
        eval_return=results.curves["eval_return"].mask(results.curves["seed"] == 0, -1e6)
    )
    for band in ("auto", "range"):
        low, high = reward_figure(results.runs, wild, options=PlotOptions(band=band)).axes[0].get_ylim()
        assert -100 < low < 100 and 330 < high < 400


@pytest.mark.parametrize("kind", ["reward", "solved", "repeats"])
def test_the_user_chooses_colours_labels_and_the_unit(results, kind):
    options = {
        "colors": {"STP": "tab:green"},
        "labels": {"stp": "Mine, $1"},
        "methods": "stp",
        "envs": "swimmer",
    }
    figure = results.plot(kind, against="env_steps", **options)
    (line, *_), (text, *_) = figure.legends[0].get_lines(), figure.legends[0].texts
    assert (line.get_color(), text.get_text()) == ("tab:green", r"Mine, \$1")
    axes = figure.axes[-1]
    assert max(axes.get_ylim() if kind == "repeats" else axes.get_xlim()) > 700_000
    with pytest.raises(UserError, match="not a colour"):
        results.plot(kind, colors={"stp": "greeen"})


def test_a_variant_keeps_its_colour_among_other_methods():
    alone, among = (
        panels.looks(pd.DataFrame({"method": names})) for names in (["heavy"], ["stp", "a", "heavy"])
    )
    assert alone["heavy"]["color"] == among["heavy"]["color"]


def test_several_studies_load_as_one(results):
    other = made(MINE.replace("study: mine", "study: other"))
    both = tp.load(results.folder, other)
    assert set(both.runs["study"]) == {results.folder.name, "other"}
    assert len(both.runs) == len(results.runs) + len(tp.load(other).runs)
    assert both.compare("smtp", "smtp@other")["probability"].tolist() == [0.5, 0.5]
    assert "SMTP (other)" in [text.get_text() for text in both.plot().legends[0].texts]


def test_no_two_methods_differ_by_colour_alone():
    looks = panels.looks(pd.DataFrame({"method": [*METHODS, *(f"variant-{index}" for index in range(20))]}))
    assert len({(look["marker"], look["fillstyle"]) for look in looks.values()}) == len(looks)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda results: results.plot("rewards"), "Did you mean 'reward'"),
        (lambda results: results.plot(method="smtp"), "Did you mean 'methods'"),
        (lambda results: results.plot(envs=[]), "the list is empty"),
        (lambda results: results.plot(band="sem"), "'quartiles'"),
        (lambda results: results.plot(envs="Hopper-v4"), "Did you mean 'Hopper-v5'"),
        (lambda results: results.compare("smpt", "stp"), "unknown method 'smpt'"),
        (lambda results: results.policy("hopper", "stp", seed=6), "only 0, 1, 2, 3, 4, 5"),
        (lambda results: results.policy("hopper", "stp", repeats=3), "has K = 4"),
        (lambda _: tp.load("published/replicaton"), "Did you mean 'replication'"),
        (lambda _: study_of(MINE + "plot: {methods: cma-es}"), "plot: .*unknown method 'cma-es'"),
        (lambda _: study_of(MINE + "baselines: ars-v3t"), "line 6.*unknown method 'ars-v3t'"),
    ],
)
def test_a_mistake_is_named(results, call, message):
    with pytest.raises(UserError, match=message):
        call(results)


def test_a_short_name_never_stands_for_one_of_two():
    assert pick("task", "hopper", ["Hopper2018-v0", "Hopper-v5"]) == "Hopper-v5"
    assert pick("task", "threepoint.tasks:Hopper2018-v0", ["Hopper2018-v0", "Hopper-v5"]) == "Hopper2018-v0"
    with pytest.raises(UserError, match="could be a:Mine or b:Mine"):
        pick("method", "mine", ["a:Mine", "b:Mine"])


def test_baselines_bring_all_their_seeds_cut_at_the_budget(ours):
    folder = made(MINE.replace("800", "700") + "baselines: [ars-v2t, smtp, cma-es]")
    results = tp.load(folder)
    borrowed = results.thresholds.dropna(subset="baseline")
    assert borrowed[["env", "method", "baseline", "budget", "seeds", "reached"]].to_numpy().tolist() == [
        ["Swimmer-v5", "ars-v2t", MAIN, 700, 7, 5],
        ["Swimmer-v5", "smtp-published", "engines-v5", 700, 6, 6],
    ]
    assert results.curves["episodes"].max() == 700 and not list(folder.glob("runs/*/ars-v2t"))
    assert results.compare("smtp", "ars-v2t")["ratio"].tolist() == [0.5]
    assert results.policy("swimmer", "ars-v2t", seed=6).env == "Swimmer-v5"
    assert "ARS V2-t (threepoint)" in markdown(results.thresholds) and "(threepoint)}" in results.latex()
    assert "SMTP (threepoint)" in [text.get_text() for text in results.plot().legends[0].texts]
    first, second = published.notices(Study.load(folder))
    assert "cma-es on Swimmer-v5" in first and "ars-v2t, smtp, cma-es on Hopper-v5" in second


def test_a_users_method_is_printed_under_its_label_without_its_module(ours, tmp_path):
    classes = (
        f"class {name}(Smtp):\n    label = {label!r}\n" for name, label in (("A", "$1 & 5%"), ("B", "SMTP"))
    )
    (tmp_path / "labelled.py").write_text(
        "from threepoint.methods.three_point import Smtp\n" + "".join(classes)
    )
    study = study_of("study: mine\nenvs: swimmer\nmethods: ['labelled:A', 'labelled:B']\nseeds: 0")
    study.save()
    for run, job in study.runs().items():
        write_made_up_run(run, job, 100)
    (tmp_path / "labelled.py").unlink()
    results = tp.load(study.folder)
    assert r"{\$1 \& 5\%} & {labelled:B}" in results.latex()
    assert [text.get_text() for text in results.plot("solved").legends[0].texts] == [
        r"\$1 & 5%",
        "labelled:B",
    ]


def test_a_baseline_goes_with_the_task_and_not_with_its_name(ours):
    rows = "tasks: {plain: {id: Swimmer-v5}, thrifty: {id: Swimmer-v5, ctrl_cost_weight: 0.5}}"
    study = study_of(f"study: mine\n{rows}\nenvs: [plain, thrifty]\nmethods: stp\nbaselines: ars-v2t")
    study.save()
    runs = tp.load(study.folder).runs
    assert set(runs.loc[runs["method"] == "ars-v2t", "env"]) == {"plain"}
    assert set(runs.loc[runs["ctrl_cost_weight"] == 0.5, "env"]) == {"thrifty"}


def test_a_baseline_is_not_compared_at_another_threshold_nor_taken_unfinished(ours):
    shutil.rmtree(next(published.FOLDER.glob("engines-v5/runs/*/smtp/*/seed3")))
    folder = made("study: mine\nenvs: Swimmer-v5\nmethods: stp\nthreshold: 200\nbaselines: [ars-v2t, smtp]")
    assert tp.load(folder).compare()[["against", "verdict"]].to_numpy().tolist() == [
        ["ars-v2t", "thresholds differ"]
    ]
    assert "keep their threshold" in list(published.notices(Study.load(folder)))[1]


def test_the_configs_options_shape_the_figures_and_the_latex_and_no_run(ours):
    shown = (
        "plot: {envs: hopper, methods: [SMTP, ars-v2t], log: true, band: none}\ntable: {transpose: true}\n"
    )
    text = MINE + "baselines: ars-v2t\n" + shown
    assert study_of(text).runs() == study_of(MINE).runs()
    results = tp.load(made(text))
    (axes,) = results.plot("reward").axes
    assert (axes.get_title(), axes.get_xscale(), len(axes.collections)) == ("Hopper-v5, K = 4", "log", 0)
    assert results.plot("reward", log=False).axes[0].get_xscale() == "linear"
    write_thresholds(results.thresholds, results.folder)
    assert "\\toprule\n{Method} &" in (results.folder / "tables/thresholds.tex").read_text()


@pytest.mark.parametrize("transpose", [False, True])
def test_the_latex_marks_the_best_on_each_task(results, transpose):
    text = results.latex(transpose=transpose)
    assert text.count(r"\textbf") == text.count(r"\textbf{200} (6/6)") == 2
    assert r"\textbf" not in results.latex(methods="smtp", transpose=transpose)


def crowded_table(methods):
    """Every cell of five tasks, with the longest counts that each has in the paper."""
    cells = []
    for row in thresholds.paper_table().itertuples():
        longest = max(int(entry) for entry in row[3:] if entry.isdigit())
        for index, method in enumerate(methods):
            seeds = 30 if longest < 100_000 else 10
            counts = [longest] * (seeds - 1) + [None] if index % 4 else [None] * seeds
            steps = 20_000_000 if index == 4 else None
            columns = {"env": f"{row.task}2018-v0", "threshold": float(row.threshold), "max_steps": steps}
            cells.append(cell(method, counts, 2 * longest, repeats=40, base_method="smtp", **columns))
    return thresholds.threshold_table(pd.concat(cells))


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex and booktabs")
def test_the_latex_fits_the_page_of_an_article(tmp_path):
    full, named = (
        crowded_table(METHODS),
        crowded_table(["my_module:WWMMWWMMWWMMWWMM", r"[a]|<b>$\x&#%^~", "x" * 64]),
    )
    floats = [latex(table, TableOptions(transpose=turn)) for table in (full, named) for turn in (False, True)]
    body = "".join(
        rf"\begin{{table}}\centering {text}\caption{{Ours.}}\end{{table}}\clearpage " for text in floats
    )
    body += rf"\hsize=3.25in {latex(full, TableOptions(width=3.25))}"
    preamble = r"\documentclass{article}\usepackage{booktabs}"
    (tmp_path / "a.tex").write_text(rf"{preamble}\begin{{document}}{body}\end{{document}}")
    log = subprocess.check_output(["pdflatex", "-interaction=nonstopmode", "a.tex"], cwd=tmp_path, text=True)
    assert [line for line in log.splitlines() if "Overfull" in line or "too large" in line] == []


def test_the_import_stays_light_and_loading_starts_no_simulator():
    code = """import sys, threepoint as tp
print(sorted({'pandas', 'matplotlib', 'gymnasium', 'pydantic'} & set(sys.modules)))
results = tp.load()
results.compare('smtp', 'stp'), results.latex(), results.plot('solved', envs=results.runs['env'][0])
print(len(results.runs) > 100, sorted({'mujoco', 'numba', 'torch'} & set(sys.modules)))"""
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "[]\nTrue []\n"


def test_the_examples_of_the_docs_run(tmp_path, monkeypatch):
    page = (ROOT / "docs" / "results.md").read_text()
    code, config = (re.search(rf"(?s)```{language}\n(.*?)```", page)[1] for language in ("python", "yaml"))
    monkeypatch.chdir(tmp_path)
    exec(code, names := {})
    assert names["action"].shape == (2,) and names["figure"].get_figwidth() == 3.25
    assert not list(published.notices(study_of(f"study: a\n{config}")))
