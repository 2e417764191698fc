"""Films are read back with ffmpeg. Those of MuJoCo come from a fresh process, as a user's do."""

import json
import os
import resource
import subprocess
import sys
import tracemalloc
from dataclasses import replace

import gymnasium
import imageio_ffmpeg
import numpy as np
import pytest
from gymnasium.spaces import Box
from PIL import Image, ImageSequence
from support import linear_policy

from threepoint.cli import main
from threepoint.errors import UserError
from threepoint.runs.policy_file import to_bytes
from threepoint.simulation.engine import Engine
from threepoint.simulation.episode import Batch
from threepoint.tasks.task import Task
from threepoint.video import opengl
from threepoint.video.camera import Camera
from threepoint.video.film import render


class Lamp(gymnasium.Env):
    """Grows brighter by one level with every step, so that a frame tells its time."""

    observation_space = action_space = Box(-1, 1, (1,))
    metadata = {"render_modes": ["rgb_array"], "render_fps": 50}  # noqa: RUF012

    def __init__(self, render_mode=None, draw=None, seeded=True):
        self.render_mode, self._draw, self._seeded = render_mode, draw, seeded

    def reset(self, *, seed=None, options=None):
        super().reset(seed=seed if self._seeded else int.from_bytes(os.urandom(4)))
        self.steps = 0
        return self.np_random.uniform(-1, 1, 1), {}

    def step(self, action):
        self.steps += 1
        return np.tanh(action), float(action[0]), False, False, {}

    def render(self):
        return self._draw(self) if self._draw else np.full((301, 401, 3), self.steps % 256, np.uint8)


class Blind(Lamp):
    metadata = {"render_modes": []}  # noqa: RUF012


@pytest.fixture
def lamp(monkeypatch):
    """Makes the policy of a task that needs no OpenGL, on a machine that has none."""

    def make(kind=Lamp, steps=200, **options):
        spec = gymnasium.envs.registration.EnvSpec("Lamp-v0", kind, max_episode_steps=steps, kwargs=options)
        monkeypatch.setitem(gymnasium.registry, spec.id, spec)
        return linear_policy(spec.id)

    monkeypatch.setattr(opengl, "_works", lambda backend: False)
    return make


@pytest.fixture(scope="module")
def backend():
    with opengl.working_backend() as name:
        return name or pytest.skip(opengl.MISSING)


def threepoint(*arguments, **variables):
    environment = {name: value for name, value in os.environ.items() if name not in ("DISPLAY", "MUJOCO_GL")}
    command = [sys.executable, "-m", "threepoint.cli", *map(str, arguments)]
    return subprocess.run(command, env=environment | variables, capture_output=True, text=True)


def stored(policy, folder):
    (folder / "policy.npz").write_bytes(to_bytes(policy))
    return folder / "policy.npz"


def watch(path):
    """The frames, and the second at which each one ends."""
    if path.suffix == ".gif":
        with Image.open(path) as film:
            shown = [(np.array(f.convert("RGB")), f.info["duration"]) for f in ImageSequence.Iterator(film)]
        return np.array([frame for frame, _ in shown]), np.cumsum([ms for _, ms in shown]) / 1000
    reader = imageio_ffmpeg.read_frames(path)
    header = next(reader)
    frames = np.array([np.frombuffer(frame, np.uint8).reshape(*header["size"][::-1], 3) for frame in reader])
    return frames, np.arange(1, len(frames) + 1) / header["fps"]


@pytest.mark.parametrize(("name", "height"), [("a film.mp4", 32), ("100%d: a film.gif", 33)])
@pytest.mark.parametrize(("seconds", "length"), [(None, 4), (1, 1), (10**9, 4)])
def test_a_film_runs_in_real_time(lamp, tmp_path, name, height, seconds, length):
    out = tmp_path / "new folder" / name
    episode = render(lamp(), out, 0, seconds, 33)
    frames, ends = watch(out)
    assert episode.length == 200
    assert frames.shape[1] == height
    assert ends[-1] == pytest.approx(length, abs=0.1)
    np.testing.assert_allclose(frames[1:].mean(axis=(1, 2, 3)) / 50, ends[:-1], atol=0.12)
    assert list(out.parent.iterdir()) == [out]


