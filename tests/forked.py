"""Runs `python -m MODULE` in a fork of a process that has imported the libraries, which saves seconds."""

import multiprocessing
import os
import runpy
import sys
import tempfile
from pathlib import Path

_FORKS = multiprocessing.get_context("forkserver")
_FORKS.set_forkserver_preload(["snakemake.cli", "snakemake.workflow", "gymnasium", "pydantic.main"])


def run_module(module, arguments, folder, env):
    """Its exit status, and all that it printed."""
    with tempfile.NamedTemporaryFile() as output:
        command = module, [str(argument) for argument in arguments]
        process = _FORKS.Process(target=_main, args=(*command, folder, os.environ | env, output.name))
        process.start()
        process.join(400)
        process.kill()
        return process.exitcode, Path(output.name).read_text()


def _main(module, arguments, folder, env, output):
    with Path(output).open("ab") as file:
        os.dup2(file.fileno(), 1)
        os.dup2(file.fileno(), 2)
    os.environ.clear()
    os.environ.update(env)
    os.chdir(folder)
    sys.path[:0] = [str(folder), *env.get("PYTHONPATH", "").split(os.pathsep)]
    sys.argv[1:] = arguments
    runpy.run_module(module, run_name="__main__", alter_sys=True)
