"""Stored runs are told apart by revision numbers, so a change in behaviour must raise one.

After raising it, pin the new behaviour with: PYTHONPATH=tests python tests/training/test_revisions.py
"""

import json
import tempfile
from pathlib import Path

import pytest
from support import EVERY_METHOD, pinned_job

from threepoint.methods import METHODS
from threepoint.runs.record import read_curve
from threepoint.training.loop import train

PINNED = Path(__file__).with_name("pinned.json")


def behaviour(method, folder):
    job = pinned_job(method)
    train(job, folder)
    revisions = [job.settings["engine_revision"], job.settings["method_revision"]]
    return {"revisions": revisions, "curve": [round(value, 6) for row in read_curve(folder) for value in row]}


@pytest.mark.parametrize("method", EVERY_METHOD)
def test_behaviour_changes_only_with_a_revision(method, tmp_path):
    pinned, found = json.loads(PINNED.read_text())[method], behaviour(method, tmp_path)
    assert found["revisions"] == pinned["revisions"], "pin the new revision, as the top of this file says"
    assert found["curve"] == pytest.approx(pinned["curve"], rel=1e-3), (
        "raise the method's or the engine's revision"
    )


if __name__ == "__main__":
    pins = json.loads(PINNED.read_text())
    with tempfile.TemporaryDirectory() as scratch:
        for name in METHODS:
            current = behaviour(name, Path(scratch, name))
            if pins.get(name, {}).get("revisions") != current["revisions"]:
                pins[name] = current
    PINNED.write_text(
        "{\n" + ",\n".join(f'"{name}": {json.dumps(pin)}' for name, pin in pins.items()) + "\n}\n"
    )
