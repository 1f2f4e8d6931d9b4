"""Find the best policies with few schedules."""

from stratascope.analysis.simple_policies import simplify
from stratascope.pipeline.slices import Simplify
from stratascope.pipeline.steps import Job
from stratascope.pipeline.steps.base_case import base_replicates


def run(reads: Simplify, job: Job) -> None:
    cube, strategies = base_replicates(reads.base, job)
    job.write_tables(simplify(cube, reads.base.case, strategies, reads.simple_policies)._asdict())
