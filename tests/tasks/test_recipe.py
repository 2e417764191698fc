import dataclasses
import functools
import shutil
from pathlib import Path

import gymnasium
import numpy as np
import pytest
from awkward_tasks import Cart
from support import linear_policy

from threepoint.errors import UserError
from threepoint.runs.policy_file import load_policy, to_bytes
from threepoint.simulation.actor import task_of_policy
from threepoint.tasks import recipe
from threepoint.tasks.recipe import Recipe, fingerprint
from threepoint.tasks.task import Task

ENV = "InvertedPendulum-v5"
STOCK = Path(gymnasium.__file__).parent / "envs/mujoco/assets/inverted_pendulum.xml"
TETRAHEDRON = "v 0 0 0\nv 1 0 0\nv 0 1 0\nv 0 0 1\nf 1 3 2\nf 1 2 4\nf 1 4 3\nf 2 3 4\n"


@pytest.fixture(params=["relative", "absolute"])
def model(request, tmp_path, monkeypatch):
    """On the moon, by a file that is included from the folder above, and with a mesh."""
    (folder := tmp_path / "project" / "robot" / "meshes").mkdir(parents=True)
    monkeypatch.chdir(folder.parent)
    Path("meshes/rock.obj").write_text(TETRAHEDRON)
    Path("../moon.xml").write_text('<mujoco><option gravity="0 0 -1.62"/></mujoco>')
    moon = "../moon.xml" if request.param == "relative" else tmp_path / "project" / "moon.xml"
    more = f'<include file="{moon}"/><compiler meshdir="meshes"/><asset><mesh file="rock.obj"/></asset>'
    Path("mine.xml").write_text(STOCK.read_text().replace("</mujoco>", f"{more}</mujoco>"))
    return "mine.xml"


def test_arguments_and_files_travel_with_a_policy(model, tmp_path, monkeypatch):
    packed = Recipe.of(ENV, {"xml_file": model, "frame_skip": 3, "max_episode_steps": 7})
    policy = dataclasses.replace(linear_policy(ENV), recipe=packed)
    (tmp_path / "policy.npz").write_bytes(to_bytes(policy))
    monkeypatch.chdir(tmp_path)
    shutil.rmtree(tmp_path / "project")

    loaded = load_policy(tmp_path / "policy.npz")
    again = task_of_policy(loaded)
    env = again.env.unwrapped
    assert (env.model.opt.gravity[2], env.model.nmesh, env.frame_skip, again.max_steps) == (-1.62, 1, 3, 7)
    assert fingerprint(ENV, again.arguments) == packed.fingerprint and not loaded.recipe.is_outdated(
        loaded.env
    )


def test_the_fingerprint_follows_the_content_of_every_file_and_not_its_place(model, tmp_path):
    seen = [fingerprint(ENV, {"xml_file": model})]
    assert fingerprint(ENV, {"xml_file": str(Path(model).absolute())}) == seen[0]
    for name in (model, "../moon.xml", "meshes/rock.obj"):
        Path(name).write_text(Path(name).read_text() + "\n")
        seen.append(fingerprint(ENV, {"xml_file": model}))
    assert len(set(seen)) == 4


def test_the_fingerprint_ignores_spelling_and_order():
    assert fingerprint(ENV, {}) is None
    one = fingerprint(ENV, {"a": 1, "b": (0.5, np.inf)})
    assert one == fingerprint(ENV, {"b": [np.float32(0.5), np.inf], "a": 1.0})
    assert one != fingerprint(ENV, {"a": 2, "b": (0.5, np.inf)})


@dataclasses.dataclass
class Road:
    slope: float


@pytest.mark.parametrize(
    ("field", "make"),
    [
        ("kwargs", lambda n: {"gain": n}),
        ("kwargs", lambda n: {"map": np.arange(5000) == 2000 + n}),
        ("kwargs", lambda n: {"road": Road(n), "shape": np.sin, "kinds": {"a", "b"}}),
        ("entry_point", lambda n: functools.partial(Cart, gain=n)),
        ("max_episode_steps", lambda n: n),
    ],
)
def test_the_fingerprint_holds_what_a_user_registered(field, make, monkeypatch):
    found = []
    for number in (1, 1, 2):
        monkeypatch.setattr(gymnasium.spec("Cart-v0"), field, make(number))
        found.append(fingerprint("awkward_tasks:Cart-v0", {}))
    assert found[0] == found[1] != found[2]


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        ({"frameskip": 2}, "Did you mean 'frame_skip'"),
        ({"xml_file": "./absent.xml"}, "absent.xml does not exist"),
        ({"xml_file": STOCK.name}, f"Write ./{STOCK.name}"),
        ({"xml_file": "./broken.xml"}, "XML"),
        ({"max_episode_steps": -1}, "from 1 up"),
        ({"frame_skip": -1}, "from 1 up"),
        ({"reset_noise_scale": "small"}, "not the text 'small'"),
    ],
)
def test_a_wrong_argument_is_named(arguments, complaint, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path(STOCK.name).write_text(STOCK.read_text() + "\n")
    Path("broken.xml").write_text("<mujoco><worldbody>")
    with pytest.raises(UserError, match=complaint):
        fingerprint(ENV, arguments)
        Task(ENV, **arguments).check()


def test_files_beyond_the_limit_are_refused(model, monkeypatch):
    monkeypatch.setattr(recipe, "MAX_FILE_BYTES", 100)
    with pytest.raises(UserError, match="limited"):
        Recipe.of(ENV, {"xml_file": model})


@pytest.mark.parametrize("name", ["../out", "/tmp/out", "a/../../out"])
def test_a_stored_file_cannot_lie_outside_its_folder(name):
    with pytest.raises(ValueError, match="leads out"):
        Recipe.from_arrays(Recipe().arrays() | {f"files/{name}": np.zeros(1, np.uint8)})
