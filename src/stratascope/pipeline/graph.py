"""The steps that a study calls for: what each follows, depends on and writes."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from stratascope.execution.inputs import cube_inputs, draw_inputs, part, simulation_inputs
from stratascope.paths import source_hash
from stratascope.pipeline import steps
from stratascope.study import Study

CALIBRATION_SOURCE = ("calibration", "model/closed_form.py", "risk")


class Step(NamedTuple):
    run: Callable[..., list[Path] | None]
    """It returns any files that it wrote besides `outputs`."""
    after: tuple[str, ...]
    inputs: dict[str, Any]
    """All that its results depend on, beyond the steps that it follows."""
    outputs: tuple[str, ...]


def _tables(*names: str) -> tuple[str, ...]:
    return tuple(f"tables/{name}.csv" for name in names)


def _source(*parts: str) -> dict[str, str]:
    return {"source": source_hash(*parts)}


def graph(study: Study) -> dict[str, Step]:
    """Each step comes after those that it follows."""
    ledger = "ledger.zarr" if study.simulation.method == "fast" else "cells.zarr"
    economics, uncertainty = _source("economics"), study.uncertainty
    base_case = part(study, "economics", "decision") | economics
    calibration = part(study, "natural_history", "calibration") | _source(*CALIBRATION_SOURCE)
    everything = study.model_dump(mode="json", exclude={"execution"}) | economics
    found = [
        Step(steps.calibrate, (), calibration, (steps.FITTED, *_tables("calibration"))),
        Step(steps.simulate, ("calibrate",), simulation_inputs(study), (ledger,)),
        Step(
            steps.evaluate, ("simulate",), cube_inputs(study), ("outcomes.zarr", "replicates.zarr")
        ),
        Step(
            steps.decide,
            ("evaluate",),
            everything,
            ("study.json", *_tables("summary", "policy", "value")),
        ),
        Step(
            steps.simplify,
            ("evaluate",),
            base_case | part(study, "simple_policies"),
            _tables("simple_policies", "risk_tiers", "simple_assignments", "capped"),
        ),
    ]
    results = ["decide", "simplify"]
    if uncertainty.draws:
        history = "calibrate"
        if uncertainty.natural_history:
            chain = {"steps": uncertainty.steps, "seed": study.simulation.seed}
            chain_source = _source("mcmc.py")
            found.append(
                Step(
                    steps.posterior,
                    (history,),
                    chain | chain_source,
                    (steps.POSTERIOR, *_tables("posterior")),
                )
            )
            history = "posterior"
        draws = draw_inputs(study) | {"draws": uncertainty.draws}
        found += [
            Step(steps.sample, (history,), draws, ("draws.zarr",)),
            Step(
                steps.appraise,
                ("evaluate", "sample"),
                base_case,
                _tables("uncertainty", "acceptability", "evpi", "evppi", "draws"),
            ),
        ]
        results.append("appraise")
    found.append(Step(steps.report, tuple(results), _source("report"), ()))
    return {step.run.__name__: step for step in found}
