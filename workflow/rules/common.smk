import hashlib
import os
import shlex
import sys
from functools import cache
from importlib.metadata import version

from threepoint.resources import ROOT
from threepoint.study import cost
from threepoint.workflow import rungs, stamps
from threepoint.workflow.context import WorkflowPlan

# The Snakefile of a folder from `threepoint init` names its own default study.
PLAN = WorkflowPlan(config, lambda: workflow.cores, globals().get("DEFAULT_STUDY"))
STUDY, TUNING = PLAN.study.folder, PLAN.tuning_folder

# For the first page of `snakemake --report`.
config["results"] = PLAN.in_use

# `run_module` runs one with this interpreter, activated or not. Through exec, a job is Snakemake's own child,
# and so notices its death.
shell.prefix(
    f'set -euo pipefail; run_module() {{{{ exec {shlex.quote(sys.executable)} -m "$@"; }}}}; '
    'job() {{ run_module threepoint.workflow "$@"; }}; '
)

# The software that the jobs need. They share the environment that Snakemake runs in, so --sdm is refused.
ENVIRONMENT = str(ROOT / "environment.yml")

# Code that shapes tables and figures. An edit to it redraws them, and simulates nothing.
PACKAGE = Path(sys.modules["threepoint"].__file__).parent


def digest(folder, *patterns):
    """By content, because a fresh clone has arbitrary modification times."""
    files = sorted(path for pattern in patterns for path in folder.glob(pattern))
    return hashlib.sha256(b"".join(path.read_bytes() for path in files)).hexdigest()


def code_digest(*patterns):
    return digest(PACKAGE, *patterns)


ANALYSIS_CODE = code_digest("analysis/*.py", "style.py")


def notebook(name):
    """The copy beside the Snakefile of a folder from `threepoint init`, or else the installed one."""
    copy = Path(workflow.basedir, "notebooks", f"{name}.ipynb")
    return str(copy if copy.exists() else ROOT / "notebooks" / copy.name)


def in_report(path, caption, category):
    return report(
        path,
        caption=str(ROOT / "workflow" / "report" / f"{caption}.rst"),
        category=category,
        labels={"file": Path(path).name},
    )


def figure(folder, name, category="Figures"):
    return [f"{folder}/figures/{name}.pdf", in_report(f"{folder}/figures/{name}.png", name, category)]


def reports(folder, name):
    stem = f"{folder}/reports/{name}"
    return {"notebook": f"{stem}.ipynb", "html": in_report(f"{stem}.html", "notebook", "Notebooks")}


def batch(wildcards):
    """The runs behind a training job."""
    return PLAN.batch(JOB.format(**wildcards))


def longest_first(wildcards):
    return int(batch(wildcards).seconds)


# Before 9.17, a priority cannot depend on the job.
TRAINING_PRIORITY = longest_first if int(version("snakemake").split(".")[1]) >= 17 else 0


def rung_table(search, rung):
    return f"{search.folder(TUNING)}/rung{rung}.csv"


def rung_before(wildcards):
    """As an input, it keeps a rung from reading that ranking while it is made again."""
    if (rung := int(wildcards.rung)) == 0:
        return []
    return list(checkpoints.rung.get(task=wildcards.task, method=wildcards.method, rung=rung - 1).output)


def rung_trials(wildcards):
    """Every trial at the first rung; later, the best of the rung before, once that has been ranked."""
    search, rung = PLAN.searches[wildcards.task, wildcards.method], int(wildcards.rung)
    if rung == 0:
        return search, rung, list(range(len(search.trials)))
    return rungs.entrants(search, rung, *rung_before(wildcards))


def rung_inputs(wildcards):
    search, rung, trials = rung_trials(wildcards)
    return PLAN.rung_inputs(rung_table(search, rung), search, rung, trials)


@cache
def all_rungs():
    searches = PLAN.searches.values()
    tables = [rung_table(search, rung) for search in searches for rung in range(search.last_rung + 1)]
    trials = f"{TUNING}/tables/trials.csv"
    return {
        "rungs": tables,
        "trigger": PLAN.trigger(trials, stamps.matches(trials, stamps.fingerprint(tables))),
    }
