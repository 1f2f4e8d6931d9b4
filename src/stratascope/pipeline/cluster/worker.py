"""What a Dask worker does with a task."""

import os
import signal
import socket
import time
from collections.abc import Callable
from typing import Any, NamedTuple

from stratascope.source import source_hash

# Taken at import, so that a worker that has outlived an upgrade owns up to the code that it runs.
SOURCE = source_hash("simulation.fast", "simulation.direct", "simulation.sampling")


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
    result = work(*task)
    place = os.environ.get("SLURMD_NODENAME") or socket.gethostname()
    if job := os.environ.get("SLURM_JOB_ID"):
        place += f" in job {job}"
    return Done(result, time.perf_counter() - started, time.thread_time() - used, place)
