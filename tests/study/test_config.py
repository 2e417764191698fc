import csv
import json
import math
import re

import pytest
from support import shipped_searches, study_of

from threepoint.errors import UserError
from threepoint.methods import METHODS
from threepoint.resources import CONFIG
from threepoint.study import cost
from threepoint.study.files import ConfigFile, read_config, shipped_studies
from threepoint.study.manifest import Study
from threepoint.study.plan import plan_study
from threepoint.study.tuning import plan_tuning
from threepoint.study.yaml_file import MAX_BYTES, parse_document

CLEAN = """\
study: mine
envs: [Hopper-v5]
methods: [smtp-is]
seeds: [0, 1, 2]
repeats: [2]
episodes: 10000
settings:
  smtp-is: {step: 0.001}
"""
AS_JSON = {
    "study": "mine",
    "envs": ["Hopper-v5"],
    "methods": ["smtp-is"],
    "seeds": [0, 1, 2],
    "repeats": [2],
    "episodes": 1e4,
    "settings": {"smtp-is": {"step": 1e-3}},
}


def from_file(tmp_path, content, *assignments, name="mine.yaml"):
    (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return plan_study(read_config([tmp_path / name], assignments))


def from_flags(*assignments):
    return plan_study(read_config([], assignments))


def test_the_clean_config_means_what_it_says():
    study = study_of(CLEAN)
    (cell,) = study.cells
    assert (cell.env, cell.method, cell.repeats, cell.seeds) == ("Hopper-v5", "smtp-is", 2, [0, 1, 2])
    assert (cell.budget, cell.settings["step"], cell.settings["threshold"]) == (10_000, 0.001, 3120)
    assert str(next(iter(study.runs()))) == "results/mine/runs/Hopper-v5/smtp-is/k2/seed0"


@pytest.mark.parametrize(
    "content",
    [
        *(CLEAN.encode(encoding) for encoding in ("utf-8-sig", "utf-16")),
        "\ufeff# étude\n".encode("utf-16-be") + CLEAN.encode("utf-16-be"),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("\n", " \t\n"),
        json.dumps(AS_JSON),
        json.dumps(AS_JSON, indent="\t").encode("utf-16"),
        CLEAN.replace("[Hopper-v5]", "hopper"),
        CLEAN.replace("Hopper-v5", "HOPPER-V5"),
        CLEAN.replace("smtp-is", "SMTP_IS"),
        *(CLEAN.replace("10000", budget) for budget in ("1e4", "10,000", "10_000", "'10000'", "10000.0")),
        *(CLEAN.replace("[0, 1, 2]", seeds) for seeds in ("0-2", "0, 1, 2", "[2, 0..1]", "\n- 0\n- 1\n- 2")),
        CLEAN.replace("[2]", "2"),
        CLEAN.replace("0.001", "1e-3"),
        CLEAN.replace("smtp-is: {step: 0.001}", "step: .001"),
        CLEAN.replace("study: mine\n", "---\n"),
        "\n".join(reversed(CLEAN.replace("settings:\n ", "settings: {").replace("01}", "01}}").splitlines())),
    ],
    ids=lambda content: "",
)
def test_however_it_is_saved_or_typed_the_study_is_the_same(tmp_path, content):
    found, clean = from_file(tmp_path, content), study_of(CLEAN)
    assert found == clean
    assert [job.digest for job in found.runs().values()] == [job.digest for job in clean.runs().values()]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (("# étude\n" + CLEAN).encode("cp1252"), "Save it as UTF-8"),
        (CLEAN.encode("utf-32"), "Save it as UTF-8"),
        (CLEAN.encode("utf-16-le"), "Save it as UTF-8"),
        (CLEAN.replace("  smtp", "\u00a0\u00a0smtp"), "line 8: it has a no-break space"),
        (CLEAN + "overrides: {episodes: 10,000}", "line 9: between braces a comma ends a value"),
        ("a: " + "[" * 100_000, "levels|nesting"),
    ],
    ids=lambda content: "",
)
def test_what_yaml_cannot_read_is_refused_with_its_cause(tmp_path, content, cause):
    with pytest.raises(UserError, match=cause):
        from_file(tmp_path, content)


