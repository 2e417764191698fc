"""A user's method, task or model gives the right result under default settings, or one message."""

import html
import json
import shutil
import subprocess
from pathlib import Path

import gymnasium
import numpy as np
import pytest
from forked import run_module
from nbconvert.filters import markdown2html_mistune
from support import stored

import threepoint as tp
from threepoint import typed_json
from threepoint.analysis.runs import read_table, write_tables
from threepoint.analysis.typeset import markdown
from threepoint.cli import main
from threepoint.runs.record import read_record
from threepoint.study.manifest import Study

ASSETS = Path(gymnasium.__file__).parent / "envs/mujoco/assets"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(Path(__file__).with_name("users_code.py"), "mine.py")
    return tmp_path


def train(out, env="mine:Disc", *flags, method="smtp", episodes=60):
    return main(["train", env, f"--method={method}", f"--episodes={episodes}", f"--out={out}", *flags])


def same(one, other):
    """The curves, and the weights: the policies' files also name their tasks."""
    weights = (np.load(Path(run, "policy.npz"))["weights"] for run in (one, other))
    return stored(Path(one))[0] == stored(Path(other))[0] and np.array_equal(*weights)


def edit(path, old, new):
    assert old in Path(path).read_text()
    Path(path).write_text(Path(path).read_text().replace(old, new, 1))


def study(folder, config, status=0):
    if not Path("Snakefile").exists():
        main(["init", "."])
    Path("study.yaml").write_text(f"study: mine\nepisodes: 60\n{config}")
    ended, output = run_module("snakemake", ["--cores", "1", "--until", "gather"], folder, {})
    assert ended == status, output
    return output


@pytest.mark.parametrize(
    ("method", "reference"),
    [
        ("Tidy", "Tidy"),
        ("Mutating", "Rounding"),
        ("Swallowing", "Tidy"),
        ("GloballyRandom", "GloballyRandom"),
    ],
)
def test_a_method_that_is_extended_makes_the_run_of_a_careful_one(method, reference):
    assert (
        train("parts", method=f"mine:{method}", episodes=21) == train("parts", method=f"mine:{method}") == 0
    )
    assert train("whole", method=f"mine:{reference}") == 0
    assert stored(Path("parts")) == stored(Path("whole"))
    assert main(["verify", "parts"]) == 0


def test_what_is_stored_comes_back_as_it_went_in():
    value = {
        1: (2, [3.0, None]),
        "$array": np.int8(4),
        (5, "6"): {"7": np.ones((2, 1), np.float32)},
        None: "",
    }
    arrays = {}
    assert repr(typed_json.loads(typed_json.dumps(value, arrays), arrays)) == repr(value)


@pytest.mark.parametrize(
    ("env", "method", "flags", "cause"),
    [
        ("mine:Disc", "mine:Idle", [], "has simulated nothing"),
        ("mine:Disc", "mine:KeepsASet", [], "holds a value of the type set"),
        ("mine:Disc", "mine:StartsAtNan", [], "first policy"),
        ("mine:Normalised", "smtp", [], "statistics outlive an episode"),
        ("hopper", "smtp", ["--task-arg=frame_skip=-1"], "from 1 up"),
        ("hopper", "smtp", ["--task-arg=healthy_z_range=[2, 1]"], "a low end and then a high one"),
        ("halfcheetah", "smtp", ["--task-arg=xml_file=./limp.xml"], "negative damping"),
        ("halfcheetah", "smtp", ["--task-arg=xml_file=./free.xml", "--set=clip=true"], "has no ctrlrange"),
    ],
)
def test_what_cannot_work_gets_one_message(env, method, flags, cause, capfd):
    model = (ASSETS / "half_cheetah.xml").read_text()
    Path("limp.xml").write_text(model.replace('damping="6"', 'damping="-6"'))
    Path("free.xml").write_text(model.replace('<motor ctrllimited="true" ctrlrange="-1 1"/>', ""))
    assert train("run", env, *flags, method=method) == 2
    said = capfd.readouterr().err
    assert cause in said.splitlines()[-1] and "Traceback" not in said and not Path("run/run.json").exists()


