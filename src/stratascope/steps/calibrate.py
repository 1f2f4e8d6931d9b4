"""Fit the natural history to its targets."""

from stratascope.calibration.fit import calibrate
from stratascope.files import write_text
from stratascope.steps import Job


def run(job: Job) -> None:
    result = calibrate(job.study.natural_history, job.study.calibration)
    write_text(job.output["history"][0], result.history.model_dump_json(indent=1))
    job.write_tables({"calibration": result.fit})
