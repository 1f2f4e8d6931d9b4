"""The Python API's verbs. Each takes a Study, or what `load_study` takes."""

import warnings
from pathlib import Path

import pandas as pd

from stratascope.analysis import past_fit
from stratascope.calibration.fit import CalibrationResult
from stratascope.pipeline.launch import launch_apart
from stratascope.pipeline.records import problems
from stratascope.report import trace
from stratascope.report.results import Results
from stratascope.study import Study, load_study
from stratascope.study.shipped import DEFAULT_STUDY

Source = Study | str | Path


def _loaded(study: Source) -> Study:
    return study if isinstance(study, Study) else load_study(study)


def run(
    study: Source = DEFAULT_STUDY, out: str | Path = "results", cores: int | None = None
) -> Results:
    """Run the steps that are due, as `stratascope run` does, and open the results."""
    launch_apart(_loaded(study), Path(out), cores)
    return Results(out)


def open_results(out: str | Path = "results") -> Results:
    """Open the output folder of a finished run. It warns if a later run was left unfinished."""
    results = Results(out)
    for problem in problems(results.folder, quick=True):
        warnings.warn(f"{out}: {problem}", stacklevel=2)
    return results


def calibrate(study: Source = DEFAULT_STUDY) -> CalibrationResult:
    """The fitted natural `history`, and a table of target against `fit`."""
    study = _loaded(study)
    return past_fit.calibrate(study.fitting(study.structures[0]))


def trace_life(
    study: Source = DEFAULT_STUDY, strategy: str | None = None, person: int | None = None
) -> pd.DataFrame:
    """One life at average risk: what happens at each `age`, `unscreened` and `screened`.

    By default `strategy` is the comparator, and `person` the first who dies of CRC unscreened.
    """
    return trace.trace_life(past_fit.calibrated(_loaded(study)), strategy, person)
