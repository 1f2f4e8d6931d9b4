"""One step, in its own process: its log, its workers and its record."""

import logging
import os
import sys
import time
from collections.abc import Mapping
from importlib import import_module
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any, NamedTuple

from pydantic import TypeAdapter

from stratascope.errors import InputError, StratascopeError, describe
from stratascope.pipeline import records, usage
from stratascope.pipeline.cluster.workers import Venue, workers
from stratascope.pipeline.locks import step_lock
from stratascope.pipeline.signals import INTERRUPTED, ignore_stops, interrupt_once, stop_without
from stratascope.pipeline.steps import Job, UnfinishedError
from stratascope.pipeline.usage import own_usage  # noqa: F401
from stratascope.study import Study
from stratascope.study.search import Winner

FOUND = TypeAdapter(dict[str, Winner])


class Order(NamedTuple):
    """A Snakemake job, with its files relative to the output folder."""

    study: str
    out: Path
    input: Mapping[str, list[str]]
    output: Mapping[str, list[str]]
    log: str
    params: Mapping[str, Any]
    wildcards: Mapping[str, str]
    place: Venue

    @property
    def root(self) -> Path:
        """The run's output folder. `out` is a folder in it for each structure but the first."""
        return self.out.parent if "structure" in self.wildcards else self.out


def carry_out(order: Order) -> None:
    out, study, started = order.out, Study.model_validate_json(order.study), time.perf_counter()
    input, output = (
        {name: [out / file for file in files] for name, files in named.items()}
        for named in (order.input, order.output)
    )
    for file in input.get("found", []):
        study = study.replace(found=FOUND.validate_json(file.read_bytes()))
    record, name, unfinished = output.get("record", []), Path(order.log).stem, False
    for file in record:
        records.begin(file)
    step = import_module(f"stratascope.{order.params['code']['modules'][0]}")
    with workers(
        study.execution, order.place, order.root, name + order.wildcards.get("structure", "")
    ) as runner:
        try:
            step.run(Job(study, out, input, output, order.wildcards, order.place.threads, runner))
        except UnfinishedError as problem:
            print(f"warning: {problem} See {out / order.log}.")
            unfinished = True
    read, written = (
        [file for key, files in named.items() if key not in ("record", "parts") for file in files]
        for named in (order.input, order.output)
    )
    for file in record:
        stores = order.params.get("stores", [])
        records.finish(out, file, order.params, read, written + stores, unfinished=unfinished)
    logging.info("%s took %.1f s", name, time.perf_counter() - started)


def answer(line: Connection) -> None:
    """Take an order, and send back what it used, or the error."""
    problem: StratascopeError | None = None
    order = line.recv()
    log = order.out / order.log
    try:
        interrupt_once()
        stop_without(line.fileno())
        os.chdir(order.out)
        logging.basicConfig(filename=log, format="%(asctime)s %(message)s", level=logging.INFO)
        with step_lock(order.root):
            carry_out(order)
    except KeyboardInterrupt:
        problem = StratascopeError(INTERRUPTED)
    except InputError as error:
        problem = error
    except (StratascopeError, OSError) as error:
        problem = StratascopeError(describe(error))
    except Exception as error:
        logging.exception("failed")
        problem = StratascopeError(f"{log.stem} failed with {error!r}. The details are in {log}.")
    ignore_stops()
    sys.stdout.flush()
    line.send(problem or usage.own_usage())
