"""Fill a programme's ledger."""

from stratascope.pipeline.steps import Job
from stratascope.pipeline.steps.simulate import carry_out
from stratascope.simulation.cohorts import workload


def run(job: Job) -> None:
    carry_out(workload(job.calibrated), job)
