"""Against an earlier release, on its own study files: python baseline.py ITS_CLONE.

The two take turns, so that a busy spell of the machine slows both. Each has its kernel compiled,
but no calibration is kept from one empty folder to the next.
"""

import os
import statistics
import subprocess
import sys
import tempfile
from contextlib import ExitStack
from pathlib import Path

import pandas as pd
import xarray as xr
from measure import machine, megabytes, show, timed
from platformdirs import user_cache_path

from stratascope.machine import ONE_THREAD
from stratascope.pipeline.server import REUSE_MEMORY

BATCHES = 16
# For each line that it reads, one task of the default study. It prints the CPU seconds.
KERNEL = """
import sys, time
from stratascope import load_study

study = load_study(settings=["scenarios=null", "strategies.fit=null"])
columns = range(len(study.all_strategies))
{}
for line in sys.stdin:
    started = time.process_time()
    task(int(line), columns)
    print(time.process_time() - started, flush=True)
"""
TASK = {
    "then": """
from functools import partial
from stratascope.execution.fast import simulate_batch

task = partial(simulate_batch, study)
""",
    "now": """
from functools import partial
from stratascope.simulation.sample import Sample
from stratascope.simulation.simulate import Experiment, replay_row

sample = Sample.of(study.simulation, study.population.entry_age)
task = partial(replay_row, Experiment(study.model("stages"), sample, study.all_strategies))
""",
}


class Comparison:
    def __init__(self, baseline: Path, folder: Path) -> None:
        self.pythons = {"then": baseline / ".venv/bin/python", "now": Path(sys.executable)}
        self.folder = folder
        timed([self.pythons["then"], "-m", "stratascope", "init", folder])

    def run(self, what: str, study: str, out: str, *settings: str) -> None:
        seconds = {}
        for name, python in self.pythons.items():
            words = [python, "-m", "stratascope", "run", study, "--cores=2", f"--out={name}/{out}"]
            cache = {"XDG_CACHE_HOME": str(self.folder / "cache" / name / out)}
            words += [f"--set={setting}" for setting in settings]
            seconds[name], _ = timed(words, cwd=self.folder, env=os.environ | cache)
        if what:
            then, now = seconds.values()
            show(what, f"{now:.0f} s against {then:.0f} s: {then / now:.2f} times as fast")

    def space(self, out: str) -> None:
        then, now = (megabytes(self.folder / name / out) for name in self.pythons)
        show("  its folder", f"{now:.0f} MB against {then:.0f} MB: {now / then:.1%}")

    def table(self, out: str, name: str) -> list[pd.DataFrame]:
        return [
            pd.read_csv(self.folder / each / out / f"tables/{name}.csv") for each in self.pythons
        ]

    def errors(self, out: str) -> dict[str, float]:
        """Now over then: the median over risk groups and colonoscopy strategies."""
        then, now = (
            xr.open_zarr(self.folder / name / out / "outcomes.zarr") for name in self.pythons
        )
        colonoscopy = now.strategy[now.strategy.str.startswith("col_")].to_numpy()
        ratios = now.sel(strategy=colonoscopy) / then.sel(strategy=colonoscopy)
        names = "qalys_gained", "cost", "crc_cases", "crc_deaths", "colonoscopies"
        return {name: float(ratios[f"{name}_se"].load().median()) for name in names}

    def kernels(self) -> tuple[float, float]:
        """The median CPU seconds of a task, then and now."""
        options = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        options |= {"cwd": self.folder, "env": os.environ | ONE_THREAD | REUSE_MEMORY}
        with ExitStack() as stack:
            kernels = [
                stack.enter_context(
                    subprocess.Popen([python, "-c", KERNEL.format(TASK[name])], **options)
                )
                for name, python in self.pythons.items()
            ]

            def task(kernel: subprocess.Popen, batch: int) -> float:
                print(batch, file=kernel.stdin, flush=True)
                return float(kernel.stdout.readline())

            pairs = [[task(kernel, batch) for kernel in kernels] for batch in range(BATCHES)]
        then, now = map(statistics.median, zip(*pairs, strict=True))
        return then, now


def draws(both: Comparison) -> None:
    both.run("100 draws", "gera", "draws", "uncertainty.draws=100")
    for name, spread, evpi in zip(
        both.pythons, both.table("draws", "uncertainty"), both.table("draws", "evpi"), strict=True
    ):
        gain = spread.query("policy == 'stratified' and figure == 'gain'").iloc[0]
        mean, low, high = gain[["mean", "low", "high"]] / 1000
        worth = evpi.set_index("wtp").evpi[100_000] / 1000
        show(
            f"  the risk test's gain {name}",
            f"{mean:.0f} ({low:.0f} to {high:.0f}), EVPI {worth:.0f}, in $ a person",
        )


def main(baseline: Path, folder: Path) -> None:
    print(machine())
    os.environ.setdefault("NUMBA_CACHE_DIR", str(user_cache_path("stratascope")))
    os.environ.setdefault("MPLCONFIGDIR", str(user_cache_path("matplotlib")))
    both = Comparison(baseline.absolute(), folder)
    both.run("", "netherlands", "compiled", "simulation.people=800", "programme=null")

    both.run("The default study", "gera", "default")
    both.space("default")
    errors, (then, now) = both.errors("default"), both.kernels()
    show("  its standard errors", ", ".join(f"{name} {x:.2f}" for name, x in errors.items()))
    speed = then / now / errors["qalys_gained"] ** 2
    show("The kernel, on colonoscopy strategies", f"{now:.2f} s against {then:.2f} s a task")
    show("  at equal standard errors of QALYs gained", f"{speed:.2f} times as fast")

    for study in ("netherlands", "tailoring"):
        both.run(study, study, study)
        both.space(study)
    both.run("tailoring at a new WTP", "tailoring", "tailoring", "economics.wtp=80000")
    draws(both)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(sys.argv[1]), Path(scratch))
