"""One run to a folder. The system drops these locks with their process, so none is ever stale.

They are POSIX locks, which hold across the nodes of GPFS where `flock` does not.
"""

import errno
import fcntl
import os
import time
from contextlib import ExitStack
from pathlib import Path
from typing import IO

from stratascope.errors import StratascopeError
from stratascope.storage.formats import STATE

STRAGGLER_WAIT = 20  # seconds for a killed run's steps to notice and stop
UNSUPPORTED = (errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP)
WAIVER = "STRATASCOPE_NO_LOCKS"


def _open(out: Path, name: str) -> IO[str]:
    (out / STATE).mkdir(parents=True, exist_ok=True)
    return (out / STATE / name).open("a+")


def _take(lock: IO[str], how: int = fcntl.LOCK_EX | fcntl.LOCK_NB) -> bool:
    try:
        fcntl.lockf(lock, how)
    except (BlockingIOError, PermissionError):
        return False
    except OSError as error:
        if error.errno not in UNSUPPORTED:
            raise
        if os.environ.get(WAIVER) != "1":
            raise StratascopeError(
                f"{lock.name}: this file system gives no locks ({error.strerror}), which keep two "
                "runs out of one folder. Choose an output folder on another disk. Or set "
                f"{WAIVER}=1 in the environment, and start only one run at a time there."
            ) from None
    return True


def run_lock(out: Path) -> IO[str]:
    """Held until the file is closed."""
    deadline = time.monotonic() + STRAGGLER_WAIT
    with ExitStack() as unless_taken, _open(out, "steps.lock") as steps:
        run = unless_taken.enter_context(_open(out, "run.lock"))
        while _take(run) and time.monotonic() < deadline:
            if _take(steps):
                unless_taken.pop_all()
                return run
            time.sleep(0.1)
    raise StratascopeError(
        f"Another run is writing to {out}. Wait for it, or choose another --out."
    )


def step_lock(out: Path) -> IO[str]:
    """Keeps a new run out while a step outlives the run that started it."""
    _take(steps := _open(out, "steps.lock"), fcntl.LOCK_SH)
    return steps
