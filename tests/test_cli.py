import contextlib
import json
import os
import pty
import re
import signal
import subprocess
import sys
import termios
import time
from pathlib import Path

import gymnasium
import numpy as np
import pytest
from support import linear_policy, needs_trpo, stored

from threepoint.cli import main
from threepoint.errors import report_errors
from threepoint.runs.policy_file import load_policy, to_bytes

TESTS = Path(__file__).parent
SLOW = ["train", "user_tasks:rink/Slow", "--episodes", "600"]


def start(*arguments, prelude="", env=None, **options):
    """The command in a process of its own, in the folder of the user's module."""
    code = f"import sys; {prelude}from threepoint.cli import main; sys.exit(main())"
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True} | options
    command = [sys.executable, "-P", "-c", code, *map(str, arguments)]
    return subprocess.Popen(command, cwd=TESTS, env=os.environ | (env or {}), **options)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("Hoper-v5", "Did you mean 'Hopper-v5'?"),
        ("Hopper-v1", "retired. Use 'Hopper-v5'"),
        ("awkward_tasks:Words", "no policy fits"),
        ("hopper --method smpt", "Did you mean 'smtp'?"),
        ("hopper --set setp=1", "Did you mean 'step'?"),
        ("hopper --set step=-1", "step: it should be greater than 0"),
        ("hopper --set step=nan", "not a finite number"),
        ("hopper --set step", "name=value"),
        ("hopper --set step=1 --set step=2", "once"),
        ("hopper --set evaluate=y", "'x' or 'z'"),
        ("hopper --method stp --set momentum=0.5", "unknown key 'momentum'"),
        ("hopper --method ars-v2t --set kept=9", "cannot exceed directions"),
        ("hopper --method ars-v2t --repeats 4", "has no K"),
        ("hopper --episodes 0", "--episodes: it should be greater than or equal to 1"),
        ("hopper --seed -1", "--seed"),
        ("hopper --repeats 1e9", "less than or equal to 10000"),
        ("hopper --threads 0", "--threads"),
        ("hopper --epsiodes 5", "Did you mean '--episodes'?"),
    ],
)
def test_a_mistake_is_refused_in_one_line_before_anything_is_written(arguments, message, tmp_path, capfd):
    assert main(["train", *arguments.split(), "--out", str(tmp_path / "run")]) == 2
    out, err = capfd.readouterr()
    assert message in err and err.count("\n") == 1 and not out
    assert not (tmp_path / "run").exists()


def test_unusable_paths_are_named(tmp_path, capfd):
    (tmp_path / "file").write_text("mine")
    assert main(["train", "hopper", "--out", str(tmp_path / "file")]) == 2
    assert main(["evaluate", str(tmp_path / "absent.npz")]) == 2
    assert main(["table", str(tmp_path)]) == 2
    assert re.search(
        r"cannot write in.*\n.*cannot read the policy.*\n.*not a study's", capfd.readouterr().err
    )


@pytest.mark.parametrize("unbuffered", ["", "1"])
def test_output_that_nobody_reads_ends_the_command_quietly(unbuffered, tmp_path):
    (tmp_path / "policy.npz").write_bytes(to_bytes(linear_policy("Pendulum-v1")))
    process = start("evaluate", tmp_path / "policy.npz", "--episodes=1", env={"PYTHONUNBUFFERED": unbuffered})
    process.stdout.close()
    assert "BrokenPipe" not in process.stderr.read()
    assert process.wait() == 141


def test_unread_output_is_quiet_too_when_the_command_calls_exit():
    process = start("--help", env={"PYTHONUNBUFFERED": ""})
    process.stdout.close()
    assert (process.stderr.read(), process.wait()) == ("", 141)


def test_another_broken_pipe_is_not_hidden():
    reader, writer = os.pipe()
    os.close(reader)
    with pytest.raises(BrokenPipeError):
        report_errors(lambda: os.write(writer, b"action"))
    os.close(writer)


def test_evaluate_equals_a_plain_gymnasium_loop(tmp_path, capfd):
    policy, env = linear_policy("Hopper-v5", clip=True), gymnasium.make("Hopper-v5")
    (tmp_path / "policy.npz").write_bytes(to_bytes(policy))
    assert main(["evaluate", str(tmp_path / "policy.npz"), "--episodes", "3", "--seed", "7", "--json"]) == 0
    returns, lengths = [], []
    for seed in (7, 8, 9):
        (observation, _), rewards, over = env.reset(seed=seed), [], False
        while not over:
            observation, reward, terminated, truncated, _ = env.step(np.clip(policy.act(observation), -1, 1))
            rewards.append(reward)
            over = terminated or truncated
        returns.append(sum(rewards)), lengths.append(len(rewards))
    expected = {
        "returns": pytest.approx(returns),
        "lengths": lengths,
        "mean": pytest.approx(np.mean(returns)),
    }
    assert json.loads(capfd.readouterr().out) == {"env": "Hopper-v5", **expected}


