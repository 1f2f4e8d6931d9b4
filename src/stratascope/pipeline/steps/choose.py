"""Set the base case's options in one incremental table, beside those of other structures."""

from stratascope.analysis.incremental import Limits, all_years, incremental
from stratascope.analysis.options import options_of
from stratascope.analysis.resampling import Replicates
from stratascope.pipeline.slices import Choose
from stratascope.pipeline.steps import Job
from stratascope.pipeline.steps.base_case import base_replicates
from stratascope.storage.csv import read_csv


def limits_of(reads: Choose, job: Job) -> Limits:
    yearly = all_years(*map(read_csv, job.input["years"])) if reads.programme else None
    return Limits(reads.cap, reads.programme, yearly)


def run(reads: Choose, job: Job) -> None:
    (cube, strategies), case = base_replicates(reads.base, job), reads.base.case
    samples = Replicates(cube)
    options = options_of(samples, case, strategies, reads.cap)
    job.write_with_others({"options": incremental(samples, options, case, limits_of(reads, job))})
