"""`stratascope calibrate`."""

from __future__ import annotations

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from pydantic import BaseModel

from stratascope.cli.options import Json, Settings, StudyName

if TYPE_CHECKING:
    from stratascope.calibration.fit import CalibrationResult
    from stratascope.study import Study


def calibrate(
    study: StudyName = "gera",
    settings: Settings = None,
    as_json: Json = False,
    write: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Save the fitted parameters as YAML.")
    ] = None,
) -> None:
    """Fit the first structure to its targets, and show target against fit."""
    from stratascope.analysis import past_fit
    from stratascope.calibration import fit
    from stratascope.files import write_text
    from stratascope.study import load_study

    loaded = load_study(study, settings or ())
    result = past_fit.calibrate(loaded.fitting(loaded.structures[0]))
    if write:
        write_text(write, fit.fitted_yaml(result.history))
    if as_json:
        rows = json.loads(result.fit.to_json(orient="records"))  # pandas writes NaN as null
        print(
            json.dumps({result.history.section: result.history.model_dump(), "fit": rows}, indent=2)
        )
    else:
        _show(result, loaded.with_history(result.history))


def _show(result: CalibrationResult, study: Study) -> None:
    from stratascope.calibration.targets import fit_rows
    from stratascope.report.burden import yearly_burden
    from stratascope.report.terminal import print_rows, say, warn
    from stratascope.study.cautions import misses
    from stratascope.study.standardised import Standardised

    kept = study.calibration.kept(result.history)
    is_one_rate = isinstance(study.calibration.incidence, Standardised)
    sources = (
        dict.fromkeys(result.history.fitted, "fitted")
        | {"multiplier": "fitted" if is_one_rate else "fitted to cases"}
        | dict.fromkeys(kept, "kept")
    )
    rows = [["Parameter", "Source", "Value"]]
    for name, value in result.history:
        if isinstance(value, BaseModel):  # what `stratascope fit` set, and calibration leaves
            continue
        if isinstance(value, dict):
            value = tuple(f"{item:g} at {age}" for age, item in sorted(value.items()))
        text = ", ".join(map(str, value)) if isinstance(value, tuple) else f"{value:g}"
        rows.append([name, sources.get(name, "given"), text])
    print_rows(fit_rows(result.fit), text_columns=3)
    print_rows(rows, text_columns=3)
    warn(filter(None, [misses(result.fit.to_dict("records"))]))
    if words := yearly_burden(study):
        say(words)
    if "multiplier" in kept:
        say("The multiplier was kept, so nothing is fitted to a screening paper's results.")
    elif not is_one_rate:
        say(
            "Only the multiplier is fitted to calibration.unscreened_cases, which by default is a "
            "result of the screening paper (van den Puttelaar 2023). "
            "The other targets are compared at multiplier 1."
        )
