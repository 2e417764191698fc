import re
from pathlib import Path

import pytest
from support import small_job, stored, study_of

from threepoint.methods import METHODS
from threepoint.study.schema import Override, StudyFile
from threepoint.training.start import train

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "config" / "README.md", *ROOT.glob("docs/*.md")]


def example(page, language):
    return re.search(rf"```{language}\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)[1]


def method_examples():
    reference = (ROOT / "docs/extending.md").read_text().partition("\n## A method\n")[2]
    return re.findall(r"```python\n(.*?)```", reference, re.DOTALL)


def test_the_example_method_trains_and_extends(tmp_path, monkeypatch):
    namespace = {}
    exec(method_examples()[0], namespace)
    monkeypatch.setitem(METHODS, "climber", namespace["Climber"])
    for folder, budget in [("a", 100), ("a", 200), ("b", 200)]:
        record = train(small_job("climber", "user_tasks:Slide-v0", budget), tmp_path / folder)
    assert stored(tmp_path / "a") == stored(tmp_path / "b")
    assert record["policy_return"] > float(stored(tmp_path / "b")[0].splitlines()[1].split(b",")[-1])


def test_the_example_optimiser_trains_and_extends(tmp_path, monkeypatch):
    namespace = {}
    exec(method_examples()[1], namespace)
    monkeypatch.setitem(METHODS, "hansen", namespace["Hansen"])
    for folder, budget in [("a", 20), ("a", 40), ("b", 40)]:
        train(small_job("hansen", "user_tasks:Slide-v0", budget), tmp_path / folder)
    assert stored(tmp_path / "a") == stored(tmp_path / "b")


def test_the_example_study_is_valid():
    assert len(study_of(example("config/README.md", "yaml")).runs()) == 45


def test_every_key_and_setting_is_documented():
    models = [StudyFile, Override, *(kind.Settings for kind in METHODS.values())]
    documented = set(re.findall(r"`(\w+)", (ROOT / "config" / "README.md").read_text()))
    assert {key for model in models for key in model.model_fields} <= documented


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_somewhere(page):
    links = re.findall(r'(?:\]\(|src=")(?!http|#)([^)#"]+)', page.read_text())
    assert [link for link in links if not (page.parent / link).exists()] == []
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#([^)]+)\)", page.read_text()):
        headings = re.findall(r"^#+ (.*)", (page.parent / (path or page.name)).read_text(), re.MULTILINE)
        assert anchor in [re.sub(r"[^\w -]", "", text.lower()).replace(" ", "-") for text in headings]
