"""Each step of a run: one plain function from the study and the output folder to files there.

Each imports only what it needs, as every step starts in a new process.
"""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from stratascope.files import write_text
from stratascope.study import Study
from stratascope.study.disease import NaturalHistory
from stratascope.study.schema import BASE

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr

    from stratascope.execution.tasks import Runner

FITTED = "natural_history.json"
POSTERIOR = "posterior.json"


def _calibrated(study: Study, out: Path) -> Study:
    history = NaturalHistory.model_validate_json((out / FITTED).read_bytes())
    return study.replace(natural_history=history)


def calibrate(study: Study, out: Path, _: "Runner") -> None:
    from stratascope.calibration import fit as calibration

    result = calibration.calibrate(study.natural_history, study.calibration)
    write_text(out / FITTED, result.history.model_dump_json(indent=1))
    _write_tables(out, {"calibration": result.fit})


def simulate(study: Study, out: Path, runner: "Runner") -> None:
    from stratascope.execution.outcomes import method

    method(study).simulate(_calibrated(study, out), out, runner)


def evaluate(study: Study, out: Path, _: "Runner") -> None:
    from stratascope.execution import outcomes

    outcomes.evaluate(_calibrated(study, out), out)


def decide(study: Study, out: Path, _: "Runner") -> None:
    from stratascope.economics import decision, summary

    cubes = {key: _replicates(out, key) for key in study.cubes}
    tables = decision.decide(cubes, study.cases, study.all_strategies)
    value = summary.ladder(tables.summary[tables.summary.scenario == BASE])
    _write_tables(out, tables._asdict() | {"value": value})
    resolved = _calibrated(study, out).model_dump(mode="json", exclude={"execution"})
    write_text(out / "study.json", json.dumps(resolved))


def simplify(study: Study, out: Path, _: "Runner") -> None:
    from stratascope.economics import simple_policies

    case = study.cases[BASE]
    cube = _replicates(out, case.cube)
    tables = simple_policies.simplify(cube, case, study.all_strategies, study.simple_policies)
    _write_tables(out, tables._asdict())


def posterior(study: Study, out: Path, _: "Runner") -> None:
    from stratascope.calibration.posterior import sample_posterior

    fitted, steps = _calibrated(study, out).natural_history, study.uncertainty.steps
    result = sample_posterior(fitted, study.calibration, steps, study.simulation.seed)
    if result.warning:
        print(f"warning: {result.warning} The key is uncertainty.posterior_steps.")
    write_text(out / POSTERIOR, json.dumps([history.model_dump() for history in result.histories]))
    _write_tables(out, {"posterior": result.summary})


def sample(study: Study, out: Path, runner: "Runner") -> None:
    from stratascope.execution import sampling

    sampling.sample(_calibrated(study, out), _histories(study, out), out, runner)


def appraise(study: Study, out: Path, _: "Runner") -> None:
    from stratascope.execution import sampling

    cube = _replicates(out, study.cases[BASE].cube)
    _write_tables(out, sampling.appraise_draws(study, _histories(study, out), cube, out)._asdict())


def report(study: Study, out: Path, _: "Runner") -> list[Path]:
    from stratascope.report.page import write_report

    return write_report(out)


def _histories(study: Study, out: Path) -> list[NaturalHistory]:
    if not study.uncertainty.natural_history:
        return [_calibrated(study, out).natural_history]
    return list(map(NaturalHistory.model_validate, json.loads((out / POSTERIOR).read_text())))


def _replicates(out: Path, cube: str) -> "xr.Dataset":
    from stratascope.storage.stores import read_store

    return read_store(out / "replicates.zarr", cube)


def _write_tables(out: Path, tables: Mapping[str, "pd.DataFrame"]) -> None:
    from stratascope.storage.csv import write_csv

    for name, table in tables.items():
        write_csv(table, out / f"tables/{name}.csv")
