"""A Python that is to run stratascope or Snakemake hands its command over to `forks.py`.

It then only waits. One that differs in what a fork cannot take over, such as a session, a limit or
a PYTHONPATH of its own, runs the command itself.
"""

import marshal
import os
import resource
import sys

PROGRAMS = ("stratascope", "snakemake")
READ_AT_START = ("PYTHON", "LANG", "LC_", "XDG_", "NUMBA_", "DASK_", "MPL")


def circumstances():
    settings = sorted(item for item in os.environ.items() if item[0].startswith(READ_AT_START))
    limits = [resource.getrlimit(kind) for kind in (resource.RLIMIT_AS, resource.RLIMIT_FSIZE)]
    return repr([os.getpgrp(), os.path.realpath(sys.executable), settings, limits])


def is_ours(words):
    match words:
        case ["-m", module, *_]:
            return module.partition(".")[0] in PROGRAMS
        case ["-c", code, *_]:
            return "stratascope" in code
        case [script, *_]:
            return script.rpartition("/")[2] in PROGRAMS
    return False


def hand_over(words):
    import socket

    line = socket.socket(socket.AF_UNIX)
    line.connect(os.environ["WARM_SOCKET"])
    order = marshal.dumps((words, dict(os.environ), os.getcwd()))  # noqa: PTH109
    socket.send_fds(line, [b"."], [0, 1, 2])
    line.sendall(order)
    status = line.recv(1)
    os._exit(status[0] if status else 1)


command = sys.orig_argv[1 + (sys.orig_argv[1:2] == ["-P"]) :]
if is_ours(command) and os.environ.get("WARM_CIRCUMSTANCES") == circumstances():
    hand_over(command)
