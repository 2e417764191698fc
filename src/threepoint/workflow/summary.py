"""What the workflow says when it ends."""

import csv
from pathlib import Path

from threepoint import terminal
from threepoint.errors import UserError
from threepoint.study import limits
from threepoint.study.manifest import Study

_MOST_ROWS = 48


def outputs(folder: Path, is_study: bool) -> str:
    """The result in short, and where the rest is."""
    table, winners = (folder / "tables" / name for name in ("thresholds.csv", "winners.yaml"))
    lines = [overview(table)] if is_study and table.exists() and _is_current(table) else []
    if winners.exists():
        lines += [
            winners.read_text(),
            f"To use them, add {winners} to the --configfile of a study with a new name.",
        ]
    figures = [folder / "figures" / f"{name}.png" for name in ("reward-episodes", "trials")]
    lines += [f"Figure: {path}" for path in figures if path.exists()]
    if places := [f"{name}/" for name in ("tables", "figures", "reports") if (folder / name).is_dir()]:
        lines.append(f"All results: {', '.join(places)} in {folder}")
    return "\n".join(lines)


def _is_current(table: Path) -> bool:
    """A call may have stopped at the runs' table."""
    runs = table.with_name("runs.csv")
    return runs.exists() and runs.stat().st_mtime <= table.stat().st_mtime


def overview(thresholds: Path) -> str:
    """A line for each cell, with the paper's count beside ours."""
    with thresholds.open(encoding="utf-8") as file:
        cells = list(csv.DictReader(file))
    with_paper = any(cell["published"] for cell in cells)
    header = ["Task", "Method", "K", "Mean best return", "Reached", "Median episodes", "Paper"][
        : 6 + with_paper
    ]
    rows = [_row(cell)[: len(header)] for cell in cells[:_MOST_ROWS]]
    if len(cells) > _MOST_ROWS:
        rows.append([f"and {len(cells) - _MOST_ROWS:,} more"])
    with (console := terminal.console()).capture() as captured:
        console.print(terminal.table(header, rows))
    note = "Episodes are those to the threshold; > means that at most half of the seeds reached it by then."
    return "\n".join([*map(str.rstrip, captured.get().splitlines()), "", note])


def _row(cell: dict[str, str]) -> list[str]:
    def whole(text: str) -> str:
        return f"{float(text):,.0f}" if text[-1:].isdigit() else text

    reached = median = ""
    if int(cell["missing"]):
        median = f"{cell['missing']} missing"
    elif cell["threshold"]:
        reached = f"{cell['reached']}/{cell['seeds']}"
        in_episodes = cell["budget"] and not (cell["max_steps"] or cell.get("max_paper_episodes"))
        median = whole(cell["episodes_median"]) or (
            f">{whole(cell['budget'])}" if in_episodes else ">its budget"
        )
    best = f"{float(cell['best_return_mean']):,.1f}" if cell["best_return_mean"] else ""
    return [cell["env"], cell["method"], cell["repeats"], best, reached, median, whole(cell["published"])]


def write_partial_tables(folder: Path, brief: bool = False, save: bool = True) -> str:
    """Tabulate the runs that have finished, with the others marked as missing."""
    from threepoint.analysis.runs import gather
    from threepoint.analysis.thresholds import threshold_table
    from threepoint.analysis.typeset import markdown, write_thresholds

    study = Study.load(folder)
    table = threshold_table(gather(study)[0])
    lines = [markdown(table)]
    if cut := limits.count_provisional(study.runs()):
        lines.append(limits.notice(cut))
    if not save:
        return "\n".join(lines)
    try:
        write_thresholds(table, folder)
        # The report is outdated now, and its absence has the workflow make the whole table again.
        if table["missing"].any() or cut:
            (folder / "reports" / "thresholds.html").unlink(missing_ok=True)
        if brief:
            lines[0] = overview(folder / "tables" / "thresholds.csv")
        lines.append(f"Wrote {folder}/tables/thresholds.csv, .md and .tex")
    except (UserError, OSError) as error:
        lines.append(
            f"It is not saved in {folder}/tables: {getattr(error.__cause__ or error, 'strerror', error)}."
        )
    return "\n".join(lines)
