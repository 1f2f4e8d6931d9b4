import os
import runpy
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import pytest
from filelock import FileLock

import stratascope
from stratascope.machine import ONE_THREAD
from stratascope.pipeline.launch import launch
from stratascope.runner.server import REUSE_MEMORY

TINY = Path(__file__).with_name("tiny.yaml")
WARM = Path(__file__).with_name("warm")


def pytest_configure(config):
    """Before pytest-xdist starts its workers, which inherit the environment."""
    # A background job's would be ignored, also by the commands that tests interrupt.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    if hasattr(config, "workerinput") or config.option.markexpr == "slurm":
        return
    folder = tempfile.TemporaryDirectory()
    os.environ |= ONE_THREAD | REUSE_MEMORY
    os.environ |= {"PYTHONPATH": str(WARM), "WARM_SOCKET": f"{folder.name}/socket"}
    os.environ["WARM_CIRCUMSTANCES"] = runpy.run_path(WARM / "sitecustomize.py")["circumstances"]()
    with socket.socket(socket.AF_UNIX) as listener:
        listener.bind(os.environ["WARM_SOCKET"])
        listener.listen()
        forks = subprocess.Popen([sys.executable, WARM / "forks.py"], stdin=listener)
    for end in (folder.cleanup, forks.wait, forks.kill):
        config.add_cleanup(end)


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
def cli():
    """Runs the command as a user would, and checks how it ends."""

    def call(*arguments, status=0, **options):
        command = [Path(sys.executable).with_name("stratascope"), *map(str, arguments)]
        done = subprocess.run(command, capture_output=True, text=True, timeout=600, **options)
        assert done.returncode == status, done.stdout + done.stderr
        assert "Traceback" not in done.stderr
        return done

    return call


@pytest.fixture
def undrawn(monkeypatch):
    """Figures get their data and caption but no drawing, which is half of a small run's time."""
    monkeypatch.setenv("WARM_UNDRAWN", "1")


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
