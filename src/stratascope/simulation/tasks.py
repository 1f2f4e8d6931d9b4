"""Split what stores lack into tasks, run them, and write each result as it comes.

Only the driver writes, so no chunk ever has two writers and workers need no shared disk.
"""

import logging
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack
from functools import partial
from typing import NamedTuple

import numpy as np
from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeRemainingColumn

from stratascope.machine import default_cores
from stratascope.simulation.store import AnyStore, Keeper, Layout
from stratascope.study.running import PER_TASK


class Task(NamedTuple):
    row: int
    columns: tuple[int, ...]


Work = Callable[[int, Sequence[int]], np.ndarray]
"""Gives a row's values in some columns. It must pickle, read no file, and be safe to repeat."""
Finished = Iterator[tuple[Task, np.ndarray]]
RunTasks = Callable[[Work, Sequence[Task]], Finished]


class Runner(NamedTuple):
    run: RunTasks
    per_task: int = PER_TASK
    """The most strategies in a task."""


def _in_turn(work: Work, tasks: Sequence[Task]) -> Finished:
    return ((task, work(*task)) for task in tasks)


def _in_threads(work: Work, tasks: Sequence[Task]) -> Finished:
    running: deque[tuple[Task, Future[np.ndarray]]] = deque()
    with ThreadPoolExecutor(cores := default_cores()) as pool:
        for task in tasks:
            running.append((task, pool.submit(work, *task)))
            if len(running) > cores:  # results wait in memory
                oldest, future = running.popleft()
                yield oldest, future.result()
        yield from ((task, future.result()) for task, future in running)


IN_TURN, IN_THREADS = Runner(_in_turn), Runner(_in_threads)


class Workload(NamedTuple):
    layout: Layout
    work: Work
    size: int
    """The most columns in a task."""
    keeper: Keeper


def compute(workloads: Sequence[Workload], runner: Runner) -> list[AnyStore]:
    """The stores, with whatever their keepers lacked."""
    with ExitStack() as stack:
        fillings = [stack.enter_context(each.keeper(each.layout)) for each in workloads]
        # The tasks number the rows of all the stores in one sequence.
        rows = [(i, row) for i, each in enumerate(fillings) for row in range(each.store.rows)]
        tasks = [
            Task(number, columns)
            for number, (i, row) in enumerate(rows)
            for columns in _split(fillings[i].missing[row], workloads[i].size)
        ]
        work = partial(_work_on, [each.work for each in workloads], rows)
        finished = runner.run(work, tasks) if tasks else iter(())
        if name := fillings[0].announced_as:
            finished = _announce(name, fillings[0].missing, finished, len(tasks))
        for task, values in finished:
            i, row = rows[task.row]
            fillings[i].store.write(row, np.array(task.columns), values)
    return [each.store for each in fillings]


def _split(missing: np.ndarray, size: int) -> Iterable[tuple[int, ...]]:
    columns = np.flatnonzero(missing).tolist()
    return (tuple(columns[first : first + size]) for first in range(0, len(columns), size))


def _work_on(
    works: Sequence[Work], rows: Sequence[tuple[int, int]], number: int, columns: Sequence[int]
) -> np.ndarray:
    i, row = rows[number]
    return works[i](row, columns)


def _announce(name: str, missing: np.ndarray, finished: Finished, tasks: int) -> Finished:
    console = Console(highlight=False, markup=False, soft_wrap=True)
    told = f"{name}: {missing.sum()} chunks to compute in {tasks} tasks"
    logging.info(told)
    console.print(f"{told}, {(~missing).sum()} kept")
    if not tasks:
        return
    columns = BarColumn(), MofNCompleteColumn(), "tasks,", TimeRemainingColumn(), "left"
    with Progress(*columns, console=console, speed_estimate_period=3600) as progress:
        bar = progress.add_task("", total=tasks)
        for done, result in enumerate(finished, 1):
            yield result
            progress.advance(bar)
            # A log file shows no bar, so it gets a line for each tenth.
            new_tenth = 10 * done // tasks > 10 * (done - 1) // tasks
            if not console.is_terminal and new_tenth and done < tasks:
                left = (progress.tasks[0].elapsed or 0) * (tasks - done) / done
                console.print(f"{done}/{tasks} tasks, about {left:.0f} s left")
