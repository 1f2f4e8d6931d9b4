"""Against an earlier commit on the same machine: python baseline.py ITS_CLONE.

The two take turns, so that a busy spell of the machine slows both. Each has its kernel compiled,
but no fit is kept from one run to the next.
"""

import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path

from measure import machine, show
from platformdirs import user_cache_path

from stratascope.machine import ONE_THREAD
from stratascope.pipeline.server import REUSE_MEMORY

REPEATS = 3
# For each line that it reads, a batch of the default study. It prints the CPU seconds.
KERNEL = """
import sys, time
from stratascope import load_study

study = load_study()
{}
for line in sys.stdin:
    started = time.process_time()
    batch(int(line))
    print(time.process_time() - started, flush=True)
"""
BATCH = {
    "then": """
from stratascope.execution.fast import simulate_batch

def batch(number):
    simulate_batch(study, number, range(len(study.all_strategies)))
""",
    "now": """
from dataclasses import replace
from stratascope.simulation.sample import Sample
from stratascope.simulation.simulate import simulate

def batch(number):
    sample = replace(Sample.of(study.simulation, 40), batches=1, first_batch=number)
    simulate(study.model("stages"), sample, study.all_strategies)
""",
}


def compare(what: str, timed: Callable[[str, int], float], repeats: int = REPEATS) -> float:
    pairs = [(timed("then", i), timed("now", i)) for i in range(repeats)]
    then, now = map(statistics.median, zip(*pairs, strict=True))
    show(what, f"{now:.1f} s against {then:.1f} s: {then / now:.2f} times as fast")
    return now


def compare_kernels(pythons: dict[str, Path], folder: Path) -> None:
    options = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True, "cwd": folder}
    options["env"] = os.environ | ONE_THREAD | REUSE_MEMORY
    with ExitStack() as stack:
        kernels = {
            name: stack.enter_context(
                subprocess.Popen([python, "-c", KERNEL.format(BATCH[name])], **options)
            )
            for name, python in pythons.items()
        }

        def batch(name: str, number: int) -> float:
            print(number, file=kernels[name].stdin, flush=True)
            return float(kernels[name].stdout.readline())

        for name in kernels:
            batch(name, 0)  # compiles
        compare("The kernel: CPU time for a batch of the default study", batch, 16)


def main(baseline: Path, folder: Path) -> None:
    print(machine())
    os.environ.setdefault("NUMBA_CACHE_DIR", str(user_cache_path("stratascope")))
    os.environ.setdefault("MPLCONFIGDIR", str(user_cache_path("matplotlib")))
    pythons = {"then": baseline.absolute() / ".venv/bin/python", "now": Path(sys.executable)}
    compare_kernels(pythons, folder)

    def run(name: str, *settings: str) -> float:
        words = [pythons[name], "-m", "stratascope", "run", "--cores=2", f"--out={folder / name}"]
        words += [f"--set={setting}" for setting in settings]
        environment = os.environ | {"XDG_CACHE_HOME": tempfile.mkdtemp(dir=folder)}
        started = time.perf_counter()
        subprocess.run(words, cwd=folder, env=environment, stdout=subprocess.DEVNULL, check=True)
        return time.perf_counter() - started

    def from_empty(*settings: str) -> Callable[[str, int], float]:
        def timed(name: str, _: int) -> float:
            shutil.rmtree(folder / name, ignore_errors=True)
            return run(name, *settings)

        return timed

    def changed(key: str, first: int) -> Callable[[str, int], float]:
        def timed(name: str, i: int) -> float:
            return run(name, f"{key}={first * (1 + i / 10)}")

        return timed

    compare("20,000 people from an empty folder", from_empty("simulation.people=20000"))
    compare("The default study from an empty folder", from_empty(), 5)
    compare("A binding cap", changed("simple_policies.max_colonoscopies", 3500), 1)
    compare("A new WTP", changed("economics.wtp", 50_000))
    compare("A new price", changed("economics.price_changes.polypectomy", 2000))
    ten = from_empty("uncertainty.draws=10")("now", 0)
    hundred = compare("100 draws from an empty folder", from_empty("uncertainty.draws=100"), 1)
    show("Ten times the draws: 100 against 10", f"{hundred / ten:.1f} times")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(sys.argv[1]), Path(scratch))
