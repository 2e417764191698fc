import logging
from types import SimpleNamespace

import pytest
from support import small_job

from threepoint.training import progress
from threepoint.training.loop import train


@pytest.mark.parametrize(
    ("max_steps", "left"), [(None, "08:00"), (1_000_000, "08:00"), (40_000, "02:00"), (19_000, "00:00")]
)
def test_the_time_left_is_that_to_the_first_limit(max_steps, left, monkeypatch, caplog):
    monkeypatch.setattr(progress, "time", SimpleNamespace(monotonic=iter([0.0, 60.0]).__next__))
    resumed = progress.Progress("Run", 1000, max_steps)
    with caplog.at_level(logging.INFO, progress.log.name):
        resumed(100, None, 10_000)
        resumed(200, 5.0, 20_000)  # a minute later
    assert caplog.messages == [
        "Run: 100/1,000 episodes",
        f"Run: 200/1,000 episodes, return 5.0, {left} left",
    ]


def test_a_watcher_hears_the_steps_that_the_record_counts(tmp_path):
    heard = []
    record = train(
        small_job("smtp"), tmp_path, watch=lambda episodes, _, steps: heard.append((episodes, steps))
    )
    assert heard[-1] == (record["episodes"], record["env_steps"])
