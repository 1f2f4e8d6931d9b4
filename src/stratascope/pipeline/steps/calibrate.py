"""Fit the natural history to its targets."""

from stratascope.calibration.fit import checked_fit
from stratascope.files import write_text
from stratascope.pipeline.slices import Calibrate
from stratascope.pipeline.steps import Job


def run(reads: Calibrate, job: Job) -> None:
    result = checked_fit(reads.history, reads.calibration)
    write_text(job.output["history"][0], result.history.model_dump_json(indent=1))
    job.write_tables({"calibration": result.fit})
