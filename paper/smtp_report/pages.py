"""The generated blocks of the README and the docs, each between <!-- begin NAME --> and <!-- end -->."""

import re
from collections.abc import Mapping
from pathlib import Path

from threepoint.errors import UserError, unknown

_BLOCK = re.compile(r"(<!-- begin (\S+) -->\n).*?(<!-- end -->|(?=<!-- begin )|\Z)", re.DOTALL)


def outdated_pages(root: Path, blocks: Mapping[str, str]) -> dict[Path, str]:
    """The text that each of them should have."""
    texts = {page: page.read_text("utf-8") for page in pages(root)}
    filled = {page: _filled(page, text, blocks) for page, text in texts.items()}
    return {page: text for page, text in filled.items() if text != texts[page]}


def pages(root: Path) -> list[Path]:
    return [root / "README.md", *sorted(root.glob("docs/*.md"))]


def _filled(page: Path, text: str, blocks: Mapping[str, str]) -> str:
    def fill(found: re.Match[str]) -> str:
        if found[2] not in blocks:
            raise UserError(f"{page}: {unknown('block', found[2], blocks)}")
        if not found[3]:  # the prose after it would be lost
            raise UserError(f"{page}: the block {found[2]!r} has no <!-- end -->.")
        return f"{found[1]}{blocks[found[2]]}\n{found[3]}"

    return _BLOCK.sub(fill, text)
