import os
import re
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import nbformat
import pytest
from forked import run_module

from threepoint.cli import main

ROOT = Path(__file__).parents[2]

# Stands in for Python: it makes an "environment" of itself, and logs or fails what pip would do.
FAKE_PYTHON = """#!/bin/bash
case "$*" in
--version) echo "Python 3.$MINOR.0" ;;
*version_info*) "$REAL_PYTHON" -c "import sys, shutil; sys.version_info = (3, $MINOR, 0)"$'\n'"$2" ;;
*_base_executable*) echo "$0" ;;
"-m venv --clear"*) rm -rf "$4" && mkdir -p "$4/bin" && cp "$0" "$4/bin/python" ;;
"-m pip"*) echo "${@: -1}" >> "$LOG"; [ -z "$INTERRUPT" ] ;;
*) echo "ran $*" ;;
esac
"""


def output(*command):
    return subprocess.check_output(command, text=True)


@pytest.fixture
def run_script(tmp_path):
    checkout = tmp_path / "my checkout"
    checkout.mkdir()
    for path in [ROOT / "run", ROOT / "pyproject.toml", *ROOT.glob("*.lock")]:
        shutil.copy(path, checkout)
    (tmp_path / "python").write_text(FAKE_PYTHON)
    (tmp_path / "python").chmod(0o755)

    def run(*arguments, **env):
        (log := tmp_path / "log").write_text("")
        env = os.environ | {"PYTHON": str(tmp_path / "python"), "LOG": str(log), "MINOR": "12"} | env
        env["REAL_PYTHON"] = sys.executable
        result = subprocess.run([checkout / "run", *arguments], env=env, capture_output=True, text=True)
        return result, [Path(line).name for line in log.read_text().splitlines()]

    return run


def test_too_old_a_python_gets_a_message(run_script):
    result, installed = run_script(MINOR="9")
    assert result.returncode == 2 and not installed
    assert "needs Python 3.11 or newer" in result.stderr and "Python 3.9.0" in result.stderr


def test_a_python_without_wheels_needs_a_compiler_or_gives_way_to_another(run_script, tmp_path):
    result, installed = run_script(MINOR="14", CC="no-such-compiler")
    assert result.returncode == 2 and not installed and "3.11, 3.12 and 3.13 work" in result.stderr

    (tools := tmp_path / "bin").mkdir()
    for minor, name in (14, "python3"), (13, "python3.13"):
        (tools / name).write_text(FAKE_PYTHON.replace("$MINOR", str(minor)))
        (tools / name).chmod(0o755)
    run_script("install", PYTHON="", PATH=f"{tools}:{os.environ['PATH']}", CC="true")
    assert output(tmp_path / "my checkout/.venv/bin/python", "--version") == "Python 3.13.0\n"


def test_the_install_s_lock_is_one_that_nfs_grants_and_its_failure_is_told(run_script, tmp_path):
    (flock := tmp_path / "flock").write_text('#!/bin/bash\necho >&"$1" && [ -z "$NO_LOCKS" ]\n')
    flock.chmod(0o755)
    path = f"{tmp_path}:{os.environ['PATH']}"
    assert "no lock" not in run_script("install", PATH=path)[0].stderr
    result, installed = run_script("install", "trpo", PATH=path, NO_LOCKS="yes")
    assert "no lock" in result.stderr and installed == ["requirements-trpo.lock"]


def test_an_interrupted_install_repairs_itself_and_a_whole_one_is_kept(run_script, tmp_path):
    everything = ["pip", "requirements.lock", "my checkout"]
    assert run_script(INTERRUPT="yes")[0].returncode != 0
    result, installed = run_script("-n")
    assert installed == everything and result.stdout == "ran -m threepoint.workflow.launch -n\n"
    result, installed = run_script("lab", "--no-browser")
    assert installed == [] and re.fullmatch(r"ran -m jupyterlab .*notebooks --no-browser\n", result.stdout)
    assert run_script("install", "trpo", INTERRUPT="yes")[0].returncode != 0
    assert run_script("install", "trpo")[1] == [*everything, "requirements-trpo.lock"]
    assert run_script("install", "trpo")[1] == []
    (tmp_path / "my checkout" / "requirements.lock").write_text("numpy==2.4.6\n")
    assert run_script()[1] == everything


def test_the_wheel_carries_the_workflow_and_the_defaults(tmp_path):
    """With this environment's dependencies; tests/install tries an empty one."""
    subprocess.run(
        [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path], cwd=ROOT, check=True
    )
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path / "site")
    study = tmp_path / "my study"

    def python(module, *arguments, cwd=tmp_path):
        status, output = run_module(module, arguments, cwd, {"PYTHONPATH": str(tmp_path / "site")})
        assert status == 0, output
        return output

    (tmp_path / "where.py").write_text("from threepoint.resources import ROOT; print(ROOT)")
    assert python("where").startswith(str(tmp_path))
    python("threepoint.cli", "init", study)
    (study / "study.yaml").write_text(
        "envs: pendulum\nmethods: ars-v2t\nseeds: 0\nepisodes: 16", encoding="utf-16"
    )
    notebook = nbformat.read(study / "notebooks" / "thresholds.ipynb", as_version=4)
    notebook.cells.append(nbformat.v4.new_code_cell("print('an edit of', 'my own')"))
    nbformat.write(notebook, study / "notebooks" / "thresholds.ipynb")
    assert "Pendulum-v1 " in python("snakemake", "--cores", "2", "--until", "thresholds", cwd=study)
    page = (study / "results/study/reports/thresholds.html").read_text().partition("<body")[2]
    assert "an edit of my own" in page and "Pendulum-v1" in page and "import" not in page
    notebooks = [
        {path.name: path.read_bytes() for path in root.glob("notebooks/*.ipynb")}
        for root in (ROOT, tmp_path / "site/threepoint/bundled")
    ]
    assert notebooks[0] == notebooks[1]
    assert (study / "profiles" / "slurm" / "config.yaml").exists()


def test_init_overwrites_nothing(tmp_path, capsys):
    (tmp_path / "study.yaml").write_text("mine")
    assert main(["init", str(tmp_path)]) == 2
    assert "exists already" in capsys.readouterr().err
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("study.yaml", "mine")]
