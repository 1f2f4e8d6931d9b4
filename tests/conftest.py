import html
import io
import logging
import os
import shutil
import signal
import subprocess
import sys
import threading
from contextlib import chdir, redirect_stderr, redirect_stdout
from functools import partial
from pathlib import Path
from unittest import mock

import pytest
from filelock import FileLock

from stratascope.machine import ONE_THREAD

os.environ |= ONE_THREAD  # before numpy

import stratascope
from stratascope.cli import call
from stratascope.pipeline import step
from stratascope.pipeline.launch import launch
from stratascope.pipeline.server import Server
from stratascope.pipeline.signals import STOPS
from stratascope.report.figure import Figure

TINY = Path(__file__).with_name("tiny.yaml")


def pytest_configure():
    # A background job's would be ignored, also by the commands that tests interrupt.
    signal.signal(signal.SIGINT, signal.default_int_handler)


class InProcess:
    """Stands in for the Server: steps run here, one at a time, with the libraries loaded."""

    def __init__(self):
        self._turn, self._stdout = threading.Lock(), sys.stdout

    def run(self, order):
        log = logging.FileHandler(order.out / order.log)
        with self._turn, redirect_stdout(self._stdout):
            logging.root.addHandler(log)
            logging.root.setLevel(logging.INFO)
            try:
                step.carry_out(order)
            finally:
                logging.root.removeHandler(log)
                log.close()
        step.usage.last.usage = step.own_usage()

    def stop(self):
        pass


def checked(done, status):
    assert done.returncode == status, done.stdout + done.stderr
    assert "Traceback" not in done.stderr
    return done


@pytest.fixture(scope="session")
def cli():
    """Runs the command in this process, and checks how it ends."""

    def run(*arguments, status=0, cwd="."):
        words, out, err = list(map(str, arguments)), io.StringIO(), io.StringIO()
        handlers = {stop: signal.getsignal(stop) for stop in STOPS}
        with (
            chdir(cwd),
            redirect_stdout(out),
            redirect_stderr(err),
            mock.patch.object(Server, "for_run", return_value=InProcess()),
        ):
            try:
                ended = call(words)
            finally:
                for stop, handler in handlers.items():
                    signal.signal(stop, handler)
        done = subprocess.CompletedProcess(words, ended, out.getvalue(), err.getvalue())
        return checked(done, status)

    return run


@pytest.fixture(scope="session")
def command():
    """The same in a process of its own, for tests of its environment or its limits."""

    def run(*arguments, status=0, **options):
        words = [Path(sys.executable).with_name("stratascope"), *map(str, arguments)]
        done = subprocess.run(words, capture_output=True, text=True, timeout=600, **options)
        return checked(done, status)

    return run


@pytest.fixture
def undrawn(monkeypatch):
    """Figures get their data and caption but no drawing, which is half of a small run's time."""
    blank = "<svg><desc>{}</desc></svg>"
    monkeypatch.setattr(Figure, "svg", lambda self, _: blank.format(html.escape(self.caption)))


@pytest.fixture(scope="session")
def gera():
    return stratascope.load_study()


@pytest.fixture(scope="session")
def tiny_file():
    return TINY


@pytest.fixture(scope="session")
def tiny():
    """Loads the tiny study, with any settings."""
    return lambda *settings: stratascope.load_study(TINY, settings)


@pytest.fixture(scope="session")
def once(tmp_path_factory, worker_id):
    """Fills a file or folder once for all of pytest-xdist's workers. Copy it before changing it."""
    own = tmp_path_factory.getbasetemp()
    shared = own if worker_id == "master" else own.parent

    def once(name, fill):
        with FileLock(shared / f"{name}.lock"):
            if not (done := shared / f"{name}.done").exists():
                fill(shared / name)
                done.touch()
        return shared / name

    return once


@pytest.fixture(scope="session")
def tiny_results(cli, once):
    """The tiny study's output folder."""
    return once("tiny", lambda out: cli("run", TINY, "--out", out, "--cores", 2))


@pytest.fixture
def results(tiny_results, tmp_path):
    return shutil.copytree(tiny_results, tmp_path / "results")


@pytest.fixture(scope="session")
def reasons():
    """Why each rule is due, of those that are."""
    return lambda study, out: {k: v for k, v in launch(study, out, 1, None, None).items() if v}


@pytest.fixture(scope="session")
def chunks():
    """The bytes of every chunk in a store."""
    return lambda store: {
        str(file.relative_to(store)): file.read_bytes()
        for file in store.rglob("*")
        if file.is_file() and file.name not in ("zarr.json", ".snakemake_timestamp")
    }


@pytest.fixture(scope="session")
def tailoring():
    """Settings that give the tiny study the whole ladder."""
    return (
        "structures=[stages, growth]",
        "population.by_sex=true",
        "search={people: 4000, after_low_risk: [3, 5, screening], after_clean: [4, 10]}",
        "search.after_clean_from_70=[5, 10]",
        "search.after_milder=[3, 5]",
    )


@pytest.fixture(scope="session")
def tailored(tiny, tailoring, once):
    return stratascope.open_results(once("tailored", partial(stratascope.run, tiny(*tailoring))))
