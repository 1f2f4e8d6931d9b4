import json
import os
import re
import shutil
import signal
import subprocess
import sys
import time
from contextlib import suppress
from http.client import HTTPConnection
from pathlib import Path

import psutil
import pytest

BIN = Path(sys.executable).parent
PATIENCE = 300  # seconds; only a test that fails waits so long


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.05)
    return found


class Run:
    """A command in the background, in its own process group."""

    def __init__(self, command, out, transcript, **options):
        self.out, self.transcript = out, transcript
        with transcript.open("w") as file:
            options = {"stdout": file, "stderr": file, "start_new_session": True} | options
            self.process = psutil.Popen([BIN / command[0], *map(str, command[1:])], **options)

    @property
    def told(self):
        return self.transcript.read_text()

    def until(self, condition):
        def while_running():
            assert self.process.poll() is None, self.told
            return condition()

        return wait_until(while_running)

    def ends(self, status=0):
        assert self.process.wait(PATIENCE) == status, self.told
        assert "Traceback" not in self.told
        return self.told

    def tasks(self):
        """The node and job of each finished task."""
        log = self.out / "logs/simulate.log"
        text = log.read_text() if log.exists() else ""
        return re.findall(r"took [\d.]+ s, [\d.]+ CPU s, on (\S+)(?: in job (\d+))?\n", text)

    def family(self):
        return [self.process, *self.process.children(recursive=True)]


@pytest.fixture(scope="session")
def until():
    return wait_until


@pytest.fixture
def start(tmp_path):
    runs = []

    def start(out, *command, **options):
        runs.append(Run(command, out, tmp_path / f"told-{len(runs)}.txt", **options))
        return runs[-1]

    yield start
    for run in runs:
        if run.process.poll() is None:
            with suppress(ProcessLookupError):
                os.killpg(run.process.pid, signal.SIGKILL)
            run.process.wait()


@pytest.fixture(scope="session")
def listening():
    """The (address, port) of each socket that these processes listen on."""
    return lambda processes: [
        tuple(socket.laddr)
        for process in processes
        for socket in process.net_connections()
        if socket.status == psutil.CONN_LISTEN
    ]


@pytest.fixture(scope="session")
def pages():
    """Which of Dask's pages a port of loopback serves, or None if it speaks no plain HTTP."""

    def served(port, page):
        connection = HTTPConnection("127.0.0.1", port, timeout=PATIENCE)
        try:
            connection.request("GET", page)
            return connection.getresponse().status != 404
        finally:
            connection.close()

    def pages(port):
        known = "/health", "/metrics", "/status", "/json/identity.json", "/info/main/logs.html"
        try:
            return [page for page in known if served(port, page)]
        except ConnectionError:
            return None

    return pages


# Many short tasks, so that a test can step in between them.
MANY = {"simulation": {"people": 1_000_000, "batches": 32}, "execution": {"strategies_per_task": 4}}
SETTINGS = [f"--set={key}={json.dumps(value)}" for key, value in MANY.items()]
SQUEUE, SCANCEL = map(shutil.which, ("squeue", "scancel"))  # before any stand-in


@pytest.fixture(scope="session")
def many():
    return MANY


@pytest.fixture(scope="session")
def slurm():
    return lambda *words: subprocess.run(words, capture_output=True, text=True, check=True).stdout


@pytest.fixture(scope="session")
def queue(slurm):
    return lambda: slurm(SQUEUE, "--noheader", "--format=%i").split()


@pytest.fixture
def test_cluster(tmp_path, slurm, queue):
    """Runs on no other, and checks that no job or key is left."""
    conf = Path("/etc/slurm/slurm.conf")
    if not (conf.exists() and "ClusterName=stratascope-test" in conf.read_text()):
        pytest.fail("Run these tests with make test-cluster.")
    yield
    if left := queue():
        slurm(SCANCEL, *left)
    assert (left, list(tmp_path.rglob("*.pem"))) == ([], [])


@pytest.fixture(scope="session")
def local(cli, tiny_file, tmp_path_factory, chunks):
    out = tmp_path_factory.mktemp("local")
    cli("run", tiny_file, "--out", out, "--cores=2", *SETTINGS)
    return chunks(out / "outcomes.zarr")


@pytest.fixture
def project(cli, tiny_file, tmp_path, monkeypatch):
    """An awkwardly named folder made by `stratascope init`, as the working folder."""
    folder = tmp_path / 'it\'s "my" $(touch x) {study} %j'
    cli("init", folder)
    shutil.copy(tiny_file, folder / "a 'tiny' one.yaml")
    monkeypatch.chdir(folder)
    return folder


@pytest.fixture
def run_with(start, project):
    def run_with(settings, *arguments, **options):
        (project / "cluster/slurm.yaml").write_text(settings)
        command = "stratascope", "run", "a 'tiny' one.yaml", "--cluster=slurm", *SETTINGS
        return start(project / "results", *command, *arguments, **options)

    return run_with


@pytest.fixture
def site(tmp_path, monkeypatch):
    """Puts a script in front of a command. It can call $REAL, and each call is logged."""
    (folder := tmp_path / "site").mkdir()
    monkeypatch.setenv("PATH", f"{folder}:{os.environ['PATH']}")

    def wrap(command, script=""):
        head = f'#!/bin/bash\nREAL={shutil.which(command)}\necho "$EPOCHREALTIME $*" >>"$0.log"\n'
        (folder / command).write_text(f'{head}{script}\nexec $REAL "$@"\n')
        (folder / command).chmod(0o755)
        return folder / f"{command}.log"

    return wrap
