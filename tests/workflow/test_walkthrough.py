"""Does what the walkthrough in docs/extending.md says, block by block, through real Snakemake jobs."""

import json
import re
import shlex
from pathlib import Path

import numpy as np
from forked import run_module

ROOT = Path(__file__).parents[2]
PROGRAMS = {"threepoint": "threepoint.cli", "snakemake": "snakemake"}
SMALLER = {"seeds: 0-4": "seeds: 0", "episodes: 1000": "episodes: 24"}
BLOCK = re.compile(
    r"(?:Save this as `(?P<file>[\w.]+)`:\n\n)?```(?P<language>\w+)\n(?P<text>.*?)```", re.DOTALL
)


def test_the_walkthrough(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    namespace, output = {}, ""
    walkthrough = (ROOT / "docs/extending.md").read_text().split("\n## ")[1]
    for block in BLOCK.finditer(walkthrough):
        text = block["text"]
        if block["file"]:
            Path(block["file"]).write_text("\n".join(SMALLER.get(line, line) for line in text.splitlines()))
        elif block["language"] == "python":
            exec(text, namespace)
        else:
            for program, *arguments in map(shlex.split, text.splitlines()):
                if program == "cd":
                    monkeypatch.chdir(*arguments)
                    continue
                status, printed = run_module(PROGRAMS[program], arguments, Path.cwd(), {})
                assert status == 0, printed
                output += printed

    assert "Resuming after 16 episodes" in output and "differs" not in output
    assert re.search(r"(?s)mine:Tbpsa .*\n.* smtp .*\nFigure: ", output)
    study, runs = Path("results/mine"), namespace["results"].runs
    trained = runs[runs["baseline"].isna()]
    assert len(trained) == 4 and set(trained["episodes"]) == {24}
    assert set(runs["method"]) - set(trained["method"]) == {"smtp", "ars-v2t"}

    syrup = study / "runs/syrup/tbpsa-net/k1/seed0"
    assert json.loads((syrup / "run.json").read_text())["engine"] == "lanes"
    with np.load(syrup / "policy.npz") as policy:
        assert policy["weights_0"].shape == (8, 8)
        assert b'viscosity="0.3"' in policy["files/xml_file/syrup.xml"].tobytes()
    assert Path("mine.pdf").stat().st_size and (study / "reports/comparison.html").exists()
    assert np.isfinite(namespace["reward"])

    Path("mine.py").write_text(Path("mine.py").read_text().replace("NaiveTBPSA", "TBPSA"))
    status, printed = run_module("snakemake", ["--cores", "2"], Path.cwd(), {})
    assert status == 2 and "mine.py has changed" in printed
