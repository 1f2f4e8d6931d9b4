"""Start a run: check it, plan it, and hand it to Snakemake."""

import json
import os
import socket
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil
from platformdirs import user_cache_path

from stratascope.errors import InputError, StratascopeError
from stratascope.execution.slurm_jobs import check_slurm, release_leftovers
from stratascope.files import write_text
from stratascope.paths import ROOT
from stratascope.pipeline.duration import forecast
from stratascope.pipeline.locks import run_lock
from stratascope.pipeline.plan import Planned, plan
from stratascope.report.terminal import say, warn
from stratascope.storage.formats import STATE
from stratascope.study import Study
from stratascope.study.cluster import Slurm

ORDERS = f"{STATE}/orders.json"
ERROR = "error: "
STOP_WAIT = 90  # seconds for interrupted steps to cancel their jobs


def check(study: Study, planned: dict[str, Planned]) -> None:
    """Refuse, before any simulation, what only the model can tell is impossible."""
    if planned["evaluate"].reason:
        from stratascope.risk.cohort import cohort

        for case in study.cubes.values():
            cohort(case.population, study.natural_history)
    if "sample" in planned and planned["sample"].reason:
        from stratascope.economics.draws import Draws

        draws = Draws(study)
        for number in range(study.uncertainty.draws):
            draws.draw(number)


def forewarn(
    study: Study, planned: dict[str, Planned], cores: int | None, slurm: Slurm | None
) -> None:
    warn(study)
    workers = slurm.workers * slurm.cores if slurm else cores or _usable_cores()
    if told := forecast(study, [name for name, step in planned.items() if step.reason], workers):
        say(told)


def check_cluster(study: Study, slurm: Slurm) -> None:
    if study.execution.scheduler:
        raise InputError(
            "execution.scheduler and SLURM both say where tasks run. "
            "Set execution.scheduler to null, or leave out the cluster."
        )
    check_slurm(slurm)


@contextmanager
def holding(out: Path) -> Iterator[None]:
    """Take the folder, and leave no worker job or key from before or during the run."""
    with run_lock(out):
        release_leftovers(out)
        try:
            yield
        finally:
            release_leftovers(out)


def write_orders(study: Study, out: Path, planned: dict[str, Planned], slurm: Slurm | None) -> None:
    """What the Snakefile and the steps read, so that editing a study cannot disturb its run."""
    orders = {
        "study": study.model_dump(mode="json"),
        "plan": {name: step._asdict() for name, step in planned.items()},
        "slurm": slurm and slurm.model_dump(mode="json"),
        "driver": {"host": socket.gethostname(), "pid": os.getpid()},
    }
    write_text(out / ORDERS, json.dumps(orders))


def launch(
    study: Study, out: Path, cores: int | None = None, slurm: Slurm | None = None
) -> dict[str, Planned]:
    """Run the steps that are due, and return the plan. With `slurm`, their workers are jobs."""
    if slurm:
        check_cluster(study, slurm)
    with holding(out):
        planned = plan(study, out)
        if any(step.reason for step in planned.values()):
            check(study, planned)
            forewarn(study, planned, cores, slurm)
            write_orders(study, out, planned, slurm)
            _snakemake(out, cores or (1 if slurm else _usable_cores()))
    return planned


def _usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _environment(out: Path) -> dict[str, str]:
    """Snakemake insists on a cache, and compute nodes may have a read-only home."""
    try:
        tempfile.TemporaryFile(dir=user_cache_path(ensure_exists=True)).close()
    except OSError:
        return os.environ | {"XDG_CACHE_HOME": str(out.absolute() / STATE / "cache")}
    return dict(os.environ)


def _snakemake(out: Path, cores: int) -> None:
    command = [sys.executable, "-m", "snakemake", "--snakefile", str(ROOT / "Snakefile")]
    command += ["--profile", str(ROOT / "workflow/profiles/default")]
    command += ["--cores", str(cores), "--config", "planned=True"]
    sys.stdout.flush()
    # Snakemake holds the reading end too: on a broken pipe, after a kill of this process, it hangs.
    reading, writing = os.pipe()
    with os.fdopen(reading, errors="replace") as pipe, ThreadPoolExecutor(1) as reader:
        try:
            process = subprocess.Popen(
                command, cwd=out, env=_environment(out), stderr=writing, pass_fds=[reading]
            )
        finally:
            os.close(writing)
        said = reader.submit(pipe.read)
        try:
            stderr = said.result()
        except KeyboardInterrupt:
            _stop(process, said)
            raise
    if process.wait():
        told = [line.removeprefix(ERROR) for line in stderr.splitlines() if line.startswith(ERROR)]
        raise StratascopeError("\n".join(told) or f"Snakemake failed:\n{stderr[-4000:]}")


def _stop(snakemake: subprocess.Popen[bytes], said: Future[str]) -> None:
    """Snakemake would let its steps finish, so go past it and interrupt them."""
    steps = []
    with suppress(psutil.NoSuchProcess):
        (parent := psutil.Process(snakemake.pid)).suspend()  # it must not start another meanwhile
        steps = parent.children(recursive=True)
    snakemake.kill()
    snakemake.wait()
    for stop in (psutil.Process.terminate, psutil.Process.kill):
        for step in steps:
            with suppress(psutil.NoSuchProcess):
                stop(step)
        with suppress(TimeoutError):
            said.result(STOP_WAIT)  # the steps share its pipe until they end
            return
