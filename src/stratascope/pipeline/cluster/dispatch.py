"""Run tasks on a Dask cluster, and never wait on it without end."""

import logging
import pickle
import threading
import time
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, CancelledError, Future, wait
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
ANSWER_WAIT = 120  # seconds for the scheduler to answer
DELIVERY_WAIT = 600  # seconds; after 300, Dask gives up a silent worker and repeats its tasks
LOST = "Lost the Dask scheduler. Once it is back, the same command resumes the run."


def in_background(function: Callable[..., Any], *arguments: Any) -> Future:
    """In a thread that, unlike an executor's, cannot keep the process from ending."""
    future: Future = Future()

    def call() -> None:
        try:
            future.set_result(function(*arguments))
        except BaseException as error:
            future.set_exception(error)

    threading.Thread(target=call, daemon=True).start()
    return future


class _Fetch:
    """A result on its way to the driver. If it is lost meanwhile, it is computed again."""

    def __init__(self, sent: distributed.Future, task: Task) -> None:
        self.sent, self.task, self.outcome = sent, task, in_background(_outcome, sent)
        self.started = self._checked = time.monotonic()
        self._undelivered = 0.0

    def check(self) -> None:
        now = time.monotonic()
        if self.sent.status == "finished" and not self.outcome.done():
            self._undelivered += now - self._checked
        self._checked = now
        if self._undelivered > DELIVERY_WAIT:
            raise StratascopeError(
                f"A finished task's result has not arrived in {DELIVERY_WAIT} s. The scheduler "
                "must be able to connect to its workers: check their interface and any firewall."
            )


class Pool:
    """Workers of a Dask client. The run ends if there is none for `patience` seconds."""

    def __init__(self, client: Client, patience: float) -> None:
        self.client, self.patience = client, patience

    def tend(self, workers: Collection[str], left: int) -> None:
        """Called at least once a second, with the workers' addresses and the tasks left."""

    def why_idle(self) -> str:
        return "The local worker has died; the step's log says why. Run the same command again."

    def run(self, work: Work, tasks: Sequence[Task]) -> Iterator[tuple[Task, np.ndarray]]:
        """Results stay on their workers until the driver is ready for them."""
        attempt = _checked(work)
        waiting, left, staffed = iter(tasks), len(tasks), time.monotonic()
        running: dict[distributed.Future, Task] = {}
        finished: SimpleQueue[distributed.Future] = SimpleQueue()
        fetching: dict[Future, _Fetch] = {}
        while left:
            workers = self.ask("ncores_running")  # not one that has paused for want of memory
            self.tend(workers, left)
            if workers:
                staffed = time.monotonic()
            elif time.monotonic() - staffed > self.patience:
                raise StratascopeError(
                    f"No worker has connected for {self.patience:g} s. {self.why_idle()}"
                )
            # Enough to keep every thread busy, and no more: results wait in memory. And none
            # before there is a worker, which `tend` must see before it is given a task.
            threads = sum(workers.values())
            wanted = threads + max(threads // 4, min(threads, 8))
            for task in islice(waiting, max(wanted - len(running), 0)):
                sent = self.client.submit(attempt, task.row, task.columns, pure=False)
                running[sent] = task
                sent.add_done_callback(finished.put)
            with suppress(Empty):
                while _under_way(fetching.values()) < FETCHED:
                    sent = finished.get(block=not fetching, timeout=1)
                    fetch = _Fetch(sent, running.pop(sent))
                    fetching[fetch.outcome] = fetch
            for future in wait(fetching, timeout=1, return_when=FIRST_COMPLETED).done:
                task, done = fetching.pop(future).task, future.result()
                yield task, done.result
                left -= 1
                logging.info(
                    f"task {len(tasks) - left}/{len(tasks)} (row {task.row}, "
                    f"{len(task.columns)} columns) took {done.seconds:.2f} s, "
                    f"{done.cpu_seconds:.2f} CPU s, on {done.place}"
                )
            for fetch in fetching.values():
                fetch.check()

    def ask(self, question: str, **details: Any) -> Any:
        """The client's own methods would wait for a frozen scheduler without end."""
        if self.client.status != "running":
            raise StratascopeError(LOST)
        try:
            call = getattr(self.client.scheduler, question)
            return self.client.sync(call, callback_timeout=ANSWER_WAIT, **details)
        except OSError:
            raise StratascopeError(LOST) from None


def _under_way(fetches: Iterable[_Fetch]) -> int:
    return len([fetch for fetch in fetches if time.monotonic() - fetch.started < STALLED])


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
