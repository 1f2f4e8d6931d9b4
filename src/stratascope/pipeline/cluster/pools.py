"""Dask on this machine, or on a scheduler that is running already."""

import asyncio
import ssl
import sysconfig
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from importlib.metadata import version
from typing import Any

import dask
from distributed import Client, Scheduler, Security, SpecCluster, Worker, rpc
from distributed.comm import inproc

from stratascope.errors import StratascopeError
from stratascope.pipeline.cluster.dispatch import Pool, in_background
from stratascope.study.running import Execution

LOOPBACK = "127.0.0.1"
CONNECT_WAIT = 20  # seconds
# Dask always opens an HTTP port, which TLS does not cover: it gets loopback, and no pages.
NO_PAGES: dict[str, list[str]] = {
    "distributed.scheduler.http.routes": [],
    "distributed.worker.http.routes": [],
}
# Watching itself costs an idle local cluster 4% of a core, and nobody is looking.
QUIET = {"distributed.worker.profile.enabled": False, "distributed.admin.tick.interval": "500ms"}


class _Worker(Worker):
    async def close(self, *args: Any, **options: Any) -> Any:
        """Without waiting for the task in hand, so that Ctrl-C is prompt."""
        options["executor_wait"] = False
        return await super().close(*args, **options)


@contextmanager
def local_pool(cores: int) -> Iterator[Pool]:
    """One worker: the kernel releases the GIL, and its threads share one compiled copy of it."""
    # Private, but Dask has no setting for it, and would look for a route to the internet.
    inproc.global_manager._ip = LOOPBACK
    options = {"protocol": "inproc://", "dashboard": False, "dashboard_address": f"{LOOPBACK}:0"}
    scheduler = {"cls": Scheduler, "options": options}
    worker = {"cls": _Worker, "options": options | {"nthreads": cores, "memory_limit": 0}}
    with (
        dask.config.set({**NO_PAGES, **QUIET}),
        SpecCluster({0: worker}, scheduler) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        yield Pool(client, patience=5)


class SharedPool(Pool):
    """Workers that somebody else has started, and so perhaps with other libraries."""

    def __init__(self, client: Client, patience: float) -> None:
        super().__init__(client, patience)
        self._admitted: set[str] = set()

    def tend(self, workers: Collection[str], left: int) -> None:
        if new := set(workers) - self._admitted:
            question = {"msg": {"op": "versions"}, "workers": list(new), "on_error": "ignore"}
            for address, versions in self.ask("broadcast", **question).items():
                _check_versions(f"The worker {address}", versions)
            self._admitted |= new

    def why_idle(self) -> str:
        return (
            f"Start workers with Dask {version('distributed')} for the scheduler, give any that "
            "have paused more memory, or raise execution.timeout."
        )


def _check_versions(who: str, versions: dict[str, Any]) -> None:
    """Dask's messages change from one release to the next, and tasks travel as bytecode."""
    packages = versions["packages"]
    python = ".".join(packages["python"].split(".")[:2])
    theirs = f"Dask {packages['distributed']} on Python {python}"
    ours = f"Dask {version('distributed')} on Python {sysconfig.get_python_version()}"
    if theirs != ours:
        raise StratascopeError(
            f"{who} has {theirs}, but this run has {ours}. "
            "Start the scheduler and its workers with the same versions as stratascope's."
        )


async def _scheduler_versions(address: str, security: Security, timeout: float) -> dict[str, Any]:
    """Without a client, which cannot even connect to an older scheduler."""
    keys = security.get_connection_args("client")
    async with rpc(address, connection_args=keys, timeout=timeout) as scheduler:
        return await asyncio.wait_for(scheduler.versions(), 2 * timeout)


@contextmanager
def existing_pool(execution: Execution) -> Iterator[Pool]:
    address, timeout = str(execution.scheduler), min(execution.timeout, CONNECT_WAIT)
    security = Security()
    if tls := execution.tls:
        security = Security(
            require_encryption=True,
            tls_ca_file=tls.ca_file,
            tls_client_cert=tls.cert,
            tls_client_key=tls.key,
        )
    try:
        asked = in_background(asyncio.run, _scheduler_versions(address, security, timeout))
        _check_versions(f"execution.scheduler: {address}", asked.result())
        client = Client(address, security=security, timeout=timeout, set_as_default=False)
    except ssl.SSLError as error:
        raise StratascopeError(
            f"execution.tls: give PEM files, with a key that fits the certificate ({error})."
        ) from None
    except OSError as error:
        reason = str(error.__cause__ or error) or "it does not answer"
        raise StratascopeError(
            f"execution.scheduler: cannot connect to {address} ({reason}). "
            "Check the address, any TLS files, and that it runs."
        ) from None
    try:
        yield SharedPool(client, execution.timeout)
    finally:
        with suppress(OSError):  # a frozen scheduler takes no leave
            client.close()
