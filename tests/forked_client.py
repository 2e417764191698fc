"""forked_client.py SOCKET -m MODULE ARGUMENT...: has forked.py run that, with these streams and signals."""

import contextlib
import json
import os
import signal
import socket
import sys


def pass_on(number, frame):
    with contextlib.suppress(ProcessLookupError):
        os.kill(job, number)


with socket.socket(socket.AF_UNIX) as server:
    server.connect(sys.argv[1])
    socket.send_fds(server, [b" "], [1, 2])
    request = sys.argv[3:], os.getcwd(), dict(os.environ)  # noqa: PTH109 (pathlib is slow to import)
    server.sendall(json.dumps(request).encode() + b"\n")
    answers = map(int, server.makefile())
    job = next(answers)
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, pass_on)
    sys.exit(next(answers))
