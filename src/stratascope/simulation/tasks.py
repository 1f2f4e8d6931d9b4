"""Split what a store lacks into tasks, run them, and write each result as it comes.

Only the driver writes, so no chunk ever has two writers and workers need no shared disk.
"""

import logging
import shutil
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeRemainingColumn

from stratascope.simulation.store import Layout, TaskStore, filling, lacking
from stratascope.storage.formats import PARTS


class Task(NamedTuple):
    row: int
    columns: tuple[int, ...]


Work = Callable[[int, Sequence[int]], np.ndarray]
Runner = Callable[[Work, Sequence[Task]], Iterator[tuple[Task, np.ndarray]]]


def split(missing: np.ndarray, size: int) -> list[Task]:
    return [
        Task(row, tuple(columns[first : first + size].tolist()))
        for row, columns in enumerate(map(np.flatnonzero, missing))
        for first in range(0, len(columns), size)
    ]


class Workload(NamedTuple):
    store: str
    layout: Layout
    work: Work
    """Gives a row's chunks for some columns."""
    size: int
    """The most columns in a task."""


def fill(out: Path, workload: Workload, runner: Runner) -> None:
    """Whatever earlier runs and the parts have left to do."""
    parts = sorted((out / PARTS / workload.store).glob("*of*"))
    with filling(out / workload.store, workload.layout, parts) as (store, missing):
        _compute(store, missing, workload, runner)


def fill_part(out: Path, workload: Workload, runner: Runner, part: Path, rows: slice) -> None:
    """What the store lacks in some rows, into a store of its own, for `fill` to take over."""
    missing = lacking(out / workload.store, workload.layout, rows)
    shutil.rmtree(part, ignore_errors=True)
    _compute(TaskStore.create(part, workload.layout), missing, workload, runner)


def _compute(store: TaskStore, missing: np.ndarray, workload: Workload, runner: Runner) -> None:
    console = Console(highlight=False, markup=False, soft_wrap=True)
    tasks = split(missing, workload.size)
    told = f"{workload.store}: {missing.sum()} chunks to compute in {len(tasks)} tasks"
    logging.info(told)
    console.print(f"{told}, {(~missing).sum()} kept")
    if not tasks:
        return
    columns = BarColumn(), MofNCompleteColumn(), "tasks,", TimeRemainingColumn(), "left"
    with Progress(*columns, console=console, speed_estimate_period=3600) as progress:
        bar = progress.add_task("", total=len(tasks))
        for done, (task, chunks) in enumerate(runner(workload.work, tasks), 1):
            store.write(task.row, np.array(task.columns), chunks)
            progress.advance(bar)
            # A log file shows no bar, so it gets a line for each tenth.
            new_tenth = 10 * done // len(tasks) > 10 * (done - 1) // len(tasks)
            if not console.is_terminal and new_tenth and done < len(tasks):
                left = (progress.tasks[0].elapsed or 0) * (len(tasks) - done) / done
                console.print(f"{done}/{len(tasks)} tasks, about {left:.0f} s left")
