"""Opens the published tables and the findings for a notebook, from wherever it is run."""

from pathlib import Path

from smtp_report.findings.stored import Findings, find
from smtp_report.published import Published
from threepoint.analysis.notebook import locate
from threepoint.analysis.runs import write_tables
from threepoint.study.manifest import MANIFEST, Study


def open_report(folder: str | Path) -> tuple[Path, Published, Findings]:
    """A fresh clone lacks the curves and the findings, which are then made from the published runs."""
    folder = locate(folder)
    for manifest in folder.parent.glob(f"*/{MANIFEST}"):
        if not (manifest.parent / "tables" / "curves.csv").exists():
            write_tables(Study.load(manifest.parent))
    published, findings = Published(folder.parent), folder / "findings.json"
    return folder, published, Findings.load(findings) if findings.exists() else find(published)
