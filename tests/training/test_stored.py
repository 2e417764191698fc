"""Checkpoints that users hold must keep resuming, so the files under stored/ are never written again.

For a new format or method, add one with: PYTHONPATH=tests python tests/training/test_stored.py
"""

import contextlib
import shutil
from pathlib import Path

import numpy as np
import pytest
from support import EVERY_METHOD, pinned_job, stop_after

from threepoint.methods import METHODS
from threepoint.runs.record import read_curve
from threepoint.training import checkpoint
from threepoint.training.loop import train

STORED = Path(__file__).with_name("stored")
CURRENT = STORED / f"format-{checkpoint.FORMAT}"
EPISODES_STORED = 13  # in the middle of an iteration


@pytest.mark.parametrize("method", EVERY_METHOD)
def test_a_stored_checkpoint_resumes_where_it_stopped(method, tmp_path):
    def finish(folder):
        simulated = []
        train(pinned_job(method), folder, watch=lambda *_: simulated.append(1))
        return len(simulated), np.array(read_curve(folder))

    episodes, curve = finish(tmp_path / "whole")
    sources = list(STORED.glob(f"format-*/{method}"))
    assert CURRENT / method in sources, "add its checkpoint, as the top of this file says"
    for source in sources:
        resumed_episodes, resumed_curve = finish(shutil.copytree(source, tmp_path / source.parent.name))
        assert resumed_episodes == episodes - EPISODES_STORED
        assert resumed_curve == pytest.approx(curve, rel=1e-3)  # another processor may round otherwise


if __name__ == "__main__":
    for name in METHODS:
        if not (CURRENT / name).exists():
            with contextlib.suppress(KeyboardInterrupt):
                train(pinned_job(name), CURRENT / name, watch=stop_after(EPISODES_STORED))
            checkpoint.drop_previous(CURRENT / name)
            (CURRENT / name / ".lock").unlink()
