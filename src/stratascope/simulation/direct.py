"""The direct method: each risk group simulated apart, as the papers did. It audits the fast one.

A ledger for each of 800 groups would fill gigabytes, so each task prices its own.
"""

import json
from collections.abc import Iterable, Sequence
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from stratascope.analysis.cube import pricing_for
from stratascope.analysis.names import PER
from stratascope.analysis.pricing import against_no_screening
from stratascope.analysis.variables import VARIABLES
from stratascope.errors import InputError
from stratascope.model.events import Event
from stratascope.model.strata import stream_key
from stratascope.population.groups import Cohort, cohort
from stratascope.population.individuals import death_ages, draw_people
from stratascope.simulation.inputs import history_inputs, simulation_inputs
from stratascope.simulation.store import Layout, TaskStore
from stratascope.simulation.tasks import Workload
from stratascope.source import source_hash
from stratascope.study import Study
from stratascope.study.schema import Case, fingerprint

STORE, ARRAY = "cells.zarr", "outcomes"
FEWEST = 10  # people in a replicate of a cell


class Cell(NamedTuple):
    cases: tuple[Case, ...]
    """Those that share its population, and so its simulated lives."""
    cohort: Cohort
    place: tuple[int, ...]
    """Along the cohort's axes."""

    @property
    def labels(self) -> dict[str, Any]:
        axes = self.cohort.labels
        return {axis: axes[axis][index] for axis, index in zip(axes, self.place, strict=True)}


def cells(study: Study) -> list[Cell]:
    by_population: dict[str, list[Case]] = {}
    for case in study.cubes.values():
        by_population.setdefault(case.population.model_dump_json(), []).append(case)
    found = []
    for cases in by_population.values():
        people = cohort(cases[0].population, study.history)
        found += [Cell(tuple(cases), people, place) for place in np.ndindex(people.weight.shape)]
    if study.simulation.people < (needed := FEWEST * study.simulation.replicates * len(found)):
        raise InputError(
            f"simulation.people: the direct method needs at least {needed:,} for {len(found)} "
            "risk groups. Raise it, or run a part of the grid with population.only."
        )
    return found


def simulate_cell(study: Study, cell: Cell, size: int) -> np.ndarray:
    """`size` people in each replicate -> [case, replicate, strategy, variable]."""
    from stratascope.engine.simulator import Simulator  # numba is slow to import

    history, strategies, variables = study.history, study.all_strategies, list(VARIABLES)
    simulator = Simulator.of(study, strategies)
    risks, (*kept_apart, row, _) = [cell.labels[a] for a in ("crc_risk", "ccd_risk")], cell.place
    name, shares = np.array(risks).view(np.uint64).tolist(), cell.cohort.sexes[sum(kept_apart)]
    values = np.zeros(
        (len(cell.cases), len(strategies), study.simulation.replicates, len(variables))
    )
    for sex in np.flatnonzero(shares).tolist():
        ledgers, count = [], size // int(np.count_nonzero(shares))
        dying = partial(death_ages, cell.cases[0].population, sex, risks[1])
        for replicate in range(study.simulation.replicates):
            key = stream_key(study.simulation.seed, replicate, sex, *name)
            people = draw_people(history, cell.cohort.true_risk, row, sex, dying, count, key)
            ledger = simulator.run(people)
            ledgers.append(PER * ledger / ledger[0, Event.ENROLLED].sum())
        for own, case in zip(values, cell.cases, strict=True):
            pricing = pricing_for(case, np.array(risks[1:]), applied=True)[sex]
            levels = pricing.value(np.stack(ledgers, axis=1), strategies, variables)
            own += shares[sex] * against_no_screening(levels, variables)[:, :, 0]
    return values.swapaxes(1, 2)


def _task(study: Study, row: int, _: Iterable[int]) -> np.ndarray:
    everyone = cells(study)
    size = study.simulation.people // (study.simulation.replicates * len(everyone))
    values = simulate_cell(study, everyone[row], size)
    # Populations differ in how many cases they serve. Spare places repeat the first ones.
    return np.resize(values, (1, max(len(cell.cases) for cell in everyone), *values.shape[1:]))


def workload(study: Study) -> Workload:
    everyone = cells(study)
    inputs = simulation_inputs(study) | history_inputs(study)
    labels = xr.Dataset(
        coords={
            "cell": np.arange(len(everyone)),
            "crc_risk": ("cell", [cell.labels["crc_risk"] for cell in everyone]),
            "ccd_risk": ("cell", [cell.labels["ccd_risk"] for cell in everyone]),
            "task": [0],
            "pricing": np.arange(max(len(cell.cases) for cell in everyone)),
            "replicate": np.arange(study.simulation.replicates),
            "strategy": np.array(inputs["strategies"]),
            "variable": np.array(list(VARIABLES)),
        },
        attrs={"study": json.dumps(inputs), "seed": study.simulation.seed},
    )
    dims = ("cell", "task", "pricing", "replicate", "strategy", "variable")
    key = fingerprint([inputs, list(study.cubes), source_hash("simulation.direct")])
    return Workload(STORE, Layout(ARRAY, dims, labels, [key]), partial(_task, study), 1)


def replicates(
    study: Study, out: Path, wanted: Sequence[tuple[Case, Sequence[str]]]
) -> list[np.ndarray]:
    """For each case and its variables: [replicate, *GRID, variable]."""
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
