from smtp_report.build import pages_are_current
from threepoint.errors import UserError
from threepoint.study import published
from threepoint.workflow.context import without_traceback

PUBLISHED = os.path.relpath(published.FOLDER)
PAPER, REPORT, THEORY = os.path.relpath(ROOT / "paper"), f"{PUBLISHED}/report", f"{PUBLISHED}/theory"
RECORDS = "*/study.json", "*/runs-*.tar.xz"
FINDINGS_CODE = ANALYSIS_CODE + digest(ROOT / "paper" / "smtp_report", "findings/*.py", "*.py")
WORDS_CODE = ANALYSIS_CODE + digest(ROOT / "paper" / "smtp_report", "**/*.py")


def gathered(study):
    return [f"{PUBLISHED}/{study}/tables/{name}.csv" for name in ("runs", "curves")]


@without_traceback
def all_gathered(wildcards):
    if not published.names():
        raise UserError("the paper needs the repository's results/published.")
    if Path(REPORT) not in PLAN.in_use:
        PLAN.in_use.append(Path(REPORT))
    return [path for name in published.names() for path in gathered(name)]
