"""An episode on the lanes has the same bits on every processor, so any change to them needs a new revision.

After raising the engine's, pin the new bits with: PYTHONPATH=tests python tests/training/test_bits.py
"""

import hashlib
import json
import platform
from dataclasses import replace
from importlib.metadata import version
from pathlib import Path

import numpy as np
import pytest
from support import linear_policy, trained_gait, write_pins

from threepoint import simulation
from threepoint.simulation.engine import Engine
from threepoint.simulation.episode import Batch
from threepoint.tasks.task import Task

PINNED = Path(__file__).with_name("bits.json")
ROBOTS = ["Swimmer", "Hopper", "HalfCheetah", "Ant", "Humanoid"]
CASES = [robot + kind for robot in ROBOTS for kind in ("-v5", "2018-v0")]
CASES += ["Walker2d-v5", "Swimmer-v5, with a noisy network", "Humanoid2018-v0, from many starts"]

# What MuJoCo works out from a model's file, or fills in where the file is silent.
CONSTANTS = [
    *(f"body_{name}" for name in ("pos", "quat", "ipos", "iquat", "mass", "inertia", "invweight0")),
    *(f"geom_{name}" for name in ("pos", "quat", "size", "friction", "margin", "solref", "solimp")),
    *(f"jnt_{name}" for name in ("pos", "axis", "range", "stiffness", "margin", "solref", "solimp")),
    *(f"dof_{name}" for name in ("armature", "damping", "invweight0")),
    *("qpos0", "qpos_spring", "actuator_gear", "actuator_ctrlrange"),
]


def digest(*arrays):
    return hashlib.sha256(b"".join(np.asarray(array, float).tobytes() for array in arrays)).hexdigest()[:16]


def play(case):
    env, count = case.partition(",")[0], 80 if "many" in case else 5
    policy, exploration = linear_policy(env, 0.003) if "Humanoid" in env else trained_gait(env), None
    if "network" in case:
        random, exploration = np.random.default_rng(0), np.full(2, 0.3)
        layers = tuple(
            (random.normal(size=shape), random.normal(size=shape[0])) for shape in [(3, 8), (2, 3)]
        )
        policy = replace(policy, layers=layers, clip=True)
    with Engine(Task(env), name="lanes") as engine:
        assert engine.name == "lanes", engine.obstacle
        model = engine.task.env.unwrapped.model
        # Four episodes or fewer would have code of their own compiled.
        episode, *others = engine.run(Batch([policy] * count, range(count), exploration, record=True))
    arrays = [array for each in others for array in each.trajectory if "many" in case]
    return {
        "revision": simulation.REVISION,
        "policy": digest(
            *(part for layer in policy.layers for part in layer), policy.obs_mean, policy.obs_std
        ),
        "libraries": f"MuJoCo {version('mujoco')}, Gymnasium {version('gymnasium')}, {platform.machine()}",
        "constants": digest(*(getattr(model, name) for name in CONSTANTS)),
        "bits": [episode.length, episode.total.hex(), digest(*episode.trajectory, *episode.moments, *arrays)],
    }


@pytest.mark.parametrize("case", CASES)
def test_an_episodes_bits_change_only_with_a_revision(case):
    pinned, found = json.loads(PINNED.read_text())[case], play(case)
    assert found["revision"] == pinned["revision"], "pin the new revision, as the top of this file says"
    assert found["policy"] == pinned["policy"], "pin the new policy, as the top of this file says"
    if found["bits"] != pinned["bits"] and found["constants"] != pinned["constants"]:
        if found["libraries"] != pinned["libraries"]:
            pytest.skip(
                f"the model has other constants under {found['libraries']} than under {pinned['libraries']}, "
                "so its episodes have other bits, and stored runs do not repeat here"
            )
        pytest.fail("the model's constants have changed: raise the engine's revision")
    assert found["bits"] == pinned["bits"], "the arithmetic has changed: raise the engine's revision"


if __name__ == "__main__":
    before, pins = json.loads(PINNED.read_text()), {}
    for name in CASES:
        now, then = play(name), before.get(name, {})
        same = all(then.get(key) == now[key] for key in ("revision", "policy"))
        pins[name] = then if same and then["libraries"] == now["libraries"] else now
    write_pins(PINNED, pins)
