"""Dask on this machine, or on a scheduler that is running already."""

import ssl
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import dask
from distributed import Client, Scheduler, Security, SpecCluster, Worker
from distributed.comm import inproc

from stratascope.errors import StratascopeError
from stratascope.pipeline.cluster.dispatch import Pool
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
    inproc.global_manager._ip = LOOPBACK  # or Dask would look for a route to the internet
    options = {"protocol": "inproc://", "dashboard": False, "dashboard_address": f"{LOOPBACK}:0"}
    scheduler = {"cls": Scheduler, "options": options}
    worker = {"cls": _Worker, "options": options | {"nthreads": cores, "memory_limit": 0}}
    with (
        dask.config.set({**NO_PAGES, **QUIET}),
        SpecCluster({0: worker}, scheduler) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        yield Pool(client)


@contextmanager
def existing_pool(execution: Execution) -> Iterator[Pool]:
    security = None
    if tls := execution.tls:
        security = Security(
            require_encryption=True,
            tls_ca_file=tls.ca_file,
            tls_client_cert=tls.cert,
            tls_client_key=tls.key,
        )
    timeout = min(execution.timeout, CONNECT_WAIT)
    try:
        client = Client(
            execution.scheduler, security=security, timeout=timeout, set_as_default=False
        )
    except ssl.SSLError as error:
        raise StratascopeError(
            f"execution.tls: give PEM files, with a key that fits the certificate ({error})."
        ) from None
    except OSError as error:
        raise StratascopeError(
            f"execution.scheduler: cannot connect to {execution.scheduler} "
            f"({error.__cause__ or error}). Check the address, any TLS files, and that it runs."
        ) from None
    with client:
        yield Pool(client, execution.timeout)
