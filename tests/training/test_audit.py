import json
import platform
import shutil
from dataclasses import replace

import numpy as np
import pytest
from support import small_job

from threepoint.cli import main
from threepoint.training.start import train


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    folder = tmp_path_factory.mktemp("run")
    job = small_job("ars-v2t", "InvertedPendulum-v5", budget=300, threshold=40, step=0.05)
    assert train(replace(job, stop_at_threshold=True), folder)["episodes_to_threshold"] > 12
    return folder


@pytest.fixture
def run(original, tmp_path):
    return shutil.copytree(original, tmp_path / "run")


def verify(folder, capfd):
    try:
        status = main(["verify", str(folder)])
    except SystemExit as stop:
        status = stop.code
    out = capfd.readouterr().out
    return status, ["matches exactly" in line for line in out.splitlines()[:3]], out


def edit_record(folder, **changes):
    (folder / "run.json").write_text(json.dumps(json.loads((folder / "run.json").read_text()) | changes))


def test_an_untouched_run_matches(run, capfd):
    assert verify(run, capfd)[:2] == (0, [True, True, True])


def test_another_policy_is_found_out(run, capfd):
    with np.load(run / "policy.npz") as file:
        arrays = dict(file)
    np.savez(run / "policy.npz", **arrays | {"bias": arrays["bias"] + 0.5})
    assert verify(run, capfd)[:2] == (1, [False, False, True])


def test_an_earlier_count_is_found_out(run, capfd):
    edit_record(run, episodes_to_threshold=6)
    assert verify(run, capfd)[:2] == (1, [True, False, True])


def test_an_edited_curve_is_found_out(run, capfd):
    curve = run / "curve.csv"
    curve.write_text(curve.read_text().replace("\n2,12,", "\n2,11,"))
    status, matched, out = verify(run, capfd)
    assert (status, matched) == (1, [True, True, False]) and "part at 11 episodes" in out


def test_a_mismatch_on_another_processor_is_explained(run, capfd):
    edit_record(run, confirmed_return=-2.0, processor="an abacus")
    status, _, out = verify(run, capfd)
    assert status == 3 and "the processor was an abacus and is" in out


def test_a_version_that_was_never_recorded_excuses_no_mismatch(run, capfd):
    edit_record(run, confirmed_return=-2.0, versions={"python": platform.python_version()})
    assert verify(run, capfd)[0] == 1


def test_a_folder_without_a_run_is_a_mistake(tmp_path, capfd):
    assert verify(tmp_path, capfd)[0] == 2