@pytest.mark.parametrize("name", ["long.mp4", "long.gif"])
def test_frames_are_not_kept(lamp, tmp_path, name):
    policy = lamp(steps=800)
    tracemalloc.start()
    try:
        render(policy, tmp_path / name, size=32)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 20 * 301 * 401 * 3


@pytest.mark.parametrize(
    ("name", "complaint"),
    [
        ("a.avi", ".mp4 or .gif"),
        ("a", ".mp4 or .gif"),
        ("folder.mp4", "Name a file"),
        ("file/a.gif", "folder"),
    ],
)
def test_a_bad_path_is_refused_before_the_task_is_made(tmp_path, name, complaint):
    (tmp_path / "folder.mp4").mkdir()
    (tmp_path / "file").touch()
    with pytest.raises(UserError, match=f"cannot write .*{complaint}"):
        render(replace(linear_policy("Pendulum-v1"), env="Missing-v0"), tmp_path / name)


def needs_pygame(env):
    raise gymnasium.error.DependencyNotInstalled("pygame is not installed")


def breaks_late(env):
    return np.zeros((8, 8, 3), np.uint8) if env.steps < 100 else 1 / 0


@pytest.mark.parametrize(
    ("options", "complaint"),
    [
        ({"kind": Blind}, "'rgb_array' is not among"),
        ({"draw": needs_pygame}, "needs another package.*pygame"),
        ({"draw": lambda env: None}, "must give uint8"),
        ({"draw": lambda env: np.zeros((8 + env.steps, 8, 3), np.uint8)}, "must give uint8"),
        ({"draw": breaks_late}, "ZeroDivisionError"),
    ],
)
def test_a_task_that_cannot_draw_leaves_the_old_film(lamp, tmp_path, options, complaint):
    (out := tmp_path / "film.mp4").write_bytes(b"old")
    with pytest.raises(UserError, match=complaint):
        render(lamp(**options), out, size=32)
    assert out.read_bytes() == b"old"
    assert list(tmp_path.iterdir()) == [out]


@pytest.mark.parametrize("name", ["film.mp4", "film.gif"])
def test_no_room_leaves_no_film(lamp, tmp_path, name):
    policy = lamp(draw=lambda env: env.np_random.integers(256, size=(64, 64, 3), dtype=np.uint8))
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (10_000, limits[1]))
    try:
        with pytest.raises(UserError, match="could not write"):
            render(policy, tmp_path / name, size=64)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("seeded", [True, False])
def test_a_task_that_ignores_its_seed_is_reported(lamp, tmp_path, caplog, seeded):
    render(lamp(seeded=seeded), tmp_path / "film.mp4", size=32)
    assert caplog.text.count("not the scored episode") == (not seeded)


def test_mujoco_without_opengl_names_the_package(lamp, tmp_path):
    with pytest.raises(UserError, match="libosmesa6"):
        render(linear_policy("Hopper-v5"), tmp_path / "film.mp4")
    assert not list(tmp_path.iterdir())


@pytest.mark.skipif(sys.platform != "linux", reason="EGL and OSMesa are the fallbacks on Linux")
@pytest.mark.parametrize(
    ("wanted", "working", "chosen"),
    [
        ("", {"egl", "osmesa", "glfw"}, "egl"),
        ("", {"osmesa"}, "osmesa"),
        ("OSMesa", {"egl", "osmesa"}, "osmesa"),
        ("glfw", {"egl", "glfw"}, "glfw"),
        ("glfw", {"egl"}, "egl"),
        ("egl", set(), None),
    ],
)
def test_the_order_of_backends(monkeypatch, wanted, working, chosen):
    monkeypatch.setenv("MUJOCO_GL", wanted)
    monkeypatch.setattr(opengl, "_works", working.__contains__)
    before = dict(os.environ)
    with opengl.working_backend() as backend:
        assert (backend, os.environ["MUJOCO_GL"]) == (chosen, chosen or "disable")
    assert dict(os.environ) == before


def test_a_backend_that_crashes_is_passed_over(monkeypatch):
    monkeypatch.setattr(opengl, "_PROBE", "import os; os.kill(os.getpid(), 9)")
    with opengl.working_backend() as backend:
        assert backend is None


