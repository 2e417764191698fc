import itertools
import sys
from pathlib import Path

import numpy as np
import pytest
from support import on_a_function, small_job, stop_after, stored

from threepoint.errors import UserError
from threepoint.methods import METHODS, AskTellSearch, SearchSettings, own
from threepoint.runs.policy_file import load_policy
from threepoint.runs.record import read_curve
from threepoint.training.start import train
from threepoint.user_code import sources

CART = "awkward_tasks:Cart-v0"
MINE = """
from threepoint.methods import LinearSearch
from threepoint.methods.three_point import Smtp

class Mine(Smtp):
    def notes(self):
        from mine_parts import inner

class Half(LinearSearch):
    def start(self): ...

class Unset(Smtp):
    Settings = dict
"""


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", [*sys.path])
    Path("mine_parts").mkdir()
    files = {"mine": MINE, "mine_parts/inner": "from . import deep", "mine_parts/deep": "", "unused": ""}
    for name, text in files.items():
        Path(f"{name}.py").write_text(text)
    yield
    forget()


def forget():
    sys.modules.pop("mine", None)
    own.load.cache_clear()


def test_a_users_method_is_found_by_its_name_and_is_not_listed(folder):
    assert METHODS["mine:Mine"].label == "Mine" and "mine:Mine" not in list(METHODS)


def test_the_digest_follows_the_module_and_the_users_files_that_it_imports(folder):
    def digest_after(name, change):
        Path(name).write_bytes(change(Path(name).read_bytes()))
        return repr(sources.of_modules("mine"))

    own.load("mine:Mine")
    first = digest_after("unused.py", lambda text: text)
    assert digest_after("unused.py", lambda text: b"x = 1") == first
    assert (
        digest_after("mine.py", lambda text: b'"""Mine."""  # a note' + text.replace(b"\n", b"\r\n")) == first
    )
    Path("mine_parts/__init__.py").touch()
    names = "mine.py", "mine_parts/deep.py", "mine_parts/__init__.py"
    assert len({first, *(digest_after(name, lambda text: text + b"\nx = 1") for name in names)}) == 4


@pytest.mark.parametrize(
    ("name", "complaint"),
    [
        ("mine:mine", "Did you mean 'mine:Mine'"),
        ("mine.py:Mine", "Leave out the '.py'"),
        ("absent:Mine", "working directory"),
        ("mine:Half", "must also define iterate, policy"),
        ("mine:Unset", "subclass of SearchSettings"),
        ("json:loads", "is not a method"),
        ("./mine:", "like my_module:MyMethod"),
    ],
)
def test_a_wrong_method_is_named(folder, name, complaint):
    with pytest.raises(UserError, match=complaint):
        METHODS[name]


class Hansen(AskTellSearch):
    """It draws from NumPy's global generator."""

    def create(self, start, seed):
        import cma

        return cma.CMAEvolutionStrategy(start, 0.3, {"seed": np.nan, "verbose": -9})


class Drifting(Hansen):
    starts = itertools.count()

    def create(self, start, seed):
        return super().create(start + next(self.starts), seed)


def test_an_ask_tell_optimiser_learns_and_resumes_to_the_same_bytes(tmp_path, monkeypatch):
    monkeypatch.setitem(METHODS, "hansen", Hansen)
    job = small_job("hansen", CART, 120)
    train(job, tmp_path / "whole")
    with pytest.raises(KeyboardInterrupt):
        train(job, tmp_path / "parts", watch=stop_after(50))
    train(small_job("hansen", CART, 90), tmp_path / "parts")
    train(job, tmp_path / "parts")
    assert stored(tmp_path / "parts") == stored(tmp_path / "whole")
    curve = read_curve(tmp_path / "whole")
    assert curve[-1].eval_return > curve[0].eval_return / 2


def test_an_optimiser_that_does_not_repeat_itself_is_not_resumed(tmp_path, monkeypatch):
    monkeypatch.setitem(METHODS, "drifting", Drifting)
    train(small_job("drifting", CART, 30), tmp_path)
    with pytest.raises(UserError, match="does not retrace"):
        train(small_job("drifting", CART, 60), tmp_path)


def test_an_unstable_candidate_is_told_as_the_worst(monkeypatch):
    told = []
    monkeypatch.setitem(METHODS, "hansen", Hansen)
    monkeypatch.setattr(
        Hansen, "tell", lambda self, points, losses: told.extend(zip(points, losses, strict=True))
    )
    on_a_function("hansen", lambda weights: np.nan if weights[0] > 0 else 50 * weights[1])[0].iterate()
    unstable, stable = ([loss for x, loss in told if (x[0] > 0) == side] for side in (True, False))
    assert max(stable) < min(unstable) < np.inf


@pytest.mark.parametrize("method", ["stp", "smtp", "smtp-is", "ars-v1t", "ars-v2t", "cma-es", "btp"])
def test_a_network_starts_at_rest_learns_and_resumes(method, tmp_path):
    settings = {"step": 0.1, "noise": 0.2} if method.startswith("ars") else {}
    for name, budget in [("whole", 120), ("parts", 40), ("parts", 120)]:
        train(small_job(method, CART, budget, hidden="4x3", **settings), tmp_path / name)
    train(small_job(method, CART, 1), tmp_path / "linear")
    assert stored(tmp_path / "parts") == stored(tmp_path / "whole")
    curve, policy = read_curve(tmp_path / "whole"), load_policy(tmp_path / "whole" / "policy.npz")
    assert curve[0] == read_curve(tmp_path / "linear")[0]
    assert max(row.eval_return for row in curve) > 0.95 * curve[0].eval_return
    assert [weights.shape for weights, _ in policy.layers] == [(4, 2), (3, 4), (2, 3)]


def test_hidden_layers_as_people_write_them():
    assert {
        SearchSettings(hidden=text).hidden for text in ([64, 128], "64,128", "[64, 128]", "64 X 128")
    } == {"64x128"}
    for text in (0, "1,024", 2.5, "1x1x1x1x1", 513, True):
        with pytest.raises(ValueError, match="widths"):
            SearchSettings(hidden=text)