@pytest.mark.parametrize("hard", [False, True])
def test_a_task_that_exits_is_a_failed_run(hard, capfd):
    assert train("run", "mine:Exiting", f"--task-arg=hard={hard}") == 1
    assert ("exited with status 0" if hard else "SystemExit: 0, in line") in capfd.readouterr().err


@pytest.mark.parametrize("task", ["Wandering", "Once"])
def test_every_command_works_with_an_awkward_simulator(task, folder):
    assert train("plain") == train("run", f"mine:{task}", "--task-arg=files=[]") == 0
    assert same("run", "plain") and Path.cwd() == folder
    assert main(["verify", "run"]) == main(["evaluate", "run", "--episodes=1"]) == 0


def test_a_run_is_the_same_in_any_company(folder):
    study(folder, "envs: mine:Once\nmethods: [mine:Remembering]\nseeds: 0-2")
    assert train("alone", "mine:Once", "--seed=2", method="mine:Remembering") == 0
    run = Path("results/mine/runs/mine:Once-v0/mine:Remembering/k1/seed2")
    assert stored(run) == stored(Path("alone"))
    lines = (run / "train.log").read_text().splitlines()
    assert len(lines) == len(set(lines))


def test_a_task_gets_the_keys_that_were_given():
    every_hour = ", ".join(f"{hour}: 3" for hour in range(1, 11))
    assert (
        train("plain", episodes=1)
        == train("dear", "mine:Disc", f"--task-arg=fees={{{every_hour}}}", episodes=1)
        == 0
    )
    plain, dear = (read_record(Path(run))["policy_return"] for run in ("plain", "dear"))
    assert dear == pytest.approx(3 * plain) and main(["verify", "dear"]) == 0


def test_files_in_a_list_travel_with_the_policy():
    for name, fee in ("a.txt", "1"), ("b.txt", "2"):
        Path(name).write_text(fee)
    assert train("run", "mine:Disc", "--task-arg=files=[./a.txt, ./b.txt]") == 0
    Path("a.txt").unlink(), Path("b.txt").write_text("100")
    assert main(["verify", "run"]) == 0


def test_a_mesh_beside_an_included_file_travels_with_the_policy():
    Path("parts").mkdir()
    Path("parts/rock.obj").write_text(
        "v 0 0 0\nv 1 0 0\nv 0 1 0\nv 0 0 1\nf 1 3 2\nf 1 2 4\nf 1 4 3\nf 2 3 4\n"
    )
    Path("parts/assets.xml").write_text('<mujoco><asset><mesh file="rock.obj"/></asset></mujoco>')
    model = (ASSETS / "inverted_pendulum.xml").read_text()
    Path("mine.xml").write_text(model.replace("</mujoco>", '<include file="parts/assets.xml"/></mujoco>'))
    assert (
        train("run", "InvertedPendulum", "--task-arg=xml_file=./mine.xml", "--engine=mujoco", episodes=6) == 0
    )
    shutil.rmtree("parts")
    assert main(["evaluate", "run", "--episodes=1"]) == 0


@pytest.mark.parametrize("left_from_before", [False, True])
def test_a_file_that_the_task_writes_is_no_input(left_from_before):
    if left_from_before:
        Path("diary.txt").write_text("yesterday\n")
    for episodes in (30, 60):
        assert train("run", "mine:Disc", "--task-arg=log=./diary.txt", episodes=episodes) == 0
    assert train("plain") == main(["verify", "run"]) == 0 and same("run", "plain")


