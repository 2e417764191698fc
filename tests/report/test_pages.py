import pytest
from smtp_report.pages import outdated_pages

from threepoint.errors import UserError

BLOCKS = {"verdict": "2 of 17", "overview": r"| a \| b | \1 |"}
CURRENT = "".join(f"Prose.\n<!-- begin {name} -->\n{text}\n<!-- end -->\n" for name, text in BLOCKS.items())


@pytest.mark.parametrize(
    "text", [CURRENT.replace("17", "18"), CURRENT.replace("2 of 17\n", ""), CURRENT.replace("| a", "| c")]
)
def test_a_page_gets_its_blocks_back_and_keeps_its_prose(tmp_path, text):
    (tmp_path / "docs").mkdir()
    (tmp_path / "README.md").write_text(CURRENT)
    (page := tmp_path / "docs" / "page.md").write_text(text)
    assert outdated_pages(tmp_path, BLOCKS) == {page: CURRENT}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CURRENT.replace("verdict", "verdikt"), "Did you mean 'verdict'"),
        (CURRENT.replace("<!-- end -->", "", 1), "'verdict' has no <!-- end -->"),
        (CURRENT.removesuffix("<!-- end -->\n"), "'overview' has no <!-- end -->"),
    ],
)
def test_a_misspelt_or_unclosed_block_is_refused(tmp_path, text, message):
    (tmp_path / "README.md").write_text(text)
    with pytest.raises(UserError, match=message):
        outdated_pages(tmp_path, BLOCKS)