def test_a_policy_for_another_task_has_the_wrong_shape(tmp_path, capfd):
    np.savez(tmp_path / "policy.npz", format=1, **linear_policy("Hopper-v5").arrays() | {"env": "Swimmer-v5"})
    assert main(["evaluate", str(tmp_path)]) == 2
    assert "wrong shape" in capfd.readouterr().err


@needs_trpo
def test_a_neural_policy_is_evaluated_without_pytorch(tmp_path):
    train = ["train", "hopper", "--method", "trpo-nn", "--episodes", "9", "--set", "batch_steps=50"]
    assert main([*train, "--out", str(tmp_path)]) == 0
    assert [len(bias) for _, bias in load_policy(tmp_path / "policy.npz").layers] == [100, 50, 25, 3]
    process = start("evaluate", tmp_path, "--episodes", 2, "--json", prelude="sys.modules['torch'] = None; ")
    assert len(json.loads(process.communicate()[0])["returns"]) == 2


def test_training_needs_no_opengl_and_leaves_no_noise(tmp_path):
    process = start(
        "train",
        "halfcheetah",
        "--engine=mujoco",
        "--episodes=3",
        "--repeats=1",
        "--out",
        tmp_path,
        env={"MUJOCO_GL": "x"},
    )
    out, err = process.communicate()
    assert (process.returncode, err) == (0, "HalfCheetah-v5 smtp: 0%, 0 episodes\n")
    assert "Did not reach 3,430 in 3 episodes" in out
    assert not (TESTS / "MUJOCO_LOG.TXT").exists()


def test_a_terminal_gets_a_bar(tmp_path):
    ours, theirs = pty.openpty()
    termios.tcsetwinsize(theirs, (24, 100))
    process = start(*SLOW, "--out", tmp_path, stderr=theirs, env={"SLIDE_SECONDS": "0.001", "TERM": "xterm"})
    os.close(theirs)
    screen = b""
    with contextlib.suppress(OSError):  # how a terminal says that it has closed
        while chunk := os.read(ours, 4096):
            screen += chunk
    process.communicate()
    assert re.search(r"\r.*%.* [1-9]\d* episodes, return -[\d.]+, 0:\d\d:\d\d left", screen.decode())


@pytest.mark.parametrize("stop", [signal.SIGKILL, signal.SIGINT, signal.SIGTERM])
def test_after_a_signal_the_same_command_carries_on(stop, tmp_path, capfd):
    often = "import threepoint.training.run as t; t.CHECKPOINT_SECONDS = 0.05; " * (stop == signal.SIGKILL)
    sensitive = (
        "import signal; signal.signal(2, signal.default_int_handler); "  # a background shell ignores it
    )
    folder = tmp_path / "stopped"
    process = start(*SLOW, "--out", folder, prelude=often + sensitive, env={"SLIDE_SECONDS": "0.02"})
    process.stderr.readline()  # the first line of progress
    assert main([*SLOW, "--out", str(folder)]) == 2  # a second process is refused
    time.sleep(1)
    process.send_signal(stop)
    assert "Traceback" not in process.communicate()[1]
    assert process.returncode == (-stop if stop == signal.SIGKILL else 130)

    assert main([*SLOW, "--out", str(folder)]) == 0
    assert re.search(r"Resuming after [1-9]", capfd.readouterr().err)
    assert main([*SLOW, "--out", str(tmp_path / "whole")]) == 0
    assert stored(folder) == stored(tmp_path / "whole")


def test_a_job_keeps_blas_to_one_thread(tmp_path):
    spy = (
        "import threadpoolctl as t, threepoint.training.progress as p; "
        "p.Progress.show = lambda *_: print({pool['num_threads'] for pool in t.threadpool_info()}); "
    )
    wide = {f"{pool}_NUM_THREADS": "2" for pool in ("OMP", "OPENBLAS", "MKL")}
    arguments = "train", "hopper", "--method", "ng-lin", "--episodes", 20, "--out", tmp_path
    out, _ = start(*arguments, prelude=spy, env=wide).communicate()
    assert set(out.splitlines()[:-2]) == {"{1}"}
