"""Run tasks on a Dask cluster, and never wait on it without end."""

import logging
import pickle
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, CancelledError, Future, ThreadPoolExecutor, wait
from contextlib import suppress
from itertools import islice
from queue import Empty, SimpleQueue
from typing import Any

import cloudpickle
import distributed
import numpy as np
from distributed import Client, KilledWorker

from stratascope.errors import StratascopeError
from stratascope.pipeline.cluster.worker import SOURCE, Done
from stratascope.simulation.tasks import Task, Work

FETCHED = 2  # results in the driver at once
STALLED = 5  # seconds after which a result that has not come makes room for another
LOST = "Lost the Dask scheduler. Once it is back, the same command resumes the run."


class Pool:
    """Workers that somebody else looks after."""

    def __init__(self, client: Client, patience: float = 60) -> None:
        self.client, self.patience = client, patience

    def tend(self, connected: int, left: int) -> None:
        """Called at least once a second, with the numbers of workers and of unfinished tasks."""

    def why_idle(self) -> str:
        return "Start workers for the scheduler, or raise execution.timeout."

    def run(self, work: Work, tasks: Sequence[Task]) -> Iterator[tuple[Task, np.ndarray]]:
        """Results stay on their workers until the driver is ready for them."""
        attempt, fetcher = _checked(work), ThreadPoolExecutor(len(tasks) or 1)
        waiting, left, staffed = iter(tasks), len(tasks), time.monotonic()
        running: dict[distributed.Future, Task] = {}
        finished: SimpleQueue[distributed.Future] = SimpleQueue()
        fetching: dict[Future, tuple[Task, float]] = {}
        while left:
            threads = self._threads()
            self.tend(len(threads), left)
            if threads:
                staffed = time.monotonic()
            elif time.monotonic() - staffed > self.patience:
                raise StratascopeError(
                    f"No worker has connected for {self.patience:g} s. {self.why_idle()}"
                )
            # Enough to keep every thread busy, and no more: results wait in memory.
            wanted = sum(threads) + max(sum(threads) // 4, min(sum(threads), 8), 1)
            for task in islice(waiting, max(wanted - len(running), 0)):
                sent = self.client.submit(attempt, task.row, task.columns, pure=False)
                running[sent] = task
                sent.add_done_callback(finished.put)
            with suppress(Empty):
                while sum(time.monotonic() < end for _, end in fetching.values()) < FETCHED:
                    sent = finished.get(block=not fetching, timeout=1)
                    # In a thread, since a result that is lost meanwhile is waited for.
                    stalls = time.monotonic() + STALLED
                    fetching[fetcher.submit(_outcome, sent)] = running.pop(sent), stalls
            for future in wait(fetching, timeout=1, return_when=FIRST_COMPLETED).done:
                (task, _), done = fetching.pop(future), future.result()
                yield task, done.result
                left -= 1
                logging.info(
                    f"task {len(tasks) - left}/{len(tasks)} (row {task.row}, "
                    f"{len(task.columns)} columns) took {done.seconds:.2f} s, "
                    f"{done.cpu_seconds:.2f} CPU s, on {done.place}"
                )

    def _threads(self) -> list[int]:
        if self.client.status != "running":
            raise StratascopeError(LOST)
        try:
            return list(self.client.nthreads(callback_timeout=120).values())
        except OSError:
            raise StratascopeError(LOST) from None


def _checked(work: Work) -> Callable[..., Done | None]:
    """`work`, refusing a worker with other source, as results are filed under the driver's.

    A closure travels by value, so it runs even where stratascope is missing.
    """
    pickled, source = cloudpickle.dumps(work), SOURCE

    def task(row: int, columns: Sequence[int]) -> Any:
        try:
            from stratascope.pipeline.cluster import worker
        except ImportError:
            return None
        if source != worker.SOURCE:
            return None
        return worker.timed(pickle.loads(pickled), row, columns)

    return task


def _outcome(future: distributed.Future) -> Done:
    try:
        done = future.result()
        future.release()
    except (CancelledError, OSError) as error:
        if future.status == "error":
            raise
        raise StratascopeError(LOST) from error
    except KilledWorker:
        raise StratascopeError(
            "Worker after worker died on the same task. Give them more memory or time, "
            "or lower execution.strategies_per_task."
        ) from None
    if done is None:
        raise StratascopeError(
            "A worker's stratascope is missing, or its source differs from this run's. "
            "Install the same copy for both, restart the workers, and run again."
        )
    return done