def test_flags_give_the_same_study_and_win_over_the_file(tmp_path):
    flags = ["study=mine", "envs=hopper", "methods=[smtp-is]", "seeds=0,1,2", "repeats=2", "episodes=10,000"]
    assert from_flags(*flags, "settings={smtp-is: {step: '1e-3'}}") == study_of(CLEAN)
    assert from_file(tmp_path, CLEAN, "episodes=50").cells[0].budget == 50


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("episodes:", "epsiodes:", "line 6: unknown key 'epsiodes'. Did you mean 'episodes'?"),
        ("repeats:", "K:", "K is called 'repeats'"),
        ("repeats: [2]", "seeds: [5]", "line 5: duplicate key 'seeds', first given on line 4. Keep one."),
        ("[0, 1, 2]", "[]", "line 4: seeds: the list is empty; give at least one value"),
        ("[0, 1, 2]", "", "line 4: seeds: the list is empty"),
        ("[0, 1, 2]", "[0, 1, 1]", "line 4: seeds: 1 is listed twice"),
        ("[0, 1, 2]", "[-1]", "line 4: seeds: it should be greater than or equal to 0"),
        ("[0, 1, 2]", "1,000", "line 4: seeds: '1,000' is ambiguous"),
        ("[0, 1, 2]", "5-2", "runs backwards"),
        ("[0, 1, 2]", "0-99999999999999999999999", "limit of 50,000 jobs"),
        (
            "Hopper-v5",
            "Hopper-v1",
            "line 2: envs: the task 'Hopper-v1' is retired. Use 'Hopper-v5', or 'Hopper2018-v0'",
        ),
        ("Hopper-v5", "Hopper-v3", "is retired. Use 'Hopper-v5', or 'Hopper2018-v0'"),
        ("Hopper-v5", "Hoper", "line 2: envs: unknown task 'Hoper'. Did you mean 'Hopper-v5'?"),
        ("Hopper-v5", "hopper, Hopper-v5", "'Hopper-v5' is listed twice"),
        ("Hopper-v5", "'nowhere:Env-v0'", "cannot import the task's module 'nowhere'"),
        ("[smtp-is]", "[smpt]", "line 3: unknown method 'smpt'. Did you mean 'smtp'?"),
        ("[smtp-is]", "[stp, STP]", "line 3: methods: 'stp' is listed twice"),
        ("smtp-is: {", "smtp-iss: {", "line 8: unknown method 'smtp-iss'"),
        ("step:", "stepp:", "line 8: in the settings of smtp-is, unknown key 'stepp'. Did you mean 'step'?"),
        (
            "step: 0.001",
            "momentum: 1",
            "line 8: in the settings of smtp-is, momentum: it should be less than 1",
        ),
        ("0.001", "'0,001'", "write decimals with a point"),
        ("0.001", ".nan", "is not a number"),
        ("0.001", "1e999", "finite"),
        ("10000", "10.000", "line 6: episodes: '10.000' is ambiguous"),
        ("10000", "0", "line 6: episodes: it should be greater than or equal to 1"),
        ("10000", "2.5", "is not a whole number"),
        ("10000", "true", "is not a number"),
        (
            "  smtp-is",
            "\tsmtp-is",
            "line 8: found character that cannot start any token",
        ),
        ("[2]", "[2", "line 6"),
        (CLEAN, "", "is empty"),
        (CLEAN, "- stp", "'key: value' lines"),
        (CLEAN, "a: &a [*a]", "levels"),
        (CLEAN, "overrides: [{skip: yes}]", "nothing to run"),
        (CLEAN, "overrides:\n- env: hopper", "line 2: unknown key 'env'. Did you mean 'envs'?"),
        (CLEAN, "variants:\n  stp: {method: smtp}", "line 2: a variant needs a name that no method has"),
        (CLEAN, "seeds: 0-20000\nrepeats: [1, 2]", "limit of 50,000 jobs"),
        (CLEAN, "study: ful", "unknown study 'ful'. Did you mean 'full'?"),
    ],
    ids=lambda value: value[:20],
)
def test_a_fault_is_named_with_its_place_and_cure(tmp_path, old, new, message):
    with pytest.raises(UserError, match=re.escape(message)):
        from_file(tmp_path, CLEAN.replace(old, new))


@pytest.mark.parametrize(
    "name", ["../up", "/root", "..", "a b", "$(touch x)", "a;b", "{x}", r"\input", "<b>", "-n"]
)
def test_a_name_cannot_be_anything_but_a_name(name):
    for text in (
        f"study: {json.dumps(name)}\nseeds: 0",
        f"variants: {{{json.dumps(name)}: {{method: stp}}}}",
    ):
        with pytest.raises(UserError, match="cannot be a name"):
            study_of(text)


@pytest.mark.parametrize("name", ["2024", "no", "1e3", "007"])
def test_a_name_stays_text(name):
    assert study_of(f"study: {name}\nseeds: 0").folder.name == name


def test_limits_on_a_config(tmp_path):
    with pytest.raises(UserError, match="limit of 256 kB"):
        from_file(tmp_path, CLEAN + "#" * MAX_BYTES)
    doubling = "".join(f"a{n + 1}: &a{n + 1} [{', '.join([f'*a{n}'] * 9)}]\n" for n in range(9))
    with pytest.raises(UserError, match="over 100,000 values"):
        from_file(tmp_path, "a0: &a0 x\n" + doubling)


def test_what_is_left_out_is_the_papers_k_and_a_method_without_k_runs_once():
    cells = study_of("study: a\nenvs: [swimmer, hopper, ant]\nmethods: smtp").cells
    assert [cell.repeats for cell in cells] == [2, 4, 40]
    cells = study_of("study: a\nmethods: [stp, ARS (V2-t)]\nrepeats: [4, 8]").cells
    assert [(cell.method, cell.repeats) for cell in cells] == [("stp", 4), ("stp", 8), ("ars-v2t", 1)]


