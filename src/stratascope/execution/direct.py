"""The direct method: each risk group simulated apart, as the papers did. It audits the fast one.

A ledger for each of 800 groups would fill gigabytes, so each task prices its own.
"""

import json
from collections.abc import Iterable, Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
import xarray as xr

from stratascope.economics.cube import pricing_for
from stratascope.economics.pricing import against_no_screening
from stratascope.economics.variables import PER, VARIABLES
from stratascope.errors import InputError
from stratascope.execution.inputs import part, simulation_inputs
from stratascope.execution.tasks import Workload
from stratascope.model.events import Event
from stratascope.model.strata import stream_key
from stratascope.risk.cohort import Cohort, cohort
from stratascope.risk.individuals import DEATH_AGES, draw_people
from stratascope.risk.life_tables import survival_curves
from stratascope.source import source_hash
from stratascope.storage.task_store import Layout, TaskStore
from stratascope.study import Study
from stratascope.study.schema import Case, fingerprint

STORE, ARRAY = "cells.zarr", "outcomes"
FEWEST = 10  # people in a replicate of a cell


class Cell(NamedTuple):
    cases: tuple[Case, ...]
    """Those that share its population, and so its simulated lives."""
    cohort: Cohort
    row: int
    column: int


def cells(study: Study) -> list[Cell]:
    by_population: dict[str, list[Case]] = {}
    for case in study.cubes.values():
        by_population.setdefault(case.population.model_dump_json(), []).append(case)
    found = []
    for cases in by_population.values():
        people = cohort(cases[0].population, study.natural_history)
        found += [Cell(tuple(cases), people, *place) for place in np.ndindex(people.weight.shape)]
    if study.simulation.people < (needed := FEWEST * study.simulation.replicates * len(found)):
        raise InputError(
            f"simulation.people: the direct method needs at least {needed:,} for {len(found)} "
            "risk groups. Raise it, or run a part of the grid with population.only."
        )
    return found


def simulate_cell(study: Study, cell: Cell, size: int) -> np.ndarray:
    """`size` people in each replicate -> [case, replicate, strategy, variable]."""
    from stratascope.model.simulator import Simulator  # numba is slow to import

    history, strategies, variables = study.natural_history, study.all_strategies, list(VARIABLES)
    simulator = Simulator(history, study.survival, study.screening, strategies)
    population, ccd_risk = cell.cases[0].population, cell.cohort.ccd_risk[[cell.column]]
    (survival,) = survival_curves(
        population.life_table, population.male_share, ccd_risk, DEATH_AGES
    )
    name = np.array([cell.cohort.crc_risk[cell.row], *ccd_risk]).view(np.uint64).tolist()
    ledgers = []
    for replicate in range(study.simulation.replicates):
        key = stream_key(study.simulation.seed, replicate, *name)
        ledger = simulator.run(
            draw_people(history, cell.cohort.true_risk, cell.row, survival, size, key)
        )
        ledgers.append(PER * ledger / ledger[0, Event.ENROLLED].sum())
    stacked = np.stack(ledgers, axis=1)
    priced = (
        pricing_for(case, ccd_risk, applied=True).value(stacked, strategies, variables)
        for case in cell.cases
    )
    return np.array([against_no_screening(v, variables)[:, :, 0].swapaxes(0, 1) for v in priced])


def _task(study: Study, row: int, _: Iterable[int]) -> np.ndarray:
    everyone = cells(study)
    size = study.simulation.people // (study.simulation.replicates * len(everyone))
    values = simulate_cell(study, everyone[row], size)
    # Populations differ in how many cases they serve. Spare places repeat the first ones.
    return np.resize(values, (1, max(len(cell.cases) for cell in everyone), *values.shape[1:]))


def workload(study: Study) -> Workload:
    everyone = cells(study)
    inputs = simulation_inputs(study) | part(study, "natural_history")
    labels = xr.Dataset(
        coords={
            "cell": np.arange(len(everyone)),
            "crc_risk": ("cell", [cell.cohort.crc_risk[cell.row] for cell in everyone]),
            "ccd_risk": ("cell", [cell.cohort.ccd_risk[cell.column] for cell in everyone]),
            "task": [0],
            "pricing": np.arange(max(len(cell.cases) for cell in everyone)),
            "replicate": np.arange(study.simulation.replicates),
            "strategy": np.array(inputs["strategies"]),
            "variable": np.array(list(VARIABLES)),
        },
        attrs={"study": json.dumps(inputs), "seed": study.simulation.seed},
    )
    dims = ("cell", "task", "pricing", "replicate", "strategy", "variable")
    key = fingerprint([inputs, list(study.cubes), source_hash("execution.direct")])
    return Workload(STORE, Layout(ARRAY, dims, labels, [key]), partial(_task, study), 1)


def replicates(
    study: Study, out: Path, wanted: Sequence[tuple[Case, Sequence[str]]]
) -> list[np.ndarray]:
    """For each case and its variables: [replicate, crc_risk, ccd_risk, strategy, variable]."""
    stored = list(zip(cells(study), TaskStore(out / STORE, ARRAY), strict=True))
    cubes = []
    for case, variables in wanted:
        own = [
            (cell, chunk[0, cell.cases.index(case)]) for cell, chunk in stored if case in cell.cases
        ]
        columns = [list(VARIABLES).index(variable) for variable in variables]
        values = np.stack([chunk[..., columns] for _, chunk in own], axis=1)
        cubes.append(values.reshape(len(values), *own[0][0].cohort.weight.shape, *values.shape[2:]))
    return cubes
