"""How much of this machine a run takes. Imports nothing heavy, as it must come before numpy."""

import atexit
import gc
import os

# Tasks are the parallelism, and threads in BLAS would let the core count change the order of sums.
ONE_THREAD = dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"], "1")
MOST_BY_DEFAULT = 8  # a login node has a hundred cores, which are not ours


def start_process() -> None:
    """For each of our programs, before it imports the libraries."""
    os.environ |= ONE_THREAD
    gc.set_threshold(200_000)  # imports make many objects and no garbage
    atexit.register(gc.freeze)  # or Python spends a second tidying the libraries' modules


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def default_cores() -> int:
    return min(usable_cores(), MOST_BY_DEFAULT)
