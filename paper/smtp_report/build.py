"""The steps of ./run paper that are no notebook. Each reads what the one before it wrote."""

import json
from pathlib import Path
from typing import Any

from smtp_report.pages import outdated_pages
from threepoint.errors import UserError
from threepoint.storage import check_format, write_whole

FORMAT = 1  # of the blocks
PUBLISHED = Path("results", "published")
FINDINGS, BLOCKS = PUBLISHED / "report" / "findings.json", PUBLISHED / "report" / "blocks.json"
TABLES = PUBLISHED / "report" / "tables"
FACTS, PDF = Path("paper", "facts.json"), Path("paper", "threepoint.pdf")


def write_findings(root: Path) -> None:
    from smtp_report.findings.stored import find
    from smtp_report.published import Published

    find(Published(root / PUBLISHED)).save(root / FINDINGS)


def write_words(root: Path) -> None:
    from smtp_report.findings.stored import Findings
    from smtp_report.words.blocks import blocks, tables
    from smtp_report.words.facts import facts

    found = Findings.load(root / FINDINGS)
    content: dict[Path, Any] = {FACTS: facts(found), BLOCKS: {"format": FORMAT, "blocks": blocks(found)}}
    texts = {path: json.dumps(each, indent=1, ensure_ascii=False) + "\n" for path, each in content.items()}
    texts |= {TABLES / f"{name}.csv": each.to_csv(index=False) for name, each in tables(found).items()}
    write_whole({root / path: text.encode() for path, text in texts.items()})


def write_pdf(root: Path) -> None:
    import typst

    try:  # Typst's own fonts give the same bytes on every machine.
        pdf = typst.compile(str(root / "paper" / "main.typ"), root=str(root), ignore_system_fonts=True)
    except typst.TypstError as error:
        raise UserError(f"the report does not compile:\n{error.diagnostic}") from None
    write_whole({root / PDF: pdf})


def write_pages(root: Path) -> None:
    write_whole({page: text.encode() for page, text in outdated_pages(root, _blocks(root)).items()})


def pages_are_current(root: Path) -> bool:
    """Whether they hold the blocks that were last generated."""
    try:
        return not outdated_pages(root, _blocks(root))
    except UserError:  # the job will name the cause, unless new blocks have removed it
        return False


def _blocks(root: Path) -> dict[str, str]:
    try:
        content = json.loads((root / BLOCKS).read_bytes())
        check_format(content["format"], FORMAT, root / BLOCKS)
        return dict(content["blocks"])
    except (OSError, KeyError, TypeError, ValueError):
        raise UserError(f"{root / BLOCKS} is missing or damaged. Delete it, and run ./run paper.") from None


STEPS = {"findings": write_findings, "words": write_words, "pdf": write_pdf, "pages": write_pages}
