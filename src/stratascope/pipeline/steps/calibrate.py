"""Fit the natural history to its targets."""

from stratascope.calibration import fit
from stratascope.files import write_text
from stratascope.pipeline.steps import Job
from stratascope.study.fitting import Fitting


def write(result: fit.CalibrationResult, job: Job) -> None:
    write_text(job.output["history"][0], result.history.model_dump_json(indent=1))
    job.write_tables({"calibration": result.fit})


def run(reads: Fitting, job: Job) -> None:
    result = fit.calibrate(reads.history, reads.calibration, reads.survival)
    write(fit.checked(result, reads.calibration), job)
