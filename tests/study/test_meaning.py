"""Forgiving spelling never makes two things one, and what is ambiguous or idle is reported."""

import re

import pytest
from support import study_of

from threepoint.errors import UserError
from threepoint.study.files import name_of, read_config, shipped_studies
from threepoint.study.plan import plan_study

HEAVY = "variants: {heavy: {method: smtp, momentum: 0.9}}\nmethods: [smtp, heavy]\n"


def planned(text):
    return study_of(f"study: a\n{text}")


def setting(key, text):
    return [cell.settings[key] for cell in planned(text).cells]


@pytest.mark.parametrize("order", [list, reversed])
def test_a_variant_inherits_from_the_one_that_it_refines(order):
    variants = ["a: {method: smtp, momentum: 0.9, step: 0.1}", "b: {method: a, step: 0.3}", "c: {method: b}"]
    text = f"methods: [a, b, c]\nvariants: {{{', '.join(order(variants))}}}\n"
    assert setting("momentum", text) == [0.9] * 3 and setting("step", text) == [0.1, 0.3, 0.3]
    assert setting("shift", text + "settings: {b: {shift: 2}}") == [0, 2, 2]
    assert setting("momentum", text + "settings: {c: {momentum: 0.7}, smtp: {momentum: 0}}") == [
        0.9,
        0.9,
        0.7,
    ]
    assert [cell.budget for cell in planned(text + "overrides: {methods: b, episodes: 7}").cells] == [
        1000,
        7,
        7,
    ]


@pytest.mark.parametrize("order", [list, reversed])
def test_the_more_specific_entry_wins_wherever_it_stands(order):
    blocks = ", ".join(order(["heavy: {step: 0.5}", "smtp: {step: 0.01}", "step: 7"]))
    assert setting("step", HEAVY + f"settings: {{{blocks}}}") == [0.01, 0.5]
    thresholds = ", ".join(order(["Hopper-v4: 1", "hopper: 2", "'*': 3"]))
    assert setting("threshold", f"envs: Hopper-v4, ant\nmethods: stp\nthreshold: {{{thresholds}}}") == [1, 3]


@pytest.mark.parametrize(
    ("env", "name"),
    [("Hopper-v4", "hopper"), ("user_tasks:Slide-v0", "Slide-v0"), ("user_tasks:Slide", "slide")],
)
def test_a_task_is_picked_without_its_version_or_module(env, name):
    study = planned(f"envs: ['{env}']\nthreshold: {{{name}: 500}}\noverrides: {{envs: {name}, episodes: 7}}")
    assert {(cell.settings["threshold"], cell.budget) for cell in study.cells} == {(500, 7)}
    assert study.notices == []


@pytest.mark.parametrize(
    ("defined", "asked"),
    [
        ("step-10", "step-1.0"),
        ("step-5", "step-.5"),
        ("k-1-2", "k-12"),
        ("s-1", "s--1"),
        ("s1e3", "s1e-3"),
        ("a", "a+"),
    ],
)
def test_punctuation_counts_in_a_number(defined, asked):
    with pytest.raises(UserError, match=re.escape(f"unknown method '{asked}'")):
        planned(f"variants: {{{defined}: {{method: stp}}}}\nmethods: [{asked}]")
    spelt = defined.upper().replace("-", "_", 1)
    assert planned(f"variants: {{{defined}: {{method: stp}}}}\nmethods: [{spelt}]").cells[0].name == defined


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("variants: {Heavy: {method: smtp}, heavy: {method: stp}}", "'Heavy' and 'heavy' would both be"),
        ("variants: {a_b: {method: smtp}, a-b: {method: stp}}", "'a_b' and 'a-b' would both be"),
        ("variants: {a-b: {method: smtp}, ab: {method: stp}}\nmethods: a.b", "could be 'a-b' or 'ab'"),
        ("variants: {a: {method: b}, b: {method: a}}", "in terms of itself"),
        ("settings: {smtp: {step: 1}, SMTP: {step: 2}}", "'smtp' and 'SMTP' are the same method"),
        ("threshold: {swimmer: 1, Swimmer-v5: 2}", "'swimmer' and 'Swimmer-v5' are the same task"),
        ("seeds: 42 123 456", "'42 123 456' is ambiguous"),
        ("seeds: [7, 1 000]", "'1 000' is ambiguous"),
        ("seeds: 0-1 500", "is ambiguous"),
        ("seeds: 0-1,500", "is ambiguous"),
        ("seeds: 1,000-1,003", "is ambiguous"),
        ("seeds: [1,000, 2]", "line 2: '1,000' is ambiguous"),
        ("settings:\n  step: 1,250", "'1,250' is ambiguous; write 1.250 or 1250"),
        ("settings:\n  shift: -1,250", "'-1,250' is ambiguous"),
        ("settings: {step: 0,5}", "Write decimals with a point"),
        ("settings: {btp: {blok: 4}}", "line 2: in the settings of btp, unknown key 'blok'"),
        ("settings: {btp: {block: many}}", "'many' is not a number"),
        ("variants: {idle: {method: stp, momentum: 0.9}}", "in the settings of stp, unknown key 'momentum'"),
        ("overrides: {envs: ant, settings: {stepp: 1}}", "Did you mean 'step'?"),
        ("overrides: {envs: ant, settings: {smpt: {step: 1}}}", "Did you mean 'smtp'?"),
        ("search: {stepp: [1, 2]}", "Did you mean 'step'?"),
        ("engine: lane", "Did you mean 'lanes'?"),
    ],
)
def test_what_could_be_read_two_ways_or_is_misspelt_is_refused(text, message):
    with pytest.raises(UserError, match=re.escape(message)):
        planned(text)


