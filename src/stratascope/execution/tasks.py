"""Split what a store lacks into tasks, run them, and write each result as it comes.

Only the driver writes, so no chunk ever has two writers and workers need no shared disk.
"""

from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeRemainingColumn

from stratascope.storage.task_store import Layout, filling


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


def fill(path: Path, layout: Layout, work: Work, size: int, runner: Runner) -> None:
    """`work` gives a row's chunks for at most `size` columns."""
    console = Console(highlight=False, markup=False, soft_wrap=True)
    with filling(path, layout) as (store, missing):
        tasks = split(missing, size)
        console.print(
            f"{path.name}: {missing.sum()} chunks to compute in {len(tasks)} tasks, "
            f"{(~missing).sum()} kept"
        )
        if not tasks:
            return
        columns = BarColumn(), MofNCompleteColumn(), "tasks,", TimeRemainingColumn(), "left"
        with Progress(*columns, console=console, speed_estimate_period=3600) as progress:
            bar = progress.add_task("", total=len(tasks))
            for done, (task, chunks) in enumerate(runner(work, tasks), 1):
                store.write(task.row, np.array(task.columns), chunks)
                progress.advance(bar)
                # A log file shows no bar, so it gets a line for each tenth.
                new_tenth = 10 * done // len(tasks) > 10 * (done - 1) // len(tasks)
                if not console.is_terminal and new_tenth and done < len(tasks):
                    left = (progress.tasks[0].elapsed or 0) * (len(tasks) - done) / done
                    console.print(f"{done}/{len(tasks)} tasks, about {left:.0f} s left")
