"""Quick reruns, against an earlier commit on the same machine: python reruns.py ITS_CLONE."""

import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from measure import machine, show

REPEATS = 3


def seconds(python: Path, out: Path, *settings: str) -> float:
    words = [python, "-m", "stratascope", "run", "--cores=2", f"--out={out}"]
    words += [f"--set={setting}" for setting in settings]
    started = time.perf_counter()
    subprocess.run(words, cwd=out.parent, stdout=subprocess.DEVNULL, check=True)
    return time.perf_counter() - started


def main(baseline: Path, folder: Path) -> None:
    print(machine())
    pythons = {"then": baseline.absolute() / ".venv/bin/python", "now": Path(sys.executable)}
    for name, python in pythons.items():
        seconds(python, folder / name)  # compiles the kernel too

    def from_empty(name: str, _: int) -> float:
        shutil.rmtree(folder / "small", ignore_errors=True)
        return seconds(pythons[name], folder / "small", "simulation.people=20000")

    def changed(key: str, first: int):
        return lambda name, i: seconds(
            pythons[name], folder / name, f"{key}={first * (1 + i / 10)}"
        )

    for what, timed in (
        ("A new WTP", changed("economics.wtp", 50_000)),
        ("A new price", changed("economics.price_changes.polypectomy", 2000)),
        ("20,000 people from an empty folder", from_empty),
    ):
        # In turns, so that a busy spell of the machine slows both
        pairs = [[timed(name, i) for name in pythons] for i in range(REPEATS)]
        then, now = map(statistics.median, zip(*pairs, strict=True))
        show(what, f"{now:.1f} s against {then:.1f} s: {then / now:.2f} times as fast")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(sys.argv[1]), Path(scratch))