@pytest.mark.parametrize(
    ("typed", "clean"),
    [
        ("seeds: 0 1 5-6", "seeds: [0, 1, 5, 6]"),
        ("seeds: [100,200]", "seeds: [100, 200]"),
        ("seeds: 3,4, 5\nmax_steps: 1,000,000", "seeds: 3-5\nmax_steps: 1e6"),
        ("threshold: 3,120", "threshold: 3120"),
        ("settings:\n  threshold: 3,120", "threshold: 3120"),
        ("overrides: [&a {seeds: 4}, &b {seeds: 5, episodes: 9}, {<<: [*a, *b]}]", "seeds: 4\nepisodes: 9"),
    ],
)
def test_what_can_be_read_only_one_way_is_read(typed, clean):
    assert planned(typed) == planned(clean)


@pytest.mark.parametrize(
    ("text", "notice"),
    [
        ("threshold:", "line 2: 'threshold' has no value, so there is none"),
        ("threshold: {swimmer: }", "'threshold' has no value"),
        ("max_steps:", "'max_steps' has no value"),
        ("threshold: {hopper: 500}", "'threshold' has no effect, since it is for no cell"),
        ("settings: {btp: {block: 4}}", "'block' has no effect, since it is for no cell"),
        ("overrides:\n- {envs: ant, episodes: 5}", "line 3: 'episodes' has no effect"),
        ("overrides:\n- envs: swimmer\n- episodes: 5", "line 3: this override sets nothing"),
        ("overrides: {methods: stp, skip: true, seeds: 4}", "'seeds' has no effect"),
        (HEAVY + "settings: {heavy: {momentum: 0.1}}", "'momentum' has no effect, since another entry wins"),
        ("methods: btp\nrepeats: 4", "the method has no K"),
        ("envs: Pendulum-v1\nstop_at_threshold: true", "there is no threshold"),
        ("variants: {idle: {method: stp}}", "the variant 'idle' is not among the methods"),
        ("envs: Hopper-v4, hopper\nthreshold: {hopper: 5}", "stands for Hopper-v5, and not for Hopper-v4"),
    ],
)
def test_an_entry_without_effect_is_reported(text, notice):
    (found,) = planned(text).notices
    assert notice in found


def test_nothing_is_reported_of_what_is_plainly_meant(tmp_path):
    (tmp_path / "mine.yaml").write_text(HEAVY + "episodes: 5\nthreshold: none\nmax_steps: null")
    assert plan_study(read_config([tmp_path / "mine.yaml"], ["episodes=7"])).notices == []
    for name in shipped_studies():
        assert plan_study(read_config([], [f"study={name}", "seeds=0"]), fresh=True).notices == []


@pytest.mark.parametrize("stem", ["эксперимент", "published", "x" * 65])
def test_a_file_whose_name_cannot_be_the_studys_asks_for_one(tmp_path, stem):
    (path := tmp_path / f"{stem}.yaml").write_text("seeds: 0")
    with pytest.raises(UserError, match="Give it a line such as 'study: mine'"):
        read_config([path])
    assert name_of(read_config([path], ["study=b"])) == "b"


def test_a_name_that_has_lost_letters_is_pointed_out(tmp_path):
    (path := tmp_path / "опыт1.yaml").write_text("seeds: 0")
    assert "the study is called '1'" in plan_study(read_config([path])).notices[0]
