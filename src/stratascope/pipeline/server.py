"""Each step runs in a process of its own, forked from one that has imported the libraries once.

Importing takes longer than most steps. Snakemake's threads could share it too, but they cannot be
interrupted, and hold each other up. multiprocessing's fork server would import Snakemake anew.
"""

import gc
import os
import select
import signal
import socket
import subprocess
import sys
from collections.abc import Sequence
from contextlib import suppress
from importlib import import_module
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any, Self

from stratascope.errors import StratascopeError
from stratascope.machine import start_process

# In the order in which steps need them. xarray imports dask.base.
SHARED = ["stratascope.pipeline.steps.decide", "dask.base", "stratascope.pipeline.steps.evaluate"]
SHARED += [
    "stratascope.pipeline.steps.simplify",
    "stratascope.pipeline.steps.report",
    "stratascope.report.figure",
]
SIMULATING = ["stratascope.pipeline.cluster.pools", "stratascope.engine.simulator"]
# Or glibc returns each large array's memory, and the next has to fault it in again
REUSE_MEMORY = {"MALLOC_MMAP_THRESHOLD_": str(2**25), "MALLOC_TRIM_THRESHOLD_": str(2**26)}


class Server:
    def __init__(self, shared: Sequence[str] = SHARED) -> None:
        self._lines: set[socket.socket] = set()
        self._line, theirs = socket.socketpair()
        with theirs:
            command = [sys.executable, "-P", "-m", __name__, *shared]
            self._process = subprocess.Popen(
                command, stdin=theirs.fileno(), env=REUSE_MEMORY | os.environ
            )

    @classmethod
    def for_run(cls, out: Path) -> Self:
        """A new folder is sure to need the simulator, which can load while the model calibrates."""
        return cls(SHARED if out.exists() else SHARED + SIMULATING)

    def run(self, order: Any) -> None:
        line, theirs = socket.socketpair()
        self._lines.add(line)
        with line, Connection(os.dup(line.fileno())) as step:
            try:
                with theirs:
                    socket.send_fds(self._line, [b"."], [theirs.fileno()])
                step.send(order)
                answer = step.recv()
            except (EOFError, OSError):
                answer = StratascopeError(
                    "A step was killed. If it ran out of memory, ask for more or use fewer cores. "
                    "The same command resumes the run."
                )
            finally:
                self._lines.remove(line)
        if answer:
            raise answer

    def stop(self) -> None:
        """Hang up on the steps, which then cancel their jobs and answer."""
        self._process.kill()
        for line in list(self._lines):
            with suppress(OSError):
                line.shutdown(socket.SHUT_WR)


class _NoDaskArrays:
    """xarray would import dask.array, to see whether our arrays are Dask's. None is."""

    def find_spec(self, name: str, *_: object, **__: object) -> None:
        if name == "dask.array":
            raise ModuleNotFoundError(name=name)


def serve(line: socket.socket, shared: Sequence[str]) -> None:
    if signal.getsignal(signal.SIGINT) != signal.SIG_IGN:
        signal.signal(signal.SIGINT, signal.SIG_DFL)  # end without a traceback
    start_process()
    sys.meta_path.insert(0, _NoDaskArrays())
    from stratascope.pipeline.step import answer

    signal.signal(signal.SIGCHLD, signal.SIG_IGN)
    waiting = list(shared)
    while True:
        while waiting and not select.select([line], [], [], 0)[0]:  # a step goes first
            with suppress(Exception):  # the step that needs it will say what is wrong
                import_module(waiting.pop(0))
        if not (steps := socket.recv_fds(line, 1, 1)[1]):
            return
        if not os.fork():
            gc.freeze()  # or a collection would copy every page that the step shares
            signal.signal(signal.SIGCHLD, signal.SIG_DFL)
            os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
            try:
                answer(Connection(steps[0]))
            finally:
                os._exit(0)  # an interrupted step must not wait for its threads' tasks
        os.close(steps[0])


if __name__ == "__main__":
    serve(socket.socket(fileno=0), sys.argv[1:])
    os._exit(0)
