"""Dask workers as SLURM jobs, behind TLS."""

import logging
import math
import shlex
import socket
import sys
import time
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from ipaddress import ip_address
from pathlib import Path

import dask
import psutil
from distributed import Client, Scheduler, Security, SpecCluster
from distributed.utils import get_ip_interface

from stratascope.errors import StratascopeError
from stratascope.machine import ONE_THREAD
from stratascope.pipeline.cluster.dispatch import Pool
from stratascope.pipeline.cluster.pools import LOOPBACK, NO_PAGES
from stratascope.pipeline.cluster.slurm_jobs import WorkerJobs
from stratascope.study.cluster import SETTINGS, Slurm

LOGS = "logs/workers"
FILE = f"cluster/{SETTINGS}"
TRIES = 3  # times that all workers may end with no task done in between
VIRTUAL = ("docker", "virbr", "br-", "cni", "podman")  # interfaces that lead to no node
DASHBOARD_PAGES = ["distributed.http.statics", "distributed.http.scheduler.info"]


class SlurmPool(Pool):
    """Keeps enough jobs in the queue.

    It asks squeue, as Dask's own adaptive scaling never notices a job that ends before its worker
    connects, and only logs a refused sbatch.
    """

    def __init__(
        self, client: Client, slurm: Slurm, jobs: WorkerJobs, script: str, out: Path
    ) -> None:
        super().__init__(client, slurm.start_timeout)
        self.slurm, self.jobs, self.script, self.out = slurm, jobs, script, out
        self.queued: dict[str, tuple[str, str]] = {}
        self.ended: list[str] = []  # since a task last finished
        self.left = self.connected = self.most = 0
        self.changed = self.asked = -math.inf

    def tend(self, workers: Collection[str], left: int) -> None:
        now, connected = time.monotonic(), len(workers)
        if left != self.left:
            self.left, self.ended = left, []
        if connected != self.connected:
            self.connected, self.changed = connected, now
        wanted = min(self.slurm.workers, math.ceil(left / self.slurm.cores))
        self.most = max(self.most, wanted)
        # Spare the controller: the longer nothing has changed, the less often we ask.
        if connected >= wanted or now - self.asked < min(max((now - self.changed) / 4, 5), 60):
            return
        self.asked = now
        if self.queued:
            self._notice_endings()
        if len(self.ended) >= TRIES * self.most:
            raise StratascopeError(
                f"{len(self.ended)} worker jobs in a row ended without finishing a task. "
                f"Check memory, walltime and interface in {FILE}.{self._last_words()}"
            )
        self._submit(wanted)

    def _notice_endings(self) -> None:
        try:
            queued = self.jobs.queued()
        except StratascopeError as error:  # a busy controller is no reason to stop
            logging.warning("%s", error)
            return
        queued = {job: status for job, status in queued.items() if status[0] != "COMPLETING"}
        for job in sorted(self.queued.keys() - queued.keys()):
            logging.info("worker job %s has ended", job)
            self.ended.append(job)
        self.queued = queued

    def _submit(self, wanted: int) -> None:
        logs = str(self.out / LOGS).replace("%", "%%")
        options = [f"--chdir={self.out}", f"--output={logs}/%j.log", "--no-requeue", "--ntasks=1"]
        options += [f"--cpus-per-task={self.slurm.cores}", f"--time={self.slurm.walltime}"]
        options += self.slurm.memory_options()
        while len(self.queued) < wanted:
            try:
                job = self.jobs.submit(self.slurm, options, self.script)
            except StratascopeError as error:
                if not self.queued:
                    raise
                logging.warning("%s", error)  # such as a limit on a user's jobs: go on with fewer
                return
            logging.info("submitted worker job %s", job)
            self.queued[job], self.changed = ("PENDING", "None"), time.monotonic()

    def why_idle(self) -> str:
        self._notice_endings()
        if self.queued and all(state == "PENDING" for state, _ in self.queued.values()):
            reasons = ", ".join(sorted({reason for _, reason in self.queued.values()}))
            return (
                f"The worker jobs never started; SLURM's reason: {reasons}. In {FILE}, ask for "
                f"less, choose another partition, or raise start_timeout.{self._last_words()}"
            )
        return (
            f"The worker jobs did not reach {self.client.scheduler.address}. "
            f"In {FILE}, set interface (this host has {', '.join(_addresses())}) or ports, "
            f"or raise start_timeout.{self._last_words()}"
        )

    def _last_words(self) -> str:
        if not self.ended:
            return ""
        log = self.out / LOGS / f"{self.ended[-1]}.log"
        if not log.exists():
            return f"\nJob {log.stem} left no log. Can the nodes write to {self.out}?"
        return "\n".join([f"\n{log} ends:", *log.read_text(errors="replace").splitlines()[-5:]])


