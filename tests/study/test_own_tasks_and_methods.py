"""A user's tasks with arguments, and their own methods, from the config or the flags to a run's identity."""

import importlib
import math
import shutil
import sys
from pathlib import Path

import gymnasium
import pytest
from support import stored, study_of

import threepoint
from threepoint.cli import main
from threepoint.errors import UserError
from threepoint.methods import own
from threepoint.runs.edits import require_unedited
from threepoint.runs.record import finished_record, read_record
from threepoint.study.arguments import from_flag
from threepoint.study.files import ConfigFile
from threepoint.study.manifest import Study
from threepoint.study.tuning import plan_tuning
from threepoint.study.yaml_file import parse_document
from threepoint.training.start import train

ROWS = """study: a
methods: smtp
tasks: {Thrifty: {id: hopper, ctrl_cost_weight: 0.5}}
envs: [thrifty, hopper]
"""
SHORT = ["--episodes=6", "--set=curve_episodes=1"]
MINE = """
from threepoint.methods.three_point import Stp, StpSettings

class MineSettings(StpSettings):
    step: float = 0.2
    ends: tuple[float, float] = (0, float("inf"))

class Mine(Stp):
    Settings = MineSettings
"""


@pytest.fixture(autouse=True)
def _in_the_users_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", [*sys.path])
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    write_method(MINE)
    yield
    write_method("")


def write_method(source):
    Path("ours.py").write_text(source)
    sys.modules.pop("ours", None)
    own.load.cache_clear()


def test_a_named_task_is_a_row_with_the_defaults_of_its_id():
    study = study_of(ROWS)
    thrifty, hopper = study.cells
    assert (thrifty.settings, thrifty.repeats) == (hopper.settings, hopper.repeats) and not study.notices
    folder, job = next(iter(study.runs().items()))
    assert str(folder) == "results/a/runs/Thrifty/smtp/k4/seed0"
    assert (job.env, job.task_arguments) == ("Hopper-v5", {"ctrl_cost_weight": 0.5})
    study.save()
    assert Study.load(study.folder) == study
    runs = threepoint.load(study.folder).runs.drop_duplicates("env").set_index("env")
    assert runs["ctrl_cost_weight"].dropna().to_dict() == {"Thrifty": 0.5} and len(runs) == 2


@pytest.mark.parametrize(
    ("entries", "thresholds"),
    [("thrifty: 1", [1, 3120]), ("hopper: 2", [2, 2]), ("thrifty: 1, hopper: 2", [1, 2])],
)
def test_an_id_picks_its_named_tasks_too_and_their_own_name_wins(entries, thresholds):
    cells = study_of(f"{ROWS}threshold: {{{entries}}}").cells
    assert [cell.settings["threshold"] for cell in cells] == thresholds


def test_the_default_shift_follows_the_alive_bonus():
    changed, usual = study_of(ROWS.replace("ctrl_cost_weight", "healthy_reward")).cells
    assert changed.settings["shift"] == usual.settings["shift"] / 2 > 0


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("3", 3),
        ("1e-3", 0.001),
        ("False", False),
        ("no", False),
        ("'no'", "no"),
        ("none", None),
        ("./a.xml", "./a.xml"),
        ("[0.7, inf]", [0.7, math.inf]),
        ("(-1, 2.0)", (-1, 2.0)),
        ("{1: a, '2': b, on: c}", {1: "a", "2": "b", "on": "c"}),
        ("{a: '1', b: 1}", {"a": "1", "b": 1}),
    ],
)
def test_an_argument_has_the_type_that_it_is_written_in(text, value):
    assert repr(from_flag(text, "a flag")) == repr(value)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("ctrl_cost_weight", "ctrl_cost_wieght", "line 3: Hopper-v5: unknown argument .* 'ctrl_cost_weight'"),
        ("0.5", "0,5", "Write decimals with a point"),
        (
            "ctrl_cost_weight: 0.5",
            "terminate_when_unhealthy: flase",
            "a value like True, not the text 'flase'",
        ),
        ("ctrl_cost_weight: 0.5", "xml_file: ./absent.xml", "absent.xml"),
        ("id: hopper, ", "", "needs an 'id'"),
        ("Thrifty:", "ant:", "'ant' stands for Ant-v5 already"),
        ("{Thrifty:", "{thrifty: {id: ant}, Thrifty:", "'thrifty' and 'Thrifty' are too much alike"),
        ("[thrifty", "[thirfty", "line 4: envs: unknown task 'thirfty'. Did you mean 'Thrifty'"),
        (
            "methods: smtp",
            "methods: ours:mine",
            "line 2: unknown method 'ours:mine'. Did you mean 'ours:Mine'",
        ),
    ],
)
def test_a_fault_is_named(old, new, message):
    with pytest.raises(UserError, match=message):
        study_of(ROWS.replace(old, new))


