"""Starts Snakemake for ./run: on all cores, and with the TRPO extra if the study needs it."""

import json
import os
import runpy
import subprocess
import sys
from pathlib import Path

from threepoint.errors import UserError, report_errors
from threepoint.methods import METHODS
from threepoint.resources import ROOT
from threepoint.study.files import read_config
from threepoint.study.plan import plan_study
from threepoint.study.tuning import plan_tuning
from threepoint.workflow.call import CONFIG_VARIABLE, split_config
from threepoint.workflow.startup import collect_garbage_seldom

ONLY_LOOKING = {"-n", "--dry-run", "--dryrun", "--lint", "--dag", "--rulegraph", "--report", "-h", "--help"}


def launch(arguments: list[str]) -> None:
    files, assignments, rest = split_config(arguments)
    config = read_config(files, assignments)
    cells = (
        [search.trials[0] for search in plan_tuning(config).searches]
        if "tune" in rest
        else plan_study(config).cells
    )
    if not ONLY_LOOKING.intersection(rest) and any(cell.method == "trpo-nn" for cell in cells):
        _install_trpo()
    if not any(argument.startswith(("-c", "--cores", "-j", "--jobs", "--profile")) for argument in rest):
        rest = ["--cores", "all", *rest]
    flags = [*(f"--configfile={file}" for file in files), *(f"--config={text}" for text in assignments)]
    os.environ[CONFIG_VARIABLE] = json.dumps(flags)
    # A folder from `threepoint init` has a Snakefile of its own, beside the user's notebooks.
    home = Path() if Path("Snakefile").exists() and Path("study.yaml").exists() else ROOT
    profile = [] if (home / "profiles").exists() else [f"--workflow-profile={ROOT}/workflow/profiles/default"]
    sys.argv[1:] = ["--snakefile", str(home / "Snakefile"), *profile, *rest]
    runpy.run_module("snakemake", run_name="__main__")


def _install_trpo() -> None:
    try:
        METHODS["trpo-nn"].check_installed()
    except UserError:
        if not (ROOT / "run").exists():  # an installed package is not ours to change
            raise
        if subprocess.run([ROOT / "run", "install", "trpo"], check=False).returncode:
            raise UserError("the extra for trpo-nn did not install; the same command tries again.") from None


if __name__ == "__main__":
    collect_garbage_seldom()
    sys.exit(report_errors(lambda: launch(sys.argv[1:])))
