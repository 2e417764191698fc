import hashlib
import os
import shlex
import sys

from threepoint.report.build import pages_are_current
from threepoint.resources import ROOT
from threepoint.study import cost, published
from threepoint.workflow import rungs, stamps
from threepoint.workflow.context import Context

# The Snakefile of a folder from `threepoint init` names its own default study.
PLAN = Context(workflow, globals().get("DEFAULT_STUDY"))
STUDY, TUNING = PLAN.study.folder, PLAN.tuning_folder

# For the first page of `snakemake --report`.
config["results"] = PLAN.in_use

# `job` runs with this interpreter, activated or not. Through exec, a job is Snakemake's own child,
# and so notices its death.
shell.prefix(
    f'set -euo pipefail; job() {{{{ exec {shlex.quote(sys.executable)} -m threepoint.workflow "$@"; }}}}; '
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
        path, caption=f"../report/{caption}.rst", category=category, labels={"file": Path(path).name}
    )


def figure(folder, name, category="Figures"):
    return [f"{folder}/figures/{name}.pdf", in_report(f"{folder}/figures/{name}.png", name, category)]


def reports(folder, name):
    stem = f"{folder}/reports/{name}"
    return {"notebook": f"{stem}.ipynb", "html": in_report(f"{stem}.html", "notebook", "Notebooks")}


def gathered(study):
    return [f"{PUBLISHED}/{study}/tables/{name}.csv" for name in ("runs", "curves")]


def all_gathered(wildcards):
    return [path for study in PLAN.published_studies(PUBLISHED) for path in gathered(study.name)]


def current_pages(wildcards):
    """A block that was edited by hand is filled again."""
    if not pages_are_current(ROOT):
        PLAN.call.force(rules.pages.output[0])
    return rules.pages.output


def batch(wildcards):
    """The runs behind a training job."""
    return PLAN.batch(JOB.format(**wildcards))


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


def rung_markers(wildcards):
    search, rung, trials = rung_trials(wildcards)
    return PLAN.trial_markers(rung_table(search, rung), search, rung, trials)


def all_rungs(wildcards):
    searches = PLAN.searches.values()
    tables = [rung_table(search, rung) for search in searches for rung in range(search.last_rung + 1)]
    if PLAN.call.is_main:
        PLAN.keep_current(f"{TUNING}/tables/trials.csv", stamps.fingerprint(tables))
    return tables
