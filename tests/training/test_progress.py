from dataclasses import replace
from types import SimpleNamespace

import pytest
from support import small_job

from threepoint.training import progress


@pytest.mark.parametrize(
    ("max_steps", "left"), [(None, "0:08:00"), (1_000_000, "0:08:00"), (40_000, "0:02:00")]
)
def test_the_time_left_is_that_to_the_first_limit(max_steps, left, monkeypatch, capsys):
    monkeypatch.setattr(progress, "time", SimpleNamespace(monotonic=iter([0.0, 60.0]).__next__))
    job, resumed = replace(small_job(budget=1000), max_steps=max_steps), progress.Progress("Run")
    for episodes in (100, 200):  # a minute apart
        spent = {"episodes": episodes, "env_steps": 100 * episodes, "paper_episodes": 0}
        resumed.show(job.share_done(spent), "going")
    assert capsys.readouterr().err.endswith(f"going, {left} left\n")
