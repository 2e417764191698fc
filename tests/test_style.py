import io

import matplotlib
import numpy as np
import pytest
from matplotlib.figure import Figure
from PIL import Image

from threepoint import style


@pytest.mark.parametrize("transparent", [False, True])
def test_a_notebook_shows_a_smaller_picture_that_looks_like_the_saved_one(tmp_path, monkeypatch, transparent):
    figure = Figure(figsize=(3, 2))
    axes = figure.subplots()
    for walk in np.random.default_rng(0).normal(size=(8, 200)).cumsum(axis=1):
        axes.plot(walk)
    style.save(figure, tmp_path / "opaque")
    shown = []
    monkeypatch.setattr(matplotlib, "get_backend", lambda: "inline")
    monkeypatch.setattr("IPython.display.display", shown.append)
    with matplotlib.rc_context({"savefig.transparent": transparent}):
        style.save(figure, tmp_path / "walks")

    (picture,) = shown
    assert len(picture.data) < (tmp_path / "walks.png").stat().st_size / 2
    with Image.open(tmp_path / "opaque.png") as saved, Image.open(io.BytesIO(picture.data)) as small:
        expected, got = (np.asarray(image.convert("RGB"), dtype=int) for image in (saved, small))
    assert got[0, 0].tolist() == [255, 255, 255]
    assert np.abs(got - expected).max() < 32
