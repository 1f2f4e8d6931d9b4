"""What the benchmarks share."""

import os
import platform
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import psutil


def machine() -> str:
    name = platform.processor()
    with suppress(OSError, StopIteration):
        lines = Path("/proc/cpuinfo").read_text().splitlines()
        name = next(line for line in lines if line.startswith("model name")).partition(": ")[2]
    return f"{name}, {os.cpu_count()} cores, Python {platform.python_version()}"


def show(what: str, value: str) -> None:
    print(f"{what:<66}{value}", flush=True)


def megabytes(folder: Path) -> float:
    """Of disk, as `du -m` counts them."""
    blocks = {file.stat().st_ino: file.stat().st_blocks for file in folder.rglob("*")}
    return sum(blocks.values()) / 2**11


def run(study: str, out: Path, *settings: str) -> tuple[float, float]:
    words = [sys.executable, "-m", "stratascope", "run", study, "--cores=2", f"--out={out}"]
    return timed([*words, *(f"--set={setting}" for setting in settings)])


def timed(words: list, **options: object) -> tuple[float, float]:
    """A command's seconds, and the peak GB of all its processes together.

    They share most of their libraries' pages, which this counts in each of them.
    """
    started, peak = time.perf_counter(), 0
    with psutil.Popen(words, stdout=subprocess.DEVNULL, **options) as process:
        while True:
            with suppress(psutil.Error):
                family = [process, *process.children(recursive=True)]
                peak = max(peak, sum(member.memory_info().rss for member in family))
            with suppress(psutil.TimeoutExpired):
                if process.wait(0.25):
                    raise SystemExit(f"failed: {words}")
                return time.perf_counter() - started, peak / 1e9
