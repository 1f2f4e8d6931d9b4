"""The shipped studies on 2 cores, from an empty folder and again after a change."""

import tempfile
from pathlib import Path

from measure import megabytes, run, show

# Each study, with a change that its users often make
STUDIES = {
    "gera": "economics.wtp=80000",
    "tailoring": "economics.wtp=80000",
    "netherlands": "programme.capacity=110000",
    "england": "economics.wtp=30000",
    "equity": "economics.wtp=30000",
    "first_programme": "economics.discount_rate=0.05",
}


def main(folder: Path) -> None:
    run("netherlands", folder / "compiled", "simulation.people=800", "programme=null")
    for study, change in STUDIES.items():
        seconds, memory = run(study, out := folder / study)
        show(study, f"{seconds:.0f} s, {memory:.1f} GB of memory, {megabytes(out):.0f} MB of disk")
        show("  with nothing changed", f"{run(study, out)[0]:.1f} s")
        show(f"  with {change}", f"{run(study, out, change)[0]:.0f} s")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
