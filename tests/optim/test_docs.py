import re
from pathlib import Path


def test_the_examples_of_the_library_page_run():
    page = (Path(__file__).parents[2] / "docs/library.md").read_text(encoding="utf-8")
    examples = re.findall(r"```python\n(.*?)```", page, flags=re.DOTALL)
    assert examples
    namespace = {}
    for example in examples:
        assert "assert " in example
        exec(example, namespace)
