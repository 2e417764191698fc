"""`make_vec` beside Gymnasium's own SyncVectorEnv, on stock tasks and on subclasses of them."""

import inspect
import re

import gymnasium
import mujoco
import numpy as np
import pytest
import traced_tasks
from gymnasium.envs.mujoco.swimmer_v5 import SwimmerEnv
from gymnasium.vector import AutoresetMode
from gymnasium.wrappers import vector

import threepoint as tp
from threepoint.errors import UserError
from threepoint.simulation.engine import Engine
from threepoint.tasks.task import Task

pytestmark = pytest.mark.filterwarnings("ignore:.*(out of date|not within|deprecated)")

ROBOTS = "Swimmer", "Hopper", "HalfCheetah", "Walker2d", "Reacher", "InvertedPendulum"
STOCK = [f"{robot}-v{version}" for robot in (*ROBOTS, "InvertedDoublePendulum") for version in (4, 5)]
STOCK += ["Ant-v5", "Humanoid-v5", "HumanoidStandup-v5", "Hopper2018-v0", "Ant2018-v0"]


def reference(env, copies, mode=AutoresetMode.NEXT_STEP, **arguments):
    theirs = gymnasium.make_vec(env, copies, "sync", {"autoreset_mode": mode}, **arguments)
    for each in theirs.envs:
        options = each.unwrapped.model.opt
        options.solver, options.tolerance, options.iterations = mujoco.mjtSolver.mjSOL_NEWTON, 0, 100
    return theirs


def assert_alike(ours, theirs):
    if isinstance(theirs, tuple | dict):
        keys = range(len(theirs)) if isinstance(theirs, tuple) else theirs
        assert len(ours) == len(theirs), (ours, theirs)
        for key in keys:
            assert_alike(ours[key], theirs[key])
    elif theirs is None:
        assert ours is None
    elif np.asarray(theirs).dtype == object:
        assert_alike(tuple(ours), tuple(theirs))
    else:
        assert np.shape(ours) == np.shape(theirs)
        np.testing.assert_allclose(ours, theirs, rtol=1e-6, atol=1e-6)


def play_side_by_side(ours, theirs, steps, seed=3):
    """Returns the number of episodes that ended."""
    assert_alike(ours.reset(seed=seed), theirs.reset(seed=seed))
    ended = 0
    for actions in np.random.default_rng(0).uniform(-1, 1, (steps, *theirs.action_space.shape)):
        assert_alike(outcome := ours.step(actions), expected := theirs.step(actions))
        assert [each.dtype for each in outcome[:4]] == [each.dtype for each in expected[:4]]
        ended += (outcome[2] | outcome[3]).sum()
    return ended


@pytest.mark.parametrize("env", STOCK)
def test_a_stock_task_gives_what_gymnasium_gives(env):
    ours = tp.make_vec(env, 3, info=True, max_episode_steps=8)
    assert ours.engine == "lanes"
    assert play_side_by_side(ours, reference(env, 3, max_episode_steps=8), 20) >= 6


@pytest.mark.parametrize("env", traced_tasks.TRACED)
def test_a_subclass_gives_what_gymnasium_gives(env, caplog):
    ours = tp.make_vec(env, 3, info=True)
    assert ours.engine == "lanes", caplog.text
    assert play_side_by_side(ours, reference(env, 3), 56) >= 6


@pytest.mark.parametrize("env", traced_tasks.REFUSED)
def test_what_cannot_be_traced_runs_in_gymnasium_and_its_line_is_named(env, caplog):
    task, reason = traced_tasks.REFUSED[env]
    lines, first = inspect.getsourcelines(traced_tasks.counter if task.__name__ == "Scheduled" else task)
    (line,) = (first + index for index, text in enumerate(lines) if text.endswith("# here\n"))
    traced_tasks.LOG.clear()
    envs = tp.make_vec(env, 2)
    (message,) = caplog.messages
    assert re.fullmatch(rf"{env} runs on MuJoCo.*traced_tasks.py, line {line}: .*{reason}.*", message)
    assert envs.engine == "mujoco" and not traced_tasks.LOG and traced_tasks.np is np
    assert envs.reset(seed=0)[1] == {} and np.isfinite(envs.step(np.ones((2, 2)))[1]).all()


@pytest.mark.parametrize("mode", [AutoresetMode.NEXT_STEP, AutoresetMode.SAME_STEP])
@pytest.mark.parametrize(("copies", "threads"), [(1, 1), (19, 3)])
def test_both_autoreset_modes_with_any_copies_and_threads(mode, copies, threads):
    ours = tp.make_vec("Hopper-v5", copies, threads=threads, autoreset_mode=mode, info=True)
    assert ours.metadata["autoreset_mode"] is mode
    assert play_side_by_side(ours, reference("Hopper-v5", copies, mode), 70) >= copies


