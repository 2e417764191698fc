"""What the workflow says when it ends."""

from collections.abc import Iterator
from pathlib import Path

from threepoint.errors import UserError
from threepoint.study import limits
from threepoint.study.manifest import Study


def outputs(folder: Path) -> str:
    """The table, and where the rest is."""
    texts = (folder / "tables" / name for name in ("thresholds.md", "winners.yaml"))
    lines = [path.read_text() for path in texts if path.exists()]
    return "\n".join([*lines, *_listing(folder, "tables/[!.]*", "figures/*.p[dn][fg]", "reports/*.html")])


def _listing(folder: Path, *patterns: str) -> Iterator[str]:
    for pattern in patterns:
        if paths := sorted(folder.glob(pattern)):
            yield f"{Path(pattern).parent.name.capitalize()}:"
            yield from (f"  {path}" for path in paths)


def write_partial_tables(folder: Path) -> str:
    """Tabulate the runs that have finished, with the others marked as missing."""
    from threepoint.analysis.runs import gather
    from threepoint.analysis.thresholds import threshold_table
    from threepoint.analysis.typeset import markdown, write_thresholds

    study = Study.load(folder)
    table = threshold_table(gather(study)[0])
    lines = [markdown(table)]
    if cut := limits.count_provisional(study.runs()):
        lines.append(limits.notice(cut))
    try:
        write_thresholds(table, folder)
        # The report is outdated now, and its absence has the workflow make the whole table again.
        if table["missing"].any() or cut:
            (folder / "reports" / "thresholds.html").unlink(missing_ok=True)
        lines.append(f"Wrote {folder}/tables/thresholds.csv, .md and .tex")
    except (UserError, OSError) as error:
        lines.append(
            f"It is not saved in {folder}/tables: {getattr(error.__cause__ or error, 'strerror', error)}."
        )
    return "\n".join(lines)
