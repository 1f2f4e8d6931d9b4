"""One run to a folder. The system drops these locks with their process, so none is ever stale."""

import fcntl
import time
from collections.abc import Iterator
from contextlib import contextmanager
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
        fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    return True


@contextmanager
def run_lock(out: Path) -> Iterator[None]:
    busy = StratascopeError(
        f"Another run is writing to {out}. Wait for it, or choose another --out."
    )
    with _open(out, "run.lock") as run:
        if not _take(run):
            raise busy
        with _open(out, "steps.lock") as steps:
            deadline = time.monotonic() + STRAGGLER_WAIT
            while not _take(steps):
                if time.monotonic() > deadline:
                    raise busy
                time.sleep(0.1)
        yield


@contextmanager
def step_lock(out: Path) -> Iterator[None]:
    """Keeps a new run out while a step outlives the run that started it."""
    with _open(out, "steps.lock") as steps:
        fcntl.flock(steps, fcntl.LOCK_SH)
        yield