def test_seeds_masks_and_resets_without_a_seed():
    ours, theirs = tp.make_vec("Hopper-v5", 3, info=True), reference("Hopper-v5", 3)
    play_side_by_side(ours, theirs, 30, seed=[5, 2**40, 0])
    for arguments in {}, {"seed": [None, 7, None]}, {"options": {"reset_mask": np.array([0, 1, 1], bool)}}:
        assert_alike(ours.reset(**arguments), theirs.reset(**arguments))
        assert_alike(ours.step(np.ones((3, 3))), theirs.step(np.ones((3, 3))))


def test_a_reset_takes_options():
    ours, theirs = tp.make_vec("traced_tasks:Redraws-v0", 2), reference("traced_tasks:Redraws-v0", 2)
    for envs in ours, theirs:
        envs.reset(seed=0, options={"heading": 3.0})
    assert_alike(ours.step(np.ones((2, 2)))[:4], theirs.step(np.ones((2, 2)))[:4])


def test_gymnasiums_vector_wrappers_work_on_it():
    def wrapped(envs):
        inner = vector.NormalizeObservation(vector.ClipAction(vector.RecordEpisodeStatistics(envs)))
        return vector.NormalizeReward(inner)

    ours, theirs = wrapped(tp.make_vec("Hopper-v5", 4)), wrapped(reference("Hopper-v5", 4))
    assert_alike(ours.reset(seed=0)[0], theirs.reset(seed=0)[0])
    for actions in np.random.default_rng(0).uniform(-2, 2, (40, 4, 3)):
        assert_alike(ours.step(actions)[:4], theirs.step(actions)[:4])
    statistics = [envs.env.env.env.return_queue for envs in (ours, theirs)]
    assert len(statistics[0]) >= 4 and np.allclose(*statistics)


@pytest.mark.parametrize("engine", ["lanes", "mujoco"])
def test_a_bad_action_is_refused_and_changes_nothing(engine):
    ours, theirs = tp.make_vec("Hopper-v5", 2, engine=engine), reference("Hopper-v5", 2)
    ours.reset(seed=0), theirs.reset(seed=0)
    for _ in range(40):
        with pytest.raises(ValueError, match=r"shape \(2, 3\), not \(3, 2\)"):
            ours.step(np.ones((3, 2)))
        with pytest.raises(ValueError, match="copy 1 is NaN"):
            ours.step([[0, 0, 0], [0, np.nan, 0]])
        assert_alike(ours.step(np.ones((2, 3)))[:4], theirs.step(np.ones((2, 3)))[:4])


def test_bad_arguments_are_named():
    for arguments, message in [
        ({"env": "Hoper-v5"}, "Did you mean 'Hopper-v5'"),
        ({"num_envs": 0}, "num_envs must be"),
        ({"autoreset_mode": "later"}, "SameStep"),
        ({"ctrl_cost": 1}, "ctrl_cost_weight"),
    ]:
        with pytest.raises(UserError, match=message):
            tp.make_vec(**{"env": "Hopper-v5"} | arguments)
    with pytest.raises(gymnasium.error.ResetNeeded):
        tp.make_vec("Hopper-v5").step(np.zeros((1, 3)))


def test_a_wrapper_or_a_callback_keeps_a_task_off_the_lanes(caplog):
    gymnasium.register(
        "Doubled-v0", lambda: gymnasium.wrappers.TransformReward(SwimmerEnv(), lambda r: 2 * r)
    )
    assert tp.make_vec("Doubled-v0").engine == "mujoco" and "TransformReward" in caplog.text
    task = Task("Swimmer-v5")
    mujoco.set_mjcb_passive(lambda model, data: None)
    try:
        assert "mjcb_passive" in Engine(task, name="lanes").obstacle
    finally:
        mujoco.set_mjcb_passive(None)


def test_a_patched_class_is_traced_as_it_is_now(monkeypatch):
    tp.make_vec("Swimmer-v5", 2, info=True)
    monkeypatch.setattr(SwimmerEnv, "control_cost", lambda self, action: 3 * action[0])
    play_side_by_side(tp.make_vec("Swimmer-v5", 2, info=True), reference("Swimmer-v5", 2), 3)


def test_state_that_tracing_cannot_see_is_caught_by_the_comparison(caplog):
    class Secretive(traced_tasks.Rewarded):
        def reward(self, reward, action, info, *, calls=[]):  # noqa: B006
            calls.append(0)
            return reward + len(calls)

    gymnasium.register("Secretive-v0", Secretive)
    assert tp.make_vec("Secretive-v0").engine == "mujoco" and "on the reward" in caplog.text
