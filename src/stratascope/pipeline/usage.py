"""Benchmarks for `stratascope run`, from what each step says that it used.

For a `run:` rule Snakemake samples all processes together, which slows a short run by a fifth.
"""

import resource
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

last = threading.local()
"""`last.usage` is that of the step which this thread has just waited for."""


def own_usage() -> dict[str, float]:
    """CPU time includes that of children which have ended, such as a pool of processes."""
    own, children = map(resource.getrusage, (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    megabytes = own.ru_maxrss / 2 ** (20 if sys.platform == "darwin" else 10)
    seconds = sum(used.ru_utime + used.ru_stime for used in (own, children))
    return {"max_rss": round(megabytes), "cpu_time": seconds}


@contextmanager
def benchmarked() -> Iterator[Any]:
    from snakemake.benchmark import BenchmarkRecord

    started = time.perf_counter()
    yield (record := BenchmarkRecord())
    record.running_time, record.data_collected = time.perf_counter() - started, True
    vars(record).update(last.usage, cpu_usage=100 * last.usage["cpu_time"])
