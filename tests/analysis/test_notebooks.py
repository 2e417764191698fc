import json
import re
import shutil

import matplotlib
import matplotlib.pyplot as plt
import pytest
from support import study_of, write_made_up_run

from threepoint.analysis.notebook import locate
from threepoint.resources import ROOT
from threepoint.runs.packed import packed_runs
from threepoint.study import published
from threepoint.study.manifest import MAIN

SOURCES = {path.name: path for place in (ROOT, ROOT / "paper") for path in place.glob("notebooks/*.ipynb")}
EXECUTED = sorted(published.FOLDER.glob("*/reports/*.ipynb"))


def code(notebook):
    cells = json.loads(notebook.read_bytes())["cells"]
    return [
        "".join(cell["source"])
        for cell in cells
        if cell["cell_type"] == "code" and "injected-parameters" not in cell["metadata"].get("tags", [])
    ]


def run(cells):
    with matplotlib.rc_context():
        exec("\n".join(cells), names := {})
    plt.close("all")
    return names


@pytest.fixture
def project(tmp_path, monkeypatch):
    (tmp_path / "Snakefile").touch()
    (tmp_path / "notebooks").mkdir()
    monkeypatch.chdir(tmp_path / "notebooks")
    return tmp_path


def test_a_study_is_found_from_every_folder(project, monkeypatch):
    assert locate("results/mine") == project / "results/mine"
    for name in ("results/mine/reports", "moved/reports", "moved/tables"):
        (project / name).mkdir(parents=True)
    for start in (".", "notebooks", "results/mine/reports", "moved/reports"):
        monkeypatch.chdir(project / start)
        assert locate("results/mine", MAIN) == project / ("moved" if "moved" in start else "results/mine")


def test_without_its_study_a_notebook_shows_a_copy_of_a_published_one(project, capsys):
    copy = locate("results/tuning", "tuning")
    assert (copy / "tables/trials.csv").exists() and not copy.is_relative_to(ROOT)
    assert "shows published/tuning" in capsys.readouterr().out
    assert len(packed_runs(locate("results/mine", "control-2018"))) == 5


@pytest.mark.parametrize(
    ("name", "output"),
    [
        ("thresholds", "tables/thresholds.tex"),
        ("comparison", "tables/comparison.csv"),
        ("rewards", "figures/reward-steps.pdf"),
        ("repeats", "figures/effect-of-k.pdf"),
    ],
)
def test_a_studys_notebook_runs_from_its_own_folder(project, monkeypatch, name, output):
    monkeypatch.chdir(project)
    study = study_of("study: quick\nenvs: swimmer\nmethods: smtp\nseeds: 0")
    study.save()
    for folder, job in study.runs().items():
        write_made_up_run(folder, job, 100)
    monkeypatch.chdir(project / "notebooks")
    run(code(ROOT / "notebooks" / f"{name}.ipynb"))
    assert (project / study.folder / output).exists() and not list((project / "notebooks").iterdir())


def test_a_notebook_of_the_report_runs_from_its_own_folder_in_a_fresh_clone(project):
    remade = shutil.ignore_patterns("curves.csv", "findings.json", "figures")
    shutil.copytree(published.FOLDER, project / "results/published", ignore=remade)
    run(code(SOURCES["btp.ipynb"]))
    assert list(project.glob("results/published/report/figures/*.pdf"))


@pytest.mark.parametrize("source", sorted(SOURCES.values()), ids=lambda path: path.stem)
def test_every_notebook_looks_for_its_folder(source):
    assert any(call in "".join(code(source)) for call in ("locate(folder", "open_report(folder"))


@pytest.mark.parametrize("executed", EXECUTED, ids=lambda path: path.stem)
def test_a_committed_report_is_of_todays_notebook_and_has_no_trace_of_its_making(executed):
    assert code(executed) == code(SOURCES[executed.name]), "run ./run paper"
    text = executed.read_text()
    assert '"output_type"' in text and '"output_type": "error"' not in text and str(ROOT) not in text
    assert not re.search(r'_time"|iopub| at 0x|"T_[0-9a-f]{5}', text), "each ./run paper would change it"
