"""Installs into empty environments, which takes minutes: ./run test tests/install/check_install.py"""

import json
import os
import subprocess
import sys
import venv
from pathlib import Path

import pytest

from threepoint.study.settings import resolve_settings

ROOT = Path(__file__).parents[2]


@pytest.mark.parametrize("source", ["wheel", "git", "lowest versions"])
def test_it_works_outside_the_checkout(source, tmp_path):
    venv.create(tmp_path / "my env", with_pip=True)
    tools = tmp_path / "my env" / "bin"

    def call(tool, *arguments, cwd=tmp_path):
        env = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
        return subprocess.check_output([tools / tool, *arguments], cwd=cwd, env=env, text=True)

    if source == "wheel":
        subprocess.run(
            [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path], cwd=ROOT, check=True
        )
        call("pip", "install", next(tmp_path.glob("*.whl")))
    else:
        if source == "lowest versions":
            call("pip", "install", "uv")
            lowest = ["--resolution", "lowest-direct", "-r", ROOT / "pyproject.toml"]
            call("uv", "pip", "install", "--python", tools / "python", *lowest)
        call("pip", "install", f"git+{ROOT.as_uri()}")

    assert (
        float(call("python", "-c", "import threepoint as tp; print(tp.minimize(lambda x: x @ x, [1]).fun)"))
        < 1e-6
    )
    call("threepoint", "train", "swimmer", "--episodes", "6", "--out", "run")
    settings = json.loads((tmp_path / "run" / "run.json").read_text())["settings"]
    assert settings == resolve_settings("Swimmer-v5", "smtp", {})
    assert json.loads(call("threepoint", "evaluate", "run", "--episodes", "1", "--json"))["lengths"] == [1000]
    call("threepoint", "init", "my study")
    assert "| Swimmer-v5 |" in call("snakemake", "--cores", "2", cwd=tmp_path / "my study")
    assert len(list(tmp_path.glob("my study/results/mine/*/*.html"))) == 4
