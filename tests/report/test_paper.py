"""./run paper through the real Snakemake, from nothing, in a copy of the checkout whose path has a space."""

import re
import shutil
from pathlib import Path

import pandas as pd
import pytest
from forked import run_module

ROOT = Path(__file__).parents[2]
THEORY = Path("results/published/theory/tables")
SOURCES = ["*/study.json", "*/runs-*.tar.xz", "tuning/tables/trials.csv"]
SOURCES += ["*/tables/replayed.csv", "*/tables/mujoco.csv"]
SOURCES += ["replication/tables/running-mean.csv", "replication/tables/ars-policies.csv"]
WORDS = ["README.md", "paper/facts.json", *(page.relative_to(ROOT) for page in ROOT.glob("docs/*.md"))]


@pytest.fixture
def checkout(tmp_path):
    folder = tmp_path / "my checkout"
    for name in ("src", "config", "workflow", "notebooks", "paper", "docs"):
        shutil.copytree(ROOT / name, folder / name)
    for name in ("Snakefile", "environment.yml", "profiles", "README.md"):
        shutil.copy(ROOT / name, folder, follow_symlinks=False)
    return folder


def paper(checkout, *arguments, status=0):
    """The output, and the rules in Snakemake's table of what it is about to run."""
    command, env = (
        ["paper", "--cores", "2", *arguments],
        {"PYTHONPATH": f"{checkout}/src:{checkout}/paper"},
    )
    ended_with, output = run_module("threepoint.workflow.launch", command, checkout, env)
    assert ended_with == status, output
    return output, set(re.findall(r"^(\w+) +\d+$", output, re.MULTILINE)) - {"paper", "total"}


def copy_the_sources(checkout):
    copies = []
    for source in (path for pattern in SOURCES for path in (ROOT / "results/published").glob(pattern)):
        (checkout / source.relative_to(ROOT)).parent.mkdir(parents=True, exist_ok=True)
        copies.append(shutil.copy(source, checkout / source.relative_to(ROOT)))
    return copies


def spoil_a_block(page):
    page.write_text(re.sub(r"(<!-- begin \S+ -->\n)", r"\1stale\n", page.read_text()))


def test_the_report_is_rebuilt_from_nothing_but_the_published_runs(checkout):
    sources = {path: (path.stat().st_mtime_ns, path.read_bytes()) for path in copy_the_sources(checkout)}
    spoil_a_block(checkout / "README.md")
    # Being newer than every source, these must not hide that all which leads to them is missing.
    for name in ("threepoint.pdf", "facts.json"):
        (checkout / "paper" / name).write_text("stale")

    output, rules = paper(checkout)
    assert "train" not in rules and "results/published/report" in output
    assert {path: (path.stat().st_mtime_ns, path.read_bytes()) for path in sources} == sources
    assert (checkout / "paper" / "threepoint.pdf").read_bytes().startswith(b"%PDF")
    for name in WORDS:
        assert (checkout / name).read_text() == (ROOT / name).read_text(), name
    tables = sorted(path.name for path in (checkout / THEORY).glob("*.csv"))
    assert len(tables) == 4
    for name in tables:  # the smallest errors depend on the processor's rounding
        made, committed = (pd.read_csv(root / THEORY / name) for root in (checkout, ROOT))
        pd.testing.assert_frame_equal(made, committed, atol=1e-3)
    assert "Nothing to be done" in paper(checkout)[0]

    spoil_a_block(checkout / "docs" / "btp.md")
    with (checkout / "paper" / "main.typ").open("a") as source:
        source.write('#relies-on(cell("Ant", "smtp").verdict, "untrue")\n')
    output, rules = paper(checkout, status=1)
    assert rules == {"pages", "pdf"} and "Rewrite the prose" in output
    assert (checkout / "docs" / "btp.md").read_text() == (ROOT / "docs" / "btp.md").read_text()

    next(checkout.glob("results/published/k-2018/runs-*.tar.xz")).unlink()
    rules = paper(checkout, "-n")[1]
    assert {"published_runs", "findings", "words", "experiments", "pdf", "pages"} <= rules
    assert not {"published_theory", "published_tuning"} & rules

    (checkout / "results/published/engines-v5/tables/mujoco.csv").unlink()
    assert "tables/mujoco.csv" in paper(checkout, "-n", status=1)[0]


def test_without_the_published_runs_it_says_so(checkout):
    output, _ = paper(checkout, status=2)
    assert "needs the repository's results/published" in output and "Traceback" not in output
