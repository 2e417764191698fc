"""Runs `python -m MODULE` in a fork of a process that has imported the libraries, which saves seconds.

The jobs and kernels that it starts through `sys.executable` are such forks too. Each imports threepoint anew.
"""

import json
import multiprocessing
import multiprocessing.forkserver
import os
import runpy
import shlex
import socket
import sys
import tempfile
from multiprocessing.connection import wait
from pathlib import Path
from unittest import mock

_HERE = Path(__file__).parent
_FORKS = multiprocessing.get_context("forkserver")
_FORKS.set_forkserver_preload(["forked_libraries"])
_PYTHON = """#!/bin/sh
case "$1 $2" in
"-m threepoint.workflow"* | "-m snakemake") exec {python} -I -S {client} {address} "$@" ;;
esac
exec {python} "$@"
"""


def run_module(module, arguments, folder, env):
    """Its exit status, and all that it printed."""
    with mock.patch.dict(os.environ, PYTHONPATH=str(_HERE)):
        multiprocessing.forkserver.ensure_running()
    with tempfile.TemporaryDirectory(dir="/tmp") as scratch:  # a socket's path must be short
        command = [module, *map(str, arguments)]
        process = _FORKS.Process(target=_main, args=(command, folder, os.environ | env, Path(scratch)))
        process.start()
        process.join(400)
        process.kill()
        return process.exitcode, Path(scratch, "output").read_text()


def _main(command, folder, env, scratch):
    parts = {"python": sys.executable, "client": _HERE / "forked_client.py", "address": scratch / "socket"}
    python = scratch / "python"
    python.write_text(_PYTHON.format(**{name: shlex.quote(str(part)) for name, part in parts.items()}))
    python.chmod(0o700)
    sys.executable = str(python)
    _serve(parts["address"])
    with (scratch / "output").open("ab") as output:
        _become(command, folder, env, [output.fileno()] * 2)


def _become(command, folder, env, streams):
    for descriptor, stream in enumerate(streams, start=1):
        os.dup2(stream, descriptor)
    os.environ.clear()
    os.environ.update(env)
    os.chdir(folder)
    if "MPLBACKEND" in env:  # Matplotlib read the environment when it was imported
        sys.modules["matplotlib"].rcParams["backend"] = env["MPLBACKEND"]
    sys.path[:0] = [str(folder), *env.get("PYTHONPATH", "").split(os.pathsep)]
    sys.argv[1:] = command[1:]
    runpy.run_module(command[0], run_name="__main__", alter_sys=True)


def _serve(address):
    """Leaves a copy of this process behind, which answers forked_client.py until this one ends."""
    with socket.create_server(str(address), family=socket.AF_UNIX) as server:
        ended, alive = os.pipe()
        if os.fork():
            return
        try:
            os.close(alive)
            while ended not in wait([ended, server]):
                with server.accept()[0] as client:
                    if not os.fork():
                        _answer(client)
                        break
        finally:
            os._exit(0)


def _answer(client):
    streams = socket.recv_fds(client, 1, 2)[1]
    request = json.loads(client.makefile().readline())
    job = multiprocessing.get_context("fork").Process(target=_become, args=(*request, streams))
    job.start()
    client.sendall(b"%d\n" % job.pid)
    if client in wait([client, job.sentinel]):  # it was killed
        job.kill()
    job.join()
    client.sendall(b"%d\n" % job.exitcode)
