"""Checkpoints that users hold must keep resuming, so the files under stored/ are never written again.

Beside each lies ending.json: how the run ended with the code that began it, for format 1 version 0.1.
For a new method, add both with: PYTHONPATH=tests python tests/training/test_stored.py
"""

import contextlib
import hashlib
import json
import shutil
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from support import arithmetic, needs_trpo, outcome, pinned_job, stop_after, stored, write_pins

from threepoint.methods import METHODS
from threepoint.runs import checkpoint
from threepoint.runs.job import Job
from threepoint.runs.policy_file import load_policy
from threepoint.runs.record import read_curve, read_record
from threepoint.storage import pack_arrays
from threepoint.training.start import train

STORED = Path(__file__).with_name("stored")
CURRENT = STORED / f"format-{checkpoint.FORMAT}"
ENDING = "ending.json"
EPISODES_STORED = 13  # in the middle of an iteration


def in_format_1(folder):
    """The bytes of the policy as the first release wrote it."""
    return pack_arrays({"format": np.array(1), **load_policy(folder).arrays()})


def ending(folder, simulated):
    record = read_record(folder)
    return outcome(folder) | {
        "budget": record["budget"],
        "simulated": simulated,
        "arithmetic": arithmetic(record),
        "bytes": [
            hashlib.sha256(content).hexdigest() for content in (stored(folder)[0], in_format_1(folder))
        ],
    }


def carry_on(source, budget, scratch):
    folder, simulated = shutil.copytree(source, Path(scratch, "run")), []
    begun = checkpoint.progress(folder)
    train(replace(Job.of(begun), budget=budget), folder, watch=lambda *_: simulated.append(1))
    return ending(folder, len(simulated))


@pytest.mark.parametrize(
    "source",
    [
        pytest.param(path, id=str(path.relative_to(STORED)), marks=[needs_trpo] * ("trpo" in path.name))
        for path in sorted(STORED.glob("format-*/*"))
    ],
)
def test_a_stored_checkpoint_carries_on_as_it_would_have(source, tmp_path):
    expected = json.loads((source / ENDING).read_text())
    found = carry_on(source, expected["budget"], tmp_path)
    assert (found["simulated"], found["counts"]) == (expected["simulated"], expected["counts"])
    # A fit of the surrogate magnifies another processor's rounding, so the curve after one may differ.
    rows = read_curve(tmp_path / "run")
    steady = 1 + sum(row.episodes <= expected.get("next_fit", np.inf) for row in rows)
    assert found["returns"][:steady] == pytest.approx(expected["returns"][:steady], rel=1e-3)
    if found["arithmetic"] != expected["arithmetic"]:
        pytest.skip("counts and returns agree, and the bytes need the processor and libraries that made them")
    assert found["bytes"] == expected["bytes"]


def test_every_method_has_a_checkpoint():
    assert {*METHODS} <= {path.name for path in STORED.glob("*/*")}, "add it, as the top of this file says"


@pytest.mark.parametrize("method", ["stp-is", "smtp-is"])
@pytest.mark.parametrize("stage", ["confirming", "confirmed"])
def test_some_checkpoints_have_passed_a_fit_and_have_another_to_make(method, stage):
    source = STORED / "format-1" / f"{method}-{stage}"
    saved, counts = checkpoint.load(source), json.loads((source / ENDING).read_text())["counts"]
    assert 0 < saved["method"]["tally"]["fits"] < counts["fits"] and not counts["fallbacks_to_uniform"]
    assert counts["episodes_to_threshold"] <= saved["counter"]["episodes"]
    assert (saved["evaluator"]["confirmed_return"] is None) == (stage == "confirming")


if __name__ == "__main__":
    for name in METHODS:
        if not any(STORED.glob(f"*/{name}")):
            source = CURRENT / name
            with contextlib.suppress(KeyboardInterrupt):
                train(pinned_job(name), source, watch=stop_after(EPISODES_STORED))
            checkpoint.drop_previous(source)
            (source / ".lock").unlink()
            with tempfile.TemporaryDirectory() as scratch:
                write_pins(source / ENDING, carry_on(source, pinned_job(name).budget, scratch))