@contextmanager
def slurm_pool(slurm: Slurm, out: Path, step: str) -> Iterator[Pool]:
    jobs, security = WorkerJobs(out, step), Security.temporary()
    options = {
        "protocol": "tls",
        "host": (host := _driver_address(slurm.interface)),
        "port": _free_port(host, slurm.ports),
        "security": security,
        "dashboard": bool(slurm.dashboard),
        "dashboard_address": f"{LOOPBACK}:{slurm.dashboard or 0}",
        "allowed_failures": 10,  # pre-emption is no fault of the task
    }
    pages = {"distributed.scheduler.http.routes": DASHBOARD_PAGES} if slurm.dashboard else {}
    (out / LOGS).mkdir(parents=True, exist_ok=True)
    with (
        dask.config.set(NO_PAGES | pages),
        SpecCluster(scheduler={"cls": Scheduler, "options": options}, security=security) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        if slurm.dashboard:
            port = cluster.scheduler.http_server.port
            print(f"Dashboard: http://{LOOPBACK}:{port}/status on {socket.gethostname()}")
        try:
            keys = _write_keys(security, jobs.folder).relative_to(out)
            yield SlurmPool(client, slurm, jobs, _script(slurm, cluster.scheduler, keys), out)
        finally:
            jobs.release()


def _addresses() -> dict[str, str]:
    """Of each interface that is up."""
    states = psutil.net_if_stats()
    return {
        name: address.address
        for name, addresses in psutil.net_if_addrs().items()
        for address in reversed(addresses)
        if address.family == socket.AF_INET and name in states and states[name].isup
    }


def _driver_address(interface: str | None) -> str:
    """Left to itself, Dask takes the route to the internet, which nodes often cannot reach."""
    if interface:
        try:
            return get_ip_interface(interface)
        except ValueError as error:
            raise StratascopeError(f"{FILE}: interface: {error}") from None
    found = [ip for name, ip in _addresses().items() if not name.startswith(VIRTUAL)]
    found.sort(key=lambda ip: not ip_address(ip).is_private)  # a cluster's own network is private
    with suppress(OSError):
        found.insert(0, socket.gethostbyname(socket.gethostname()))
    return next((ip for ip in found if not ip_address(ip).is_loopback), LOOPBACK)


def _free_port(host: str, ports: tuple[int, int] | None) -> int:
    if not ports:
        return 0  # any
    for port in range(ports[0], ports[1] + 1):
        with suppress(OSError), socket.create_server((host, port)):
            return port
    raise StratascopeError(f"{FILE}: ports: all are in use on this host. Give a wider range.")


def _write_keys(security: Security, folder: Path) -> Path:
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    (file := folder / "key.pem").touch(mode=0o600)
    file.write_text("{cert}{key}".format_map(security.get_tls_config_for_role("worker")))
    return file


def _script(slurm: Slurm, scheduler: Scheduler, keys: Path) -> str:
    # One process: the kernel releases the GIL, and threads share one compiled copy of it.
    # A worker that dies ends its job, and gets a new one.
    words = [sys.executable, "-P", "-m", "distributed.cli.dask_worker", scheduler.address]
    words += ["--nthreads", str(slurm.cores), "--no-nanny", "--death-timeout", "60"]
    words += ["--protocol", "tls", "--tls-ca-file", str(keys), "--tls-cert", str(keys)]
    words += ["--no-dashboard", "--dashboard-address", f"{LOOPBACK}:0"]
    words += ["--memory-limit", "0"]  # near its own limit Dask pauses, perhaps for good
    words += ["--preload", "stratascope.pipeline.cluster.worker"]
    if slurm.ports:
        words += ["--worker-port", "{}:{}".format(*slurm.ports)]
    environment = ONE_THREAD | {"DASK_DISTRIBUTED__WORKER__HTTP__ROUTES": "[]"}
    lines = [
        "#!/usr/bin/env bash",
        *(f"export {k}={shlex.quote(v)}" for k, v in environment.items()),
    ]
    if slurm.worker_interface:
        words += ["--interface", slurm.worker_interface]
    elif slurm.interface:  # a node that lacks it takes its route to the scheduler
        name = shlex.quote(slurm.interface)
        names = "tr -d ' ' </proc/net/dev | cut -d: -f1"
        lines.append(f"{names} | grep -qxF -- {name} && set -- --interface {name}")
    return "\n".join([*lines, f'exec {shlex.join(words)} --name "$SLURM_JOB_ID" "$@"\n'])