@pytest.mark.parametrize("env", ["Hopper-v5", "HalfCheetah-v5", "Ant-v5", "Humanoid-v5", "Reacher-v5"])
@pytest.mark.parametrize("neural", [False, True])
def test_the_camera_sees_the_states_that_the_engine_scored(monkeypatch, tmp_path, caplog, env, neural):
    policy = linear_policy(env, scale=0.3, clip=neural)
    if neural:
        actions = policy.shape[0]
        policy = replace(policy, layers=(*policy.layers, (2 * np.eye(actions), np.zeros(actions))))
    with Engine(Task(env)) as engine:
        (scored,) = engine.run(Batch([policy], [7], record=True))
    seen = []

    def picture(camera):
        world = camera.task.env.unwrapped
        seen.append((round(world.data.time / world.dt), world._get_obs()))
        return np.zeros((16, 16, 3), np.uint8)

    monkeypatch.setattr(opengl, "_works", lambda backend: True)
    monkeypatch.setattr(Camera, "picture", picture)
    assert render(policy, tmp_path / "film.mp4", 7, size=16).total == scored.total
    steps, observations = map(list, zip(*seen, strict=True))
    assert steps == list(range(0, scored.length + 1, steps[1]))
    np.testing.assert_array_equal(observations, scored.trajectory.observations[steps])
    assert not caplog.text


@pytest.mark.parametrize(("env", "name"), [("Hopper-v5", "film.gif"), ("Reacher-v5", "film.mp4")])
def test_render_reports_what_evaluate_scores(backend, tmp_path, capfd, env, name):
    policy = stored(linear_policy(env), tmp_path)
    filmed = threepoint("render", policy, "--out", tmp_path / name, "--seed", 3, "--size", 48)
    assert main(["evaluate", str(policy), "--episodes", "1", "--seed", "3", "--json"]) == 0
    scored = json.loads(capfd.readouterr().out)
    assert (filmed.returncode, filmed.stderr) == (0, "")
    assert f"{scored['lengths'][0]} steps with a return of {scored['mean']:,.1f}" in filmed.stdout
    frames, _ = watch(tmp_path / name)
    assert frames.shape[1:] == (48, 64, 3)
    assert not np.array_equal(frames[0], frames[-1])


def test_osmesa_takes_over_from_a_broken_egl(tmp_path):
    if not opengl._works("osmesa"):
        pytest.skip("OSMesa is not installed")
    policy, out = stored(linear_policy("Hopper-v5"), tmp_path), tmp_path / "film.mp4"
    no_driver = {"MUJOCO_GL": "egl", "__EGL_VENDOR_LIBRARY_DIRS": str(tmp_path)}
    filmed = threepoint("render", policy, "--out", out, "--size", 48, **no_driver)
    assert (filmed.returncode, filmed.stderr) == (0, "MUJOCO_GL=egl cannot draw here, so osmesa is used.\n")
    assert watch(out)[0].std() > 10


def test_the_camera_follows_a_robot_beyond_the_edge_of_its_floor(backend, tmp_path):
    (tmp_path / "thrown.py").write_text(
        "import gymnasium\n"
        "from gymnasium.envs.mujoco.half_cheetah_v5 import HalfCheetahEnv\n"
        "class Thrown(HalfCheetahEnv):\n"
        "    def step(self, action):\n"
        "        self.data.qpos[0] += 10\n"
        "        return super().step(0 * action)\n"
        "gymnasium.register('Thrown-v0', Thrown, max_episode_steps=30)\n"
    )
    policy = stored(replace(linear_policy("HalfCheetah-v5"), env="thrown:Thrown-v0"), tmp_path)
    filmed = threepoint("render", policy, "--out", tmp_path / "a.mp4", "--size", 96, PYTHONPATH=str(tmp_path))
    assert (filmed.returncode, filmed.stderr) == (0, "")
    red, green, _ = np.moveaxis(watch(tmp_path / "a.mp4")[0][-1].astype(int), 2, 0)
    assert np.argwhere(red > green + 10).mean(axis=0) == pytest.approx((48, 64), abs=8)  # the robot
    assert np.mean(green > red + 10) > 0.9  # the floor