def test_overrides_and_variants():
    cells = study_of("""
study: a
envs: [swimmer, hopper]
methods: [stp, heavy]
variants: {heavy: {method: smtp, momentum: 0.9}}
settings: {step: 0.5, smtp: {step: 0.25, momentum: 0.1}}
overrides:
  - {envs: hopper, episodes: 7}
  - {envs: hopper, methods: stp, skip: true}
""").cells
    found = [
        (cell.env, cell.name, cell.budget, cell.settings["step"], cell.settings.get("momentum"))
        for cell in cells
    ]
    assert found == [
        ("Swimmer-v5", "stp", 1000, 0.5, None),
        ("Swimmer-v5", "heavy", 1000, 0.25, 0.9),
        ("Hopper-v5", "heavy", 7, 0.25, 0.9),
    ]


def test_a_threshold_comes_from_the_config_or_the_spec_or_is_none():
    text = "study: a\nmethods: stp\nenvs: [Pendulum-v1, InvertedPendulum-v5, Walker2d-v5]\n"

    def thresholds(extra):
        return [cell.settings["threshold"] for cell in study_of(text + extra).cells]

    assert thresholds("") == [None, 950, None]
    assert thresholds("threshold: {pendulum: -200, inverted_pendulum: none}") == [-200, None, None]
    assert thresholds("threshold: 1e3") == [1000] * 3


def test_a_further_seed_or_method_changes_no_other_job():
    before = study_of(CLEAN).runs()
    after = study_of(CLEAN.replace("2]\nrep", "2, 3]\nrep").replace("[smtp-is]", "[stp, smtp-is]")).runs()
    assert len(after) == 8 and all(after[folder].digest == job.digest for folder, job in before.items())


def test_the_manifest_opens_again(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    study = study_of(CLEAN)
    study.save()
    assert Study.load(study.folder) == study


def test_full_is_the_papers_grid_at_twice_its_counts():
    cells = {(cell.env, cell.name): cell for cell in from_flags("study=full").cells}
    with (CONFIG / "published-episodes.csv").open() as file:
        for row in csv.DictReader(file):
            for method in METHODS:
                cell, published = cells[f"{row['task']}-v5", method], row.get(method, "")
                assert cell.budget >= 2 * int(published if published.isdigit() else 1)
                assert cell.settings["threshold"] == float(row["threshold"]) and len(cell.seeds) == 5
    assert {cell.budget for cell in from_flags("study=full", "episodes=9").cells} == {9}


def test_tuning_and_reported_seeds_are_disjoint():
    reported = {
        seed
        for name in shipped_studies()
        if not name.startswith("search")
        for cell in from_flags(f"study={name}").cells
        for seed in cell.seeds
    }
    tuning = {
        seed
        for search in shipped_searches().values()
        for seed in (*search.trials[0].seeds, *search.final_seeds)
    }
    tuning |= {seed for cell in from_flags("study=search-2018").cells for seed in cell.seeds}
    assert max(reported) < 1000 <= min(tuning)
    with pytest.raises(UserError, match="greater than or equal to 1000"):
        plan_tuning([ConfigFile.of(parse_document("tuning_seeds: [3]", "mine.yaml"))])


def test_stp_and_smtp_get_the_same_trials():
    by_task = {}
    for search in shipped_searches().values():
        if METHODS[search.name].has_repeats:
            steps = [t.settings["step"] / (1 - t.settings.get("momentum", 0)) for t in search.trials]
            rest = [(t.budget, t.seeds, t.settings["half_life"], t.settings["shift"]) for t in search.trials]
            rest += [search.keep_until, search.final_seeds, search.widenings]
            pair = search.env, "2018" in search.env and search.name.endswith("-is")
            first_steps, first_rest = by_task.setdefault(pair, (steps, rest))
            assert steps == pytest.approx(first_steps, rel=0.01) and rest == first_rest
    assert len(by_task) == 15


def test_a_search_covers_its_space_and_spares_what_is_fixed():
    text = (
        "envs: swimmer\nmethods: stp\ntrials: 7\nsettings: {half_life: 5}\nsearch: {step: {log: [0.01, 1e6]}}"
    )
    (search,) = plan_tuning([ConfigFile.of(parse_document(text, "mine.yaml"))]).searches
    assert sorted(round(math.log10(trial.settings["step"])) for trial in search.trials) == list(range(-1, 6))
    assert {trial.settings["half_life"] for trial in search.trials} == {5}
    with pytest.raises(UserError, match="line 5: a search space is"):
        plan_tuning([ConfigFile.of(parse_document(text.replace("0.01", "0"), "mine.yaml"))])


def test_only_a_bottleneck_gets_threads():
    jobs = list(study_of("study: a\nenvs: [humanoid, Pendulum-v1]\nmethods: smtp\nseeds: 0").runs().values())
    humanoid, pendulum = jobs
    assert cost.local_threads(humanoid, cost.core_seconds(humanoid), cores=4) == 4
    assert cost.local_threads(humanoid, 100 * cost.core_seconds(humanoid), cores=32) == 1
    assert cost.local_threads(pendulum, cost.core_seconds(pendulum), cores=32) == 1