@pytest.mark.parametrize(
    ("path", "old", "new", "status"),
    [
        ("mine.py", "or 1.0", "or  1.0  # the usual fee", 0),
        ("mine.py", "self.resets > 30", "self.resets > 31", 2),  # which no trial episode shows
        ("fee.txt", "2", "2.0000001", 2),
    ],
)
def test_only_an_edit_that_could_change_a_run_stops_it(path, old, new, status, capfd):
    Path("fee.txt").write_text("2")
    assert train("run", "mine:Reading", episodes=30) == 0
    edit(path, old, new)
    assert train("run", "mine:Reading") == status
    assert (f"{Path(path).name} has changed" in capfd.readouterr().err) == bool(status)


def test_no_cell_mixes_two_versions_of_a_task(folder):
    study(folder, "envs: mine:Disc\nmethods: stp\nseeds: 0-1")
    edit("mine.py", "or 1.0", "or 100.0")
    assert "mine.py has changed" in study(folder, "envs: mine:Disc\nmethods: stp\nseeds: 0-3", status=2)
    record = Path("results/mine/runs/mine:Disc-v0/stp/k2/seed1/run.json")
    record.write_text(json.dumps(json.loads(record.read_text()) | {"sources": {"module mine": "other"}}))
    assert main(["table", "results/mine"]) == 2


@pytest.mark.parametrize("label", ['=HYPERLINK("a")', "[x](y)", "β 日本 <b>"])
def test_a_label_stays_text(label, folder):
    edit("mine.py", "class Idle(Tidy):", f"class Named(Tidy):\n    label = {label!r}\n\n\nclass Idle(Tidy):")
    cell = study(folder, "envs: mine:Disc\nmethods: [mine:Named]\nseeds: 0") and Study.load(
        Path("results/mine")
    )
    write_tables(cell)
    assert ",=" not in (text := (cell.folder / "tables/runs.csv").read_text()) and ',"=' not in text
    assert read_table(cell.folder, "runs")["label"].tolist() == [label]
    results = tp.load(cell.folder)
    page = markdown2html_mistune(markdown(results.thresholds))
    assert "<a " not in page and "<b>" not in page and label in html.unescape(page)
    assert results.latex().isascii()
    if shutil.which("pdflatex"):
        Path("a.tex").write_text(
            rf"\documentclass{{article}}\usepackage{{booktabs}}\begin{{document}}{results.latex()}\end{{document}}"
        )
        subprocess.run(["pdflatex", "-halt-on-error", "a.tex"], check=True, capture_output=True)


def test_evaluate_tells_of_an_edited_task_and_refuses_one_whose_folder_is_gone(folder, capfd, monkeypatch):
    Path("listed.py").write_text(
        "import glob, gymnasium, mine\n"
        "def make(folder):\n"
        "    gain = sum(float(open(name).read()) for name in glob.glob(folder + '/*'))\n"
        "    return gymnasium.wrappers.TransformReward(gymnasium.make('Pendulum-v1'), lambda r: gain * r)\n"
        "gymnasium.register('Listed-v0', make)\n"
    )
    Path("gains").mkdir()
    Path("gains/a.txt").write_text("2")
    assert train("run", "listed:Listed", "--task-arg=folder=./gains", episodes=6) == 0
    edit("gains/a.txt", "2", "3")
    assert main(["evaluate", "run", "--episodes=1"]) == 0 and "a.txt has changed" in capfd.readouterr().err
    shutil.rmtree("gains")
    assert main(["evaluate", "run", "--episodes=1"]) == 2 and "a.txt in training" in capfd.readouterr().err


def test_a_method_that_edits_a_stock_tasks_entry_is_named_in_the_policy(capfd):
    Path("brief.py").write_text(
        "import gymnasium\nfrom threepoint.methods import Smtp as Ours\n"
        "gymnasium.registry['Pendulum-v1'].max_episode_steps = 7\n"
    )
    assert train("run", "Pendulum-v1", method="brief:Ours", episodes=6) == 0
    assert main(["evaluate", "run", "--episodes=1"]) == 0 and "Mean length: 7 steps" in capfd.readouterr().out


def test_pusher_has_no_threshold():
    assert (
        train("run", "Pusher-v5", episodes=6) == 0
        and read_record(Path("run"))["settings"]["threshold"] is None
    )
