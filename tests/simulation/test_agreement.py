import numpy as np
import pytest
from support import small_job

from threepoint.cli import main
from threepoint.simulation.on_mujoco import MujocoSimulator
from threepoint.training.agreement import EPISODES, Agreement
from threepoint.training.loop import train


def test_chance_seldom_passes_for_a_difference_and_a_difference_is_found():
    random = np.random.default_rng(0)
    pairs = 3000 + 100 * random.normal(size=(2000, 2, EPISODES))
    assert np.mean([not Agreement(*pair).holds for pair in pairs]) < 0.003
    assert np.mean([not Agreement(lanes + 200, mujoco).holds for lanes, mujoco in pairs[:200]]) > 0.99


def test_verify_plays_a_run_of_the_lanes_in_mujoco(tmp_path, capsys, monkeypatch):
    assert train(small_job(budget=12), tmp_path)["engine"] == "lanes"
    assert not main(["verify", str(tmp_path)])
    assert "in MuJoCo itself: agrees with the lanes within chance" in capsys.readouterr().out

    run = MujocoSimulator.run
    monkeypatch.setattr(
        MujocoSimulator, "run", lambda *work: [e._replace(total=e.total + 100) for e in run(*work)]
    )
    with pytest.raises(SystemExit, match="1"):
        main(["verify", str(tmp_path)])
    assert "differs from the lanes beyond chance" in capsys.readouterr().out