def test_a_models_content_is_part_of_the_identity_and_its_place_is_not(capfd):
    model = Path(gymnasium.__file__).parent / "envs/mujoco/assets/inverted_pendulum.xml"
    for name in ("a.xml", "b.xml"):
        shutil.copy(model, name)

    def run(*arguments):
        return main(["train", "InvertedPendulum-v5", "--engine=mujoco", *SHORT, "--out=run", *arguments])

    assert (
        run("--task-arg", "xml_file=./a.xml") == run("--task-arg", "xml_file=./b.xml", "--episodes=12") == 0
    )
    Path("b.xml").write_text(model.read_text().replace('gear="100"', 'gear="50"'))
    assert run("--task-arg", "xml_file=./b.xml") == 2
    assert (
        "the files or the registered arguments of InvertedPendulum-v5 have changed" in capfd.readouterr().err
    )
    assert run() == 2
    assert "the task's xml_file ./b.xml, not unset" in capfd.readouterr().err
    Path("b.xml").unlink()
    assert main(["verify", "run"]) == 0


def test_an_edit_to_what_was_registered_is_refused(monkeypatch, capfd):
    command = ["train", "awkward_tasks:Cart-v0", *SHORT, "--out=run"]
    assert main(command) == 0
    importlib.import_module("awkward_tasks")  # the run did so in a process of its own
    monkeypatch.setattr(gymnasium.spec("Cart-v0"), "kwargs", {"gain": 2})
    assert main(command) == 2 and "registered arguments" in capfd.readouterr().err


def test_a_study_and_the_flags_make_the_same_run_of_the_users_method_and_task():
    study = study_of("""
study: a
tasks: {strong: {id: awkward_tasks:Cart, gain: 2}}
envs: strong
methods: [ours:Mine, small]
variants: {small: {method: ours:Mine, step: 0.01}}
settings: {curve_episodes: 1, ours:Mine: {half_life: 5}}
seeds: 0
episodes: 6
""")
    assert [(cell.settings["step"], cell.settings["half_life"]) for cell in study.cells] == [
        (0.2, 5),
        (0.01, 5),
    ]
    folder, job = next(iter(study.runs().items()))
    assert str(folder) == "results/a/runs/strong/ours:Mine/k2/seed0"
    train(job, folder)
    assert finished_record(folder, job)["settings"] == job.settings
    command = ["train", "awkward_tasks:Cart", "--method=ours:Mine", *SHORT, "--set=half_life=5"]
    assert main([*command, "--task-arg=gain=2", "--out=same"]) == main([*command, "--out=plain"]) == 0
    assert stored(Path("same")) == stored(folder) and stored(Path("plain"))[0] != stored(folder)[0]
    assert main(["verify", str(folder)]) == 0


def test_an_edited_method_is_never_taken_for_the_old_one():
    text = "study: a\nenvs: user_tasks:Slide\nmethods: [ours:Mine]\nseeds: 0\nepisodes: 6"
    (study := study_of(text)).save()
    ((folder, job),) = study.runs().items()
    train(job, folder)
    write_method(MINE.replace("0.2", "0.3"))
    with pytest.raises(UserError, match=r"ours\.py has been edited since this run was planned"):
        train(job, folder)
    with pytest.raises(UserError, match=f"ours.py has changed.*delete {folder.parents[1]}"):
        require_unedited(read_record(folder), folder)
    shutil.rmtree(folder.parents[1])
    assert study_of(text).cells[0].settings["step"] == 0.3


def test_both_can_be_tuned():
    text = ROWS.replace("smtp", "[ours:Mine]") + "trials: 2\nsearch: {step: [0.1, 0.4]}"
    search = plan_tuning([ConfigFile.of(parse_document(text, "mine.yaml"))]).searches[0]
    assert (search.env, search.name) == ("Thrifty", "ours:Mine")
    assert [(trial.settings["step"], trial.repeats) for trial in search.trials] == [(0.4, 4), (0.1, 4)]
    assert search.trials[0].job(1000).task_arguments == {"ctrl_cost_weight": 0.5}
