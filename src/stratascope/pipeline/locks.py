"""One run to a folder. The system drops these locks with their process, so none is ever stale.

They are POSIX locks, which hold across the nodes of GPFS where `flock` does not.
"""

import fcntl
import time
from pathlib import Path
from typing import IO

from stratascope.errors import StratascopeError
from stratascope.storage.formats import STATE

STRAGGLER_WAIT = 20  # seconds for a killed run's steps to notice and stop


def _open(out: Path, name: str) -> IO[str]:
    (out / STATE).mkdir(parents=True, exist_ok=True)
    return (out / STATE / name).open("a+")


def _take(lock: IO[str]) -> bool:
    try:
        fcntl.lockf(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        return False
    return True


def run_lock(out: Path) -> IO[str]:
    """Held until the file is closed."""
    run, deadline = _open(out, "run.lock"), time.monotonic() + STRAGGLER_WAIT
    with _open(out, "pipeline.steps.lock") as steps:
        while _take(run) and time.monotonic() < deadline:
            if _take(steps):
                return run
            time.sleep(0.1)
    run.close()
    raise StratascopeError(
        f"Another run is writing to {out}. Wait for it, or choose another --out."
    )


def step_lock(out: Path) -> IO[str]:
    """Keeps a new run out while a step outlives the run that started it."""
    fcntl.lockf(steps := _open(out, "pipeline.steps.lock"), fcntl.LOCK_SH)
    return steps
