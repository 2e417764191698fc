"""Stored runs are told apart by revision numbers, so a change in behaviour must raise one.

After raising it, pin the new behaviour with: PYTHONPATH=tests python tests/training/test_revisions.py
"""

import json
import tempfile
from dataclasses import replace
from pathlib import Path
from unittest import mock

import pytest
from support import arithmetic, needs_trpo, outcome, pinned_job, small_job, write_pins

from threepoint.methods import METHODS, smoothness
from threepoint.training.start import train

PINNED = Path(__file__).with_name("pinned.json")

# Runs on Swimmer, whose gaits are the least chaotic: a method, a budget and settings.
# Each confirms a threshold, and between them they take every path that a setting chooses.
LONG = {
    **{f"{method}, long": (method, 150, {}) for method in METHODS},
    "trpo-nn, long": ("trpo-nn", 4, {"threshold": -30}),
    "ng-lin, long": ("ng-lin", 30, {"threshold": 15}),
    "stp, frugal": ("stp", 60, {"reuse_incumbent": True, "common_seeds": True, "half_life": 5}),
    "stp, network": ("stp", 60, {"hidden": "3", "bias": True, "clip": True, "shift": 1}),
    "smtp, as printed": ("smtp", 60, {"literal": True, "evaluate": "z", "half_life": 5}),
    "stp-is, uniform": ("stp-is", 90, {"sampling": "uniform"}),
    "stp-is, impatient": ("stp-is", 150, {"fit_patience": 1}),
    "smtp-is, forgetful": ("smtp-is", 1200, {"fit_patience": 2}),  # of points beyond the last 450
    "cma-es, diagonal": ("cma-es", 30, {"hidden": "100", "threshold": 10}),
    "btp, as it comes": ("btp", 60, {"block": None}),
    "btp, in stints": ("btp", 30, {"stint": 250, "slowness": 0.7}),
    "btp, probing": ("btp", 30, {"probes": 2, "step_scale": None, "bias_delay": 2, "bias_scale": 0.6}),
    "btp, in components": ("btp", 60, {"probes": 2, "large": 9, "lookahead": 5, "step": 1, "threshold": 10}),
}
PINS = [*METHODS, *LONG]
# Their linear algebra rounds otherwise on another processor, and a long run magnifies that.
MAGNIFYING = {"stp-is", "smtp-is", "ng-lin", "trpo-nn", "cma-es"}
# The returns that such a run gives before it drifts.
STEADY = {pin: slice(2) for pin, (method, *_) in LONG.items() if method in MAGNIFYING}
STEADY["btp, in stints"] = slice(1, 5)  # its steps depend on its episodes, and it is confirmed late
STEADY["btp, in components"] = slice(1)  # the signs of eigenvectors are the library's choice


def job_of(pin):
    if pin in METHODS:
        return pinned_job(pin)
    method, budget, settings = LONG[pin]
    return replace(small_job(method, "Swimmer-v5", budget, **{"threshold": 30} | settings), engine="lanes")


def behaviour(pin, folder):
    job = job_of(pin)
    # Short fits of the surrogate save time. test_stored.py makes whole ones.
    with mock.patch.object(smoothness, "_FIT_ITERATIONS", smoothness._FIT_ITERATIONS // 50):
        record = train(job, folder)
    assert record["engine"] == job.engine
    revisions = [job.settings["engine_revision"], job.settings["method_revision"]]
    return {"revisions": revisions, **outcome(folder)} | (
        {"arithmetic": arithmetic(record)} if pin in LONG else {}
    )


@pytest.mark.parametrize("pin", [pytest.param(pin, marks=[needs_trpo] * ("trpo" in pin)) for pin in PINS])
def test_behaviour_changes_only_with_a_revision(pin, tmp_path):
    pinned, found = json.loads(PINNED.read_text())[pin], behaviour(pin, tmp_path)
    assert found["revisions"] == pinned["revisions"], "pin the new revision, as the top of this file says"
    advice = "raise the method's or the engine's revision"
    assert found["counts"] == pinned["counts"], advice
    rounding = 1e-3 if pin in METHODS or "trpo" in pin else 1e-6  # PyTorch has single precision
    drifts = pin in STEADY and found["arithmetic"] != pinned["arithmetic"]
    steady = STEADY[pin] if drifts else slice(None)
    assert found["returns"][steady] == pytest.approx(pinned["returns"][steady], rel=rounding, abs=1e-5), (
        advice
    )
    if drifts:
        pytest.skip("counts agree, and the later returns need the processor and libraries that made them")


def test_the_long_pins_reach_a_confirmation_and_the_surrogate():
    counts = {pin: found["counts"] for pin, found in json.loads(PINNED.read_text()).items()}
    assert [pin for pin in LONG if counts[pin]["episodes_to_threshold"] is None] == []
    for pin in ("stp-is, long", "smtp-is, long", "stp-is, impatient", "smtp-is, forgetful"):
        assert counts[pin]["fits"] - counts[pin]["fallbacks_to_uniform"] > 1


if __name__ == "__main__":
    before, pins = json.loads(PINNED.read_text()), {}
    with tempfile.TemporaryDirectory() as scratch:
        for name in PINS:
            current = behaviour(name, Path(scratch, name))
            pins[name] = (
                before[name] if before.get(name, {}).get("revisions") == current["revisions"] else current
            )
    write_pins(PINNED, pins)
