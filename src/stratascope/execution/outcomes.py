"""The stores of outcomes, which both methods yield alike."""

import json
from pathlib import Path
from types import ModuleType
from typing import Any

import xarray as xr

from stratascope.economics.cube import replicate_cube
from stratascope.economics.resampling import with_errors
from stratascope.economics.variables import TOTALS, VARIABLES
from stratascope.execution import direct, fast
from stratascope.risk.cohort import cohort
from stratascope.storage.stores import write_store
from stratascope.study import Study
from stratascope.study.schema import BASE

# They change without a new cube, so a copy in the cube would go stale.
NOT_IN_CUBE: dict = {
    "title": True,
    "decision": True,
    "scenarios": True,
    "execution": True,
    "economics": {"wtp", "risk_test_cost"},
}


def method(study: Study) -> ModuleType:
    return fast if study.simulation.method == "fast" else direct


def evaluate(study: Study, out: Path) -> None:
    base = study.cases[BASE].cube
    wanted = [
        (case, list(VARIABLES if key == base else TOTALS)) for key, case in study.cubes.items()
    ]
    cubes = {
        case.cube: replicate_cube(
            values,
            variables,
            study.all_strategies,
            cohort(case.population, study.natural_history),
            case.economics.currency,
        )
        for (case, variables), values in zip(
            wanted, method(study).replicates(study, out, wanted), strict=True
        )
    }
    attrs: dict[str, Any] = {
        "study": json.dumps(study.model_dump(mode="json", exclude=NOT_IN_CUBE)),
        "seed": study.simulation.seed,
    }
    outcomes = with_errors(cubes[base])
    cubes[base] = cubes[base].drop_vars(set(VARIABLES) - set(TOTALS))
    write_store(out / "replicates.zarr", xr.Dataset(), cubes, **attrs)
    write_store(out / "outcomes.zarr", outcomes, **attrs)
