import html
import io
import logging
import os
import re
import shutil
import signal
import subprocess
import sys
import threading
import traceback
from contextlib import chdir, contextmanager, redirect_stderr, redirect_stdout
from functools import partial
from pathlib import Path
from unittest import mock

import pytest
from filelock import FileLock

from stratascope.machine import ONE_THREAD, start_process

os.environ |= ONE_THREAD  # before numpy

import stratascope
from stratascope import StratascopeError, api
from stratascope.analysis.cube import Valuer, weigh
from stratascope.cli import call
from stratascope.pipeline import run, step
from stratascope.pipeline.launch import launch
from stratascope.pipeline.server import Server
from stratascope.pipeline.signals import STOPS
from stratascope.report.figure import Figure
from stratascope.simulation.lineup import Lineup
from stratascope.simulation.sample import Sample
from stratascope.simulation.simulate import simulate_all
from stratascope.simulation.store import in_memory
from stratascope.simulation.tasks import IN_TURN

TINY = Path(__file__).with_name("tiny.yaml")


def pytest_configure():
    start_process()
    # A background job's would be ignored, also by the commands that tests interrupt.
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """`make test` runs every test, but of some only the quick cases. The others are thorough."""
    for item in items:
        quick = item.get_closest_marker("quick_cases")
        if quick and item.callspec.id not in quick.args:
            item.add_marker("thorough")


@pytest.hookimpl(wrapper=True)
def pytest_pycollect_makeitem():
    """A misspelt quick case would leave its test out of `make test`."""
    cases = yield
    if isinstance(cases, list) and cases and (quick := cases[0].get_closest_marker("quick_cases")):
        assert set(quick.args) <= {case.callspec.id for case in cases}, cases[0].originalname
    return cases


class InProcess:
    """Stands in for the Server: steps run here, one at a time, with the libraries loaded."""

    def __init__(self):
        self._turn, self._stdout = threading.Lock(), sys.stdout

    def run(self, order):
        log = logging.FileHandler(order.log)
        log.setFormatter(logging.Formatter(step.LOG_FORMAT))
        with self._turn, redirect_stdout(self._stdout):
            logging.root.addHandler(log)
            logging.root.setLevel(logging.INFO)
            try:
                step.carry_out(order)
            except (StratascopeError, OSError):
                raise
            except Exception as error:
                raise StratascopeError(f"It failed with {traceback.format_exc()}") from error
            finally:
                logging.root.removeHandler(log)
                log.close()

    def stop(self):
        pass


def checked(done, status):
    assert status in (None, done.returncode), done.stdout + done.stderr
    assert "Traceback" not in done.stderr
    return done


@contextmanager
def in_process():
    """Runs that start inside it do their steps here, and leave our signal handlers alone."""
    handlers = {stop: signal.getsignal(stop) for stop in STOPS}
    with (
        mock.patch.object(Server, "for_run", side_effect=lambda _: InProcess()),
        mock.patch.object(run, "Server", side_effect=lambda *_: InProcess()),
        mock.patch.object(run, "atexit") as at_exit,
    ):
        try:
            yield
        finally:
            for ending in at_exit.register.call_args_list:
                ending.args[0]()
            for stop, handler in handlers.items():
                signal.signal(stop, handler)


def captured(program, arguments, cwd):
    words, out, err = list(map(str, arguments)), io.StringIO(), io.StringIO()
    with chdir(cwd), redirect_stdout(out), redirect_stderr(err), in_process():
        status = program(words)
    return subprocess.CompletedProcess(words, status, out.getvalue(), err.getvalue())


@pytest.fixture(scope="session")
def cli():
    """Runs the command in this process, and checks how it ends."""
    return lambda *words, status=0, cwd=".": checked(captured(call, words, cwd), status)


@pytest.fixture(scope="session")
def snakemake():
    """The same for Snakemake, in a folder."""
    from snakemake.cli import main

    def program(words):
        try:
            with mock.patch.dict(os.environ), mock.patch.object(sys, "argv", ["snakemake", *words]):
                main(words)
        except SystemExit as end:
            if isinstance(end.code, int):
                return end.code
            print(end.code, file=sys.stderr)
        return 1

    return lambda folder, *words, status=0: checked(captured(program, words, folder), status)


@pytest.fixture(scope="session", autouse=True)
def api_in_process():
    """`stratascope.run` would start another Python."""

    def launch_here(study, out, cores):
        with in_process():
            launch(study, out, cores, None, InProcess())

    with mock.patch.object(api, "launch_apart", launch_here):
        yield


@pytest.fixture(scope="session")
def command():
    """The same in a process of its own, for tests of its environment or its limits."""

    def start(*arguments, status=0, **options):
        words = [Path(sys.executable).with_name("stratascope"), *map(str, arguments)]
        done = subprocess.run(words, capture_output=True, text=True, timeout=600, **options)
        return checked(done, status)

    return start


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
def cubes():
    """Of a study with one structure, for each case: [replicate, *group, strategy, variable]."""

    def cubes(study, cases, variables):
        lineup = Lineup(*map(study.models, study.structures), study.all_strategies)
        sample = Sample.of(study.simulation, study.population.entry_age)
        valuers = [Valuer(lineup, case.valuation, variables) for case in cases]
        (ledger,) = simulate_all([(lineup.experiment(sample), in_memory)], IN_TURN)
        return weigh(ledger, valuers, study.simulation.replicates)

    return cubes


@pytest.fixture(scope="session")
def reasons():
    """Why each rule is due, of those that are."""
    return lambda study, out: {
        k: v for k, v in launch(study, out, 1, None, None).reasons.items() if v
    }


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


@pytest.fixture(scope="session")
def page_text():
    """What a reader sees of a report, figures included, on one line."""

    def page_text(folder):
        page = (folder / "report.html").read_text()
        shown = re.sub(r"<(script|style|desc)\b.*?</\1>|<[^>]*>", " ", page, flags=re.S)
        return " ".join(html.unescape(shown).split())

    return page_text
