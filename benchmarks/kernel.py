"""The kernel's speed, and the fast method's advantage over the direct one. CPU time, one core."""

import time

import numpy as np
from measure import machine, show

from stratascope import load_study
from stratascope.analysis.cube import weigh
from stratascope.analysis.variables import VARIABLES
from stratascope.simulation import direct, fast

CELLS = 12
PEOPLE_PER_REPLICATE = 40_000  # enough for a cell's fixed costs not to count against it


def main() -> None:
    print(machine())
    study = load_study(settings=["scenarios=null"])
    columns = range(len(study.all_strategies))
    fast.simulate_batch(load_study(settings=["simulation.people=800"]), 0, columns)  # compile

    started = time.process_time()
    batches = [fast.simulate_batch(study, b, columns) for b in range(study.simulation.batches)]
    simulating = time.process_time() - started
    (cube,) = weigh(study, batches.__getitem__, [(study.cases["base"], list(VARIABLES))])
    fast_seconds = time.process_time() - started
    rate = study.simulation.people * len(columns) / simulating
    show("Person-strategies per CPU second", f"{rate / 1e6:.1f} million")
    show("CPU seconds of the fast method, with pricing", f"{fast_seconds:.0f}")

    started = time.process_time()
    for batch in range(study.simulation.batches):
        fast.simulate_batch(study.under("growth"), batch, columns)
    show(
        "Speed of growth over that of stages", f"{simulating / (time.process_time() - started):.2f}"
    )

    # Error falls with the root of the time, so a cell needs its time times its excess variance.
    cells, needed = direct.cells(study), []
    for index in np.random.default_rng(0).choice(len(cells), CELLS, replace=False):
        cell, started = cells[index], time.process_time()
        (slow,) = direct.simulate_cell(study, cell, PEOPLE_PER_REPLICATE)
        seconds, quick = time.process_time() - started, cube[:, *cell.place]
        variance = [values[:, 1:].var(axis=0, dtype=float).mean(axis=0) for values in (slow, quick)]
        needed.append(seconds * variance[0] / variance[1])
    for name in ("qalys_gained", "cost", "crc_deaths", "colonoscopies"):
        total = len(cells) * np.mean(needed, axis=0)[list(VARIABLES).index(name)]
        show(
            f"Direct / fast CPU, same error in {name} ({CELLS} cells timed)",
            f"{total / fast_seconds:,.0f}",
        )


if __name__ == "__main__":
    main()
