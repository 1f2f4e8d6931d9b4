"""What a Dask worker does with a task."""

import hashlib
import os
import signal
import socket
import time
from collections.abc import Callable
from typing import Any, NamedTuple

from stratascope.paths import PACKAGE


def _source() -> str:
    """Of the whole package, since a task may call any of it."""
    digest = hashlib.sha256()
    for name in sorted(file.relative_to(PACKAGE) for file in PACKAGE.rglob("[!.]*.py")):
        if name.parts[0] != "shipped":  # which a clone keeps elsewhere
            digest.update(bytes(name) + b"\0" + (PACKAGE / name).read_bytes())
    return digest.hexdigest()


# Taken at import, so that a worker that has outlived an upgrade owns up to the code that it runs.
SOURCE = _source()


def dask_setup(_: object) -> None:
    """Dask's --preload hook. A cancelled job must end at once, not after its tasks."""
    signal.signal(signal.SIGTERM, signal.SIG_DFL)


class Done(NamedTuple):
    result: Any
    seconds: float
    cpu_seconds: float
    place: str


def timed(work: Callable[..., Any], *task: Any) -> Done:
    started, used = time.perf_counter(), time.thread_time()
    try:
        result = work(*task)
    except SystemExit as error:  # it would stop Dask's event loop, which a local run shares
        raise RuntimeError("a task tried to end its worker") from error
    place = os.environ.get("SLURMD_NODENAME") or socket.gethostname()
    if job := os.environ.get("SLURM_JOB_ID"):
        place += f" in job {job}"
    return Done(result, time.perf_counter() - started, time.thread_time() - used, place)
