"""Find the best policies with few schedules."""

from stratascope.analysis.simple_policies import simplify
from stratascope.pipeline.steps import Job
from stratascope.pipeline.steps.base_case import base_replicates
from stratascope.study.schema import BASE


def run(job: Job) -> None:
    study, cube = job.study, base_replicates(job)
    tables = simplify(cube, study.cases[BASE], study.base_strategies, study.simple_policies)
    job.write_tables(tables._asdict())
